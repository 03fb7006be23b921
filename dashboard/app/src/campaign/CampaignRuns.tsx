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
import { RunActions } from "./RunActions";
import { actionsFor, pointLabel } from "./runs";

/** A campaign can have thousands of runs, so they are loaded only when the user opens the list. */
export function CampaignRuns({
  results,
  revision,
  onChange,
}: {
  results: Results;
  revision: string;
  onChange: () => void;
}): JSX.Element {
  const { campaign } = results;
  const [open, setOpen] = useState(false);
  const polled = usePolled(
    { load: () => get("campaigns/{campaign}/results", { campaign }), expensive: true },
    { resource: open ? campaign : null, revision },
  );
  const started = (polled.value?.rows ?? []).flatMap(({ run, ...row }) =>
    run == null ? [] : [{ run, ...row }],
  );
  const leftOut = new Map(polled.value?.left_out?.map((each) => [each.run, each]));
  const [shown, more] = usePaged(
    started.sort(
      (one, other) => Number(one.status === "completed") - Number(other.status === "completed"),
    ),
    50,
  );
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
        <ol class="rows reviewed">
          {shown.map(({ run, point, seed, status, error, disturbed, values }) => (
            <li key={`${point} ${run}`}>
              <a href={formatHash({ run })}>
                <span>
                  <b>#{run}</b> {pointLabel(results, point)} <span class="muted">seed {seed}</span>
                  {error != null && <small>{error}</small>}
                </span>
                {status === "completed" ? (
                  <span>
                    {leftOut.has(run) ? "left out" : `PDR ${percent(values.pdr)}`}
                    {disturbed === true && ", disturbed"}
                  </span>
                ) : (
                  status && <StatusBadge status={status} />
                )}
              </a>
              <RunActions
                run={run}
                actions={[
                  ...(disturbed === true && !leftOut.has(run) ? (["revoke"] as const) : []),
                  ...actionsFor(leftOut.get(run)),
                ]}
                onChange={onChange}
              />
            </li>
          ))}
          {shown.length === 0 && <li class="hint">No run has started.</li>}
        </ol>
      )}
      {more}
    </Card>
  );
}
