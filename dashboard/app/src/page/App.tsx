import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";

import { get, Refusal } from "../api/client";
import { CampaignView } from "../campaign/CampaignView";
import { CompareView } from "../compare/CompareView";
import { FleetView } from "../fleet/FleetView";
import { ConnectionContext, HEARTBEAT } from "../live/connection";
import { useFollowed } from "../live/useFollowed";
import { StaleNotice } from "../parts/notices";
import { Awaited } from "../parts/Placeholder";
import { chooseRun } from "../runs/choose";
import { RunList } from "../runs/RunList";
import { RunsView } from "../runs/RunsView";
import { useRuns } from "../runs/useRuns";
import { StartView } from "../start/StartView";
import { Boundary } from "./Boundary";
import { Sidebar } from "./Sidebar";
import { TokenForm } from "./TokenForm";
import { useAddress } from "./useAddress";

/** Lets the views in once the controller has said who this browser is. */
export function App(): JSX.Element {
  const session = useFollowed(HEARTBEAT);
  const operator = session.value?.role === "operator";
  const version = session.value?.version ?? null;
  const stale = session.error !== null;
  const connection = useMemo(() => ({ operator, version, stale }), [operator, version, stale]);
  const views = useMemo(() => <Views />, []);

  if (session.error instanceof Refusal && session.error.status === 401) return <TokenForm />;
  if (session.value === null) return <Awaited what="the dashboard" of={[session]} />;
  return (
    <>
      <StaleNotice of={[session]} />
      <ConnectionContext.Provider value={connection}>{views}</ConnectionContext.Provider>
    </>
  );
}

function Views(): JSX.Element {
  const address = useAddress();
  const view = address.view ?? "runs";
  const runs = useRuns();
  const [checkups, setCheckups] = useState(0);
  const agents = useFollowed(
    { load: () => get("agents"), pauseMs: () => (view === "fleet" ? 1000 : 3000) },
    { revision: `${view} ${checkups}` },
  );
  const shown = view === "runs" ? chooseRun(runs.listed, address.run) : undefined;
  useEffect(() => scrollTo(0, 0), [view, address.campaign]);

  const pages = {
    runs: <RunsView runs={runs} shown={shown} address={address} />,
    fleet: <FleetView agents={agents} onChecked={() => setCheckups((done) => done + 1)} />,
    start: <StartView agents={agents.value ?? []} copied={address.run} />,
    compare:
      address.campaign === undefined ? (
        <CompareView runs={runs} chosen={address.runs ?? []} />
      ) : (
        <CampaignView key={address.campaign} id={address.campaign} metric={address.metric} />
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
          following={view === "runs" && address.run === undefined}
        />
      </Sidebar>
      <main tabIndex={-1}>
        <Boundary key={`${view} ${shown ?? ""}`}>{pages[view]}</Boundary>
      </main>
    </div>
  );
}
