import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { get } from "../api/client";
import type { Results } from "../api/types";
import { percent } from "../format";
import { useFollowed } from "../live/useFollowed";
import { formatAddress } from "../page/address";
import { Card } from "../parts/Card";
import { Awaited } from "../parts/Placeholder";
import { StatusBadge } from "../parts/StatusBadge";
import { usePaged } from "../parts/usePaged";

/** There can be thousands, so they are loaded only when asked for. */
export function CampaignRuns({
  results,
  revision,
}: {
  results: Results;
  revision: string;
}): JSX.Element {
  const { campaign, axes, points } = results;
  const [open, setOpen] = useState(false);
  const followed = useFollowed(
    { load: () => get("campaigns/{campaign}/results", { campaign }), dear: true },
    { subject: open ? campaign : null, revision },
  );
  const made = (followed.value?.rows ?? []).filter(({ run }) => run != null);
  const [shown, more] = usePaged(
    made.sort(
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
      {open ? "Hide its runs" : "Show its runs"}
    </button>
  );
  return (
    <Card
      class="campaign-runs"
      title="Its runs"
      subtitle={open && "those that did not complete come first"}
      controls={toggle}
    >
      {open && followed.value === null && <Awaited what="its runs" of={[followed]} />}
      {followed.value !== null && (
        <ol class="rows">
          {shown.map(({ run, point, seed, status, error, values }) => (
            <li key={run}>
              <a href={formatAddress({ run: run ?? undefined })}>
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
          {shown.length === 0 && <li class="hint">None has been made.</li>}
        </ol>
      )}
      {more}
    </Card>
  );
}
