import type { JSX } from "preact";

import { CampaignList } from "../campaign/CampaignList";
import { percent } from "../format";
import { amendAddress } from "../page/useAddress";
import { Card } from "../parts/Card";
import { Check, toggled } from "../parts/Check";
import { Awaited, Placeholder } from "../parts/Placeholder";
import { ViewHeader } from "../parts/ViewHeader";
import { setting } from "../runs/RunList";
import type { Runs } from "../runs/useRuns";
import { Comparison } from "./Comparison";

/** As many as can be told apart in a chart. */
const MOST_RUNS = 8;

export function CompareView({
  runs,
  chosen,
}: {
  runs: Runs;
  chosen: readonly number[];
}): JSX.Element {
  const compared = chosen.slice(0, MOST_RUNS);
  const { listed, followed, showOlder } = runs;
  const unlisted = compared.filter((id) => !listed.some(({ run }) => run === id));
  const tick = (run: number, label: JSX.Element): JSX.Element => (
    <li key={run}>
      <Check
        checked={compared.includes(run)}
        disabled={compared.length === MOST_RUNS && !compared.includes(run)}
        onChange={(on) => amendAddress({ runs: toggled(compared, run, on) })}
      >
        {label}
      </Check>
    </li>
  );
  return (
    <>
      <ViewHeader
        title="Compare"
        subtitle="Runs side by side, and campaigns with their intervals"
      />
      <div class="pickers">
        <Card
          title="Runs to compare"
          subtitle={`tick 2 to ${MOST_RUNS}; the first is the reference`}
        >
          {followed.value === null ? (
            <Awaited what="the runs" of={[followed]} />
          ) : (
            <ol class="rows">
              {unlisted.map((run) => tick(run, <b>#{run}</b>))}
              {listed.map((summary) =>
                tick(
                  summary.run,
                  <>
                    <span>
                      <b>
                        #{summary.run} {summary.name}
                      </b>{" "}
                      <span class="muted">{setting(summary)}</span>
                    </span>
                    <span>PDR {percent(summary.pdr)}</span>
                  </>,
                ),
              )}
              {listed.length === 0 && <li class="hint">There are no runs yet.</li>}
              {showOlder !== null && (
                <li>
                  <button class="more" onClick={showOlder}>
                    Show older runs
                  </button>
                </li>
              )}
            </ol>
          )}
        </Card>
        <CampaignList />
      </div>
      {compared.length > 1 ? (
        <Comparison runs={compared} />
      ) : (
        listed.length > 0 && (
          <Placeholder
            title={compared.length === 0 ? "Tick two runs, or open a campaign" : "Tick another run"}
          />
        )
      )}
    </>
  );
}
