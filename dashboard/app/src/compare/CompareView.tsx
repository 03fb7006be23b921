import type { JSX } from "preact";

import { CampaignList } from "../campaign/CampaignList";
import { Card } from "../components/Card";
import { Checkbox, toggled } from "../components/Checkbox";
import { DisturbedTag } from "../components/DisturbedTag";
import { Loading, Placeholder } from "../components/Placeholder";
import { ViewHeader } from "../components/ViewHeader";
import { percent } from "../format";
import { updateUrlState } from "../page/useUrlState";
import { describeSetup } from "../runs/RunList";
import type { Runs } from "../runs/useRuns";
import { Comparison } from "./Comparison";

/** More lines are hard to distinguish in a chart. */
const MAX_RUNS = 8;

export function CompareView({
  runs,
  selected,
}: {
  runs: Runs;
  selected: readonly number[];
}): JSX.Element {
  const compared = selected.slice(0, MAX_RUNS);
  const { listed, polled, showOlder } = runs;
  const unlisted = compared.filter((id) => !listed.some(({ run }) => run === id));
  const checkbox = (run: number, label: JSX.Element): JSX.Element => (
    <li key={run}>
      <Checkbox
        checked={compared.includes(run)}
        disabled={compared.length === MAX_RUNS && !compared.includes(run)}
        onChange={(on) => updateUrlState({ runs: toggled(compared, run, on) })}
      >
        {label}
      </Checkbox>
    </li>
  );
  return (
    <>
      <ViewHeader
        title="Compare"
        subtitle="Runs side by side, and campaigns with confidence intervals"
      />
      <div class="pickers">
        <Card
          title="Runs to compare"
          subtitle={`select 2 to ${MAX_RUNS}; the first is the reference`}
        >
          {polled.value === null ? (
            <Loading what="the runs" requests={[polled]} />
          ) : (
            <ol class="rows">
              {unlisted.map((run) => checkbox(run, <b>#{run}</b>))}
              {listed.map((summary) =>
                checkbox(
                  summary.run,
                  <>
                    <span>
                      <b>
                        #{summary.run} {summary.name}
                      </b>{" "}
                      <span class="muted">
                        {describeSetup(summary)} <DisturbedTag summary={summary} />
                      </span>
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
            title={
              compared.length === 0 ? "Select two runs, or open a campaign" : "Select another run"
            }
          />
        )
      )}
    </>
  );
}
