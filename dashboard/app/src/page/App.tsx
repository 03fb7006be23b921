import type { JSX } from "preact";

import { api } from "../api/client";
import type { Summary } from "../api/types";
import { listSource } from "../live/sources";
import { usePolled, type Polled } from "../live/usePolled";
import { RunView } from "../run/RunView";
import { chooseRun } from "../runs/choose";
import { RunList } from "../runs/RunList";
import { formatAddress } from "./address";
import { Placeholder } from "./Placeholder";
import { StaleNotice } from "./StaleNotice";
import { useAddress } from "./useAddress";

const RUNS = listSource(api);

export function App(): JSX.Element {
  const chosen = useAddress().run;
  const list = usePolled(RUNS);
  const runs = list.value ?? [];
  const shown = chooseRun(runs, chosen);
  return (
    <div class="page">
      <aside class="sidebar">
        <header class="brand">
          <img src="icon.svg" alt="" width="24" height="24" />
          meshbed
        </header>
        {runs.length > 0 && <RunList runs={runs} shown={shown} following={chosen === null} />}
      </aside>
      <main>
        <StaleNotice polled={list} />
        {shown === null ? (
          <NoRun list={list} chosen={chosen} />
        ) : (
          // A controller that comes back with another database gives the same numbers to other runs.
          <RunView
            key={`${shown.run} ${shown.created_at}`}
            listed={shown}
            listIsStale={list.problem !== null}
          />
        )}
      </main>
    </div>
  );
}

function NoRun({ list, chosen }: { list: Polled<Summary[]>; chosen: number | null }): JSX.Element {
  if (list.value === null) {
    if (list.problem === null) return <Placeholder title="Loading the runs…" />;
    return (
      <Placeholder title="The runs cannot be loaded">
        <p>Trying again, because {list.problem}.</p>
      </Placeholder>
    );
  }
  if (chosen !== null) {
    return (
      <Placeholder title={`There is no run ${chosen}`}>
        <p>It may be in another database.</p>
        <a href={formatAddress({ run: null })}>Follow the newest run</a>
      </Placeholder>
    );
  }
  return (
    <Placeholder title="No runs yet">
      <p>Start one, and it will open here.</p>
      <code>meshbed run EXPERIMENT.toml --on local --controller {location.origin}</code>
    </Placeholder>
  );
}
