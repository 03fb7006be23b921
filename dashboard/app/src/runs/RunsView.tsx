import type { JSX } from "preact";

import { Loading, Placeholder } from "../components/Placeholder";
import { useConnection } from "../live/connection";
import { formatHash, type UrlState } from "../page/urlState";
import { RunView } from "../run/RunView";
import type { Runs } from "./useRuns";

interface Props {
  runs: Runs;
  shown: number | undefined;
  urlState: UrlState;
}

/** The selected run, or a placeholder if there are no runs. */
export function RunsView({ runs, shown, urlState }: Props): JSX.Element {
  const { operator } = useConnection();
  if (shown !== undefined) return <RunView key={shown} run={shown} urlState={urlState} />;
  if (runs.polled.value === null) return <Loading what="the runs" requests={[runs.polled]} />;
  return (
    <Placeholder title="No runs yet">
      <p>
        The next run will open here. Campaign runs are listed under{" "}
        <a href={formatHash({ view: "compare" })}>Compare</a>.
      </p>
      {operator && (
        <>
          <a class="button primary" href={formatHash({ view: "start" })}>
            Start a run
          </a>
          <code>meshbed run EXPERIMENT.toml --on local --controller {location.origin}</code>
        </>
      )}
    </Placeholder>
  );
}
