import type { JSX } from "preact";

import { useConnection } from "../live/connection";
import { formatAddress, type Address } from "../page/address";
import { Awaited, Placeholder } from "../parts/Placeholder";
import { RunView } from "../run/RunView";
import type { Runs } from "./useRuns";

interface Props {
  runs: Runs;
  shown: number | undefined;
  address: Address;
}

/** The run that is shown, or why there is none. */
export function RunsView({ runs, shown, address }: Props): JSX.Element {
  const { operator } = useConnection();
  if (shown !== undefined) return <RunView key={shown} run={shown} address={address} />;
  if (runs.followed.value === null) return <Awaited what="the runs" of={[runs.followed]} />;
  return (
    <Placeholder title="No runs yet">
      <p>
        The next one will open here. A campaign's runs are under{" "}
        <a href={formatAddress({ view: "compare" })}>Compare</a>.
      </p>
      {operator && (
        <>
          <a class="button primary" href={formatAddress({ view: "start" })}>
            Start a run
          </a>
          <code>meshbed run EXPERIMENT.toml --on local --controller {location.origin}</code>
        </>
      )}
    </Placeholder>
  );
}
