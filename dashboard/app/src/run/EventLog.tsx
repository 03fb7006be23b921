import type { JSX } from "preact";

import type { Details, RunEvent } from "../api/types";
import { Card } from "../components/Card";
import { usePaged } from "../components/usePaged";
import { clock } from "../format";
import type { Polled } from "../live/usePolled";
import type { UrlState } from "../page/urlState";
import { nameOf } from "./state";
import type { Log } from "./useRun";

/** Labels for event kinds. Any other kind is shown under its API name. */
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
  "sensor-back": "Sensor recovered",
  outage: "Outage",
  resumed: "Resumed",
  stall: "Stall",
  "routes-hidden": "Routes not observed",
  disturbance: "Disturbance",
  warning: "Warning",
  cancel: "Run cancelled",
};
const ALARMING = ["battery-empty", "sensor-lost", "outage", "stall", "disturbance", "warning"];

interface Props {
  details: Details;
  log: Polled<Log>;
  /** The time shown on the map. Later events are dimmed. */
  at: number | undefined;
  updateUrl: (changes: UrlState) => void;
}

export function EventLog({ details, log, at = Infinity, updateUrl }: Props): JSX.Element {
  const events = log.value?.events;
  const [shown, more] = usePaged(events ?? [], 50);
  // Round up, because an event's effect first appears in the next sample.
  const show = ({ time_s: time, node }: RunEvent): void =>
    updateUrl({ t: Math.ceil(time), node: node ?? undefined, link: undefined });
  const loadingText = log.error === null ? "Loading the log…" : "The log cannot be loaded.";
  return (
    <Card class="events" title="Events" subtitle="newest first">
      {shown.length === 0 && <p class="hint">{events ? "No events." : loadingText}</p>}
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
