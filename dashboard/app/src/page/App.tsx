import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";

import { ApiError, get } from "../api/client";
import { CampaignView } from "../campaign/CampaignView";
import { CompareView } from "../compare/CompareView";
import { StaleNotice } from "../components/notices";
import { Loading } from "../components/Placeholder";
import { FleetView } from "../fleet/FleetView";
import { ConnectionContext, HEARTBEAT } from "../live/connection";
import { usePolled } from "../live/usePolled";
import { CatalogContext } from "../metrics/catalog";
import { RunList } from "../runs/RunList";
import { RunsView } from "../runs/RunsView";
import { runToShow } from "../runs/runToShow";
import { useRuns } from "../runs/useRuns";
import { StartView } from "../start/StartView";
import { ErrorBoundary } from "./ErrorBoundary";
import { Sidebar } from "./Sidebar";
import { TokenForm } from "./TokenForm";
import { useUrlState } from "./useUrlState";

/** Shows the views once the controller has reported this browser's role, or asks for a token. */
export function App(): JSX.Element {
  const session = usePolled(HEARTBEAT);
  const operator = session.value?.role === "operator";
  const version = session.value?.version ?? null;
  const stale = session.error !== null;
  const connection = useMemo(() => ({ operator, version, stale }), [operator, version, stale]);
  // An upgraded controller may have other metrics, so a new version reloads the catalog.
  const catalog = usePolled(
    { load: () => get("metrics") },
    { resource: version === null ? null : "catalog", revision: version ?? "" },
  );
  const views = useMemo(() => <Views />, []);

  if (session.error instanceof ApiError && session.error.status === 401) return <TokenForm />;
  if (catalog.value === null) return <Loading what="the dashboard" requests={[session, catalog]} />;
  return (
    <>
      <StaleNotice requests={[session]} />
      <ConnectionContext.Provider value={connection}>
        <CatalogContext.Provider value={catalog.value}>{views}</CatalogContext.Provider>
      </ConnectionContext.Provider>
    </>
  );
}

function Views(): JSX.Element {
  const urlState = useUrlState();
  const view = urlState.view ?? "runs";
  const runs = useRuns();
  const [doctorRuns, setDoctorRuns] = useState(0);
  const agents = usePolled(
    { load: () => get("agents"), pollDelayMs: () => (view === "fleet" ? 1000 : 3000) },
    { revision: `${view} ${doctorRuns}` },
  );
  const shown = view === "runs" ? runToShow(runs.listed, urlState.run) : undefined;
  useEffect(() => scrollTo(0, 0), [view, urlState.campaign]);

  const pages = {
    runs: <RunsView runs={runs} shown={shown} urlState={urlState} />,
    fleet: <FleetView agents={agents} onChecked={() => setDoctorRuns((done) => done + 1)} />,
    start: <StartView agents={agents.value ?? []} copied={urlState.run} />,
    compare:
      urlState.campaign === undefined ? (
        <CompareView runs={runs} selected={urlState.runs ?? []} />
      ) : (
        <CampaignView key={urlState.campaign} id={urlState.campaign} metric={urlState.metric} />
      ),
  };
  return (
    <div class={`page on-${view}`}>
      <button class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the content
      </button>
      <Sidebar view={view} agents={agents.value ?? []}>
        <RunList
          runs={runs}
          shown={shown}
          following={view === "runs" && urlState.run === undefined}
        />
      </Sidebar>
      <main tabIndex={-1}>
        <ErrorBoundary key={`${view} ${shown ?? ""}`}>{pages[view]}</ErrorBoundary>
      </main>
    </div>
  );
}
