import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { get } from "../api/client";
import type { Results } from "../api/types";
import { Card } from "../components/Card";
import { Loading } from "../components/Placeholder";
import { StatusBadge } from "../components/StatusBadge";
import { usePaged } from "../components/usePaged";
import { percent } from "../format";
import { usePolled } from "../live/usePolled";
import { formatHash } from "../page/urlState";

/** A campaign can have thousands of runs, so they are loaded only when the user opens the list. */
export function CampaignRuns({
  results,
  revision,
}: {
  results: Results;
  revision: string;
}): JSX.Element {
  const { campaign, axes, points } = results;
  const [open, setOpen] = useState(false);
  const polled = usePolled(
    { load: () => get("campaigns/{campaign}/results", { campaign }), expensive: true },
    { resource: open ? campaign : null, revision },
  );
  const started = (polled.value?.rows ?? []).filter(({ run }) => run != null);
  const [shown, more] = usePaged(
    started.sort(
      (one, other) => Number(one.status === "completed") - Number(other.status === "completed"),
    ),
    50,
  );
  const labelOf = (point: number): string =>
    axes
      .map(({ values }, axis) => values[points[point]?.coordinates[axis] ?? -1]?.label)
      .join(" · ");
  const toggle = (
    <button class="small" aria-expanded={open} onClick={() => setOpen(!open)}>
      {open ? "Hide runs" : "Show runs"}
    </button>
  );
  return (
    <Card
      class="campaign-runs"
      title="Campaign runs"
      subtitle={open && "incomplete runs first"}
      controls={toggle}
    >
      {open && polled.value === null && <Loading what="the campaign's runs" requests={[polled]} />}
      {polled.value !== null && (
        <ol class="rows">
          {shown.map(({ run, point, seed, status, error, values }) => (
            <li key={run}>
              <a href={formatHash({ run: run ?? undefined })}>
                <span>
                  <b>#{run}</b> {labelOf(point)} <span class="muted">seed {seed}</span>
                  {error != null && <small>{error}</small>}
                </span>
                {status === "completed" ? (
                  <span>PDR {percent(values.pdr)}</span>
                ) : (
                  status && <StatusBadge status={status} />
                )}
              </a>
            </li>
          ))}
          {shown.length === 0 && <li class="hint">No run has started.</li>}
        </ol>
      )}
      {more}
    </Card>
  );
}
