import type { JSX } from "preact";
import { useEffect, useMemo } from "preact/hooks";

import { api } from "../api/client";
import type { Summary } from "../api/types";
import { Charts } from "../charts/Charts";
import { runSource } from "../live/sources";
import { usePolled } from "../live/usePolled";
import { MapCard } from "../map/MapCard";
import { Placeholder } from "../page/Placeholder";
import { StaleNotice } from "../page/StaleNotice";
import { Headlines } from "./Headlines";
import { RunHeader } from "./RunHeader";
import { RunNotices } from "./RunNotices";

interface Props {
  /** The run as the list of runs has it. */
  listed: Summary;
  /** The page says already that its data is stale. */
  listIsStale: boolean;
}

export function RunView({ listed, listIsStale }: Props): JSX.Element {
  const source = useMemo(() => runSource(api, listed.run), [listed.run]);
  // Records can still arrive for a run that has ended. The list is where that shows.
  const polled = usePolled(source, listed.status === "running" ? "" : String(listed.elapsed_s));
  const data = polled.value;
  const summary = data?.summary ?? listed;

  useEffect(() => {
    document.title = `${listed.name} · meshbed`;
    return () => {
      document.title = "meshbed";
    };
  }, [listed.name]);

  return (
    <>
      {!listIsStale && <StaleNotice polled={polled} />}
      <RunHeader summary={summary} />
      <RunNotices summary={summary} />
      <Headlines summary={summary} />
      {data !== null ? (
        <div class="panels">
          <MapCard details={data.details} snapshot={data.snapshot} status={summary.status} />
          <Charts series={data.series} summary={summary} />
        </div>
      ) : polled.problem === null ? (
        <Placeholder title="Loading the map and charts…" />
      ) : (
        <Placeholder title="The map and charts cannot be loaded">
          <p>Trying again, because {polled.problem}.</p>
        </Placeholder>
      )}
    </>
  );
}
