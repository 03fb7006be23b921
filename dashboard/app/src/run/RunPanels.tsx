import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import { get } from "../api/client";
import type { Details, Standing, Summary } from "../api/types";
import { FlowList } from "../inspector/FlowList";
import { Inspector } from "../inspector/Inspector";
import { useFollowed } from "../live/useFollowed";
import { buildNetwork } from "../map/network";
import type { Address } from "../page/address";
import { amendAddress } from "../page/useAddress";
import { StaleNotice } from "../parts/notices";
import { Awaited } from "../parts/Placeholder";
import { Timeline } from "../replay/Timeline";
import { usePlayback } from "../replay/usePlayback";
import { EventLog } from "./EventLog";
import { MapCard } from "./MapCard";
import { RunCharts } from "./RunCharts";
import { useInterventions } from "./useInterventions";
import { useExtent, useLog, useSeries, useSnapshot } from "./useRun";

interface Props {
  run: number;
  summary: Summary | null;
  standing: Standing;
  details: Details;
  address: Address;
}

/** The map, the panels beside it and the charts, all at the time that the address holds. */
export function RunPanels({ run, summary, standing, details, address }: Props): JSX.Element {
  const realLinks = standing.real_links;
  // A time or a selection belongs to one run, so it ends the following of the newest.
  const amend = (changes: Address): void => amendAddress({ run, ...changes });
  const last = Math.floor(standing.latest_s);
  const live = standing.status === "running";
  const reel = { at: address.t, last, live, seek: (t?: number) => amend({ t }) };
  const playback = usePlayback(reel);

  const followed = useSnapshot(run, standing, Math.min(address.t ?? last, last));
  const snapshot = followed.value;
  const at = snapshot?.time_s;
  const [extent, series, log] = [useExtent(run), useSeries(run, standing), useLog(run, standing)];
  const flow = address.flow !== undefined && address.flow in details.flows ? address.flow : null;
  const path = useFollowed(
    { load: () => get("runs/{run}/flows/{flow}/path", { run, flow: flow ?? 0, at }) },
    { subject: snapshot && flow, revision: followed.receivedAt?.getTime() },
  );
  const interventions = useInterventions(run, standing, at ?? 0, address.t === undefined);
  const network = useMemo(
    () =>
      snapshot &&
      buildNetwork(
        details.nodes.map(({ name }) => name),
        snapshot,
        realLinks,
      ),
    [details, snapshot, realLinks],
  );
  const events = log.value?.events;
  const ticks = useMemo(() => events?.map(({ time_s: time }) => time), [events]);

  if (snapshot === null || network === null)
    return <Awaited what="the map and charts" of={[followed]} />;
  const scope = { run, standing, details, snapshot, network, interventions };
  const axis = {
    playhead: address.t,
    onSeek: (time: number) => reel.seek(time < last ? time : undefined),
  };
  return (
    <>
      <StaleNotice of={[followed, series, log, path]} />
      <div class="panels">
        <MapCard
          {...{ scope, address, amend }}
          extent={extent.value ?? undefined}
          path={path.value}
          glideMs={playback.glideMs}
        >
          <Timeline {...{ reel, playback, ticks }} />
        </MapCard>
        <div class="beside">
          <FlowList {...{ scope, flow }} path={path.value} amend={amend} />
          <Inspector {...{ scope, address, amend, axis }} />
          <EventLog {...{ details, log, amend }} at={address.t} />
        </div>
        <RunCharts {...{ summary, standing, series, axis }} />
      </div>
    </>
  );
}
