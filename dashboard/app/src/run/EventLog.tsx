import type { JSX } from "preact";

import type { Details, RunEvent } from "../api/types";
import { clock } from "../format";
import type { Followed } from "../live/useFollowed";
import type { Address } from "../page/address";
import { Card } from "../parts/Card";
import { usePaged } from "../parts/usePaged";
import { nameOf } from "./scope";
import type { Log } from "./useRun";

/** A kind that is not here is shown as the API names it. */
const KINDS: Record<string, string | undefined> = {
  "link-down": "Link cut",
  "link-up": "Link restored",
  "link-loss": "Loss set",
  "node-down": "Stopped",
  "node-up": "Started",
  move: "Moved",
  battery: "Battery set",
  "battery-empty": "Battery empty",
  "sensor-lost": "Sensor lost",
  "sensor-back": "Sensor back",
  outage: "Outage",
  resumed: "Resumed",
  warning: "Warning",
  cancel: "Run cancelled",
};
const ALARMING = ["battery-empty", "sensor-lost", "outage", "warning"];

interface Props {
  details: Details;
  log: Followed<Log>;
  /** Events after this time have yet to happen on the map. */
  at: number | undefined;
  amend: (changes: Address) => void;
}

export function EventLog({ details, log, at = Infinity, amend }: Props): JSX.Element {
  const events = log.value?.events;
  const [shown, more] = usePaged(events ?? [], 50);
  // An event shows in the sample that follows it.
  const show = ({ time_s: time, node }: RunEvent): void =>
    amend({ t: Math.ceil(time), node: node ?? undefined, link: undefined });
  const absence = log.error === null ? "Loading the log…" : "The log cannot be loaded.";
  return (
    <Card class="events" title="Events" subtitle="newest first">
      {shown.length === 0 && <p class="hint">{events ? "Nothing has been logged." : absence}</p>}
      <ol class="rows">
        {shown.map((event, index) => (
          <li key={(events?.length ?? 0) - index} class={event.time_s > at ? "future" : undefined}>
            <button onClick={() => show(event)}>
              <time>{clock(event.time_s)}</time>
              <span>
                <b class={ALARMING.includes(event.kind) ? "alarming" : undefined}>
                  {KINDS[event.kind] ?? event.kind}
                </b>
                {event.node != null &&
                  !event.kind.startsWith("link-") &&
                  ` node ${nameOf(details, event.node)}`}
                {event.detail && <span class="muted"> {event.detail}</span>}
              </span>
              {event.intervention && <span class="tag">intervention</span>}
            </button>
          </li>
        ))}
        {more && <li>{more}</li>}
      </ol>
    </Card>
  );
}
