import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import { get } from "../api/client";
import type { Details, RunProgress, Summary } from "../api/types";
import { StaleNotice } from "../components/notices";
import { Loading } from "../components/Placeholder";
import { FlowList } from "../inspector/FlowList";
import { Inspector } from "../inspector/Inspector";
import { usePolled } from "../live/usePolled";
import { buildNetwork } from "../map/network";
import type { UrlState } from "../page/urlState";
import { updateUrlState } from "../page/useUrlState";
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
  progress: RunProgress;
  details: Details;
  urlState: UrlState;
}

/** The map, the side panels and the charts, all at the time given in the URL. */
export function RunPanels({ run, summary, progress, details, urlState }: Props): JSX.Element {
  const realLinks = progress.real_links;
  // A time or a selection belongs to one run, so setting one pins that run in the URL.
  const updateUrl = (changes: UrlState): void => updateUrlState({ run, ...changes });
  const last = Math.floor(progress.latest_s);
  const live = progress.status === "running";
  const cursor = { at: urlState.t, last, live, seek: (t?: number) => updateUrl({ t }) };
  const playback = usePlayback(cursor);

  const polled = useSnapshot(run, progress, Math.min(urlState.t ?? last, last));
  const snapshot = polled.value;
  const at = snapshot?.time_s;
  const extent = useExtent(run);
  const series = useSeries(run, progress);
  const log = useLog(run, progress);
  const flow = urlState.flow !== undefined && urlState.flow in details.flows ? urlState.flow : null;
  const path = usePolled(
    { load: () => get("runs/{run}/flows/{flow}/path", { run, flow: flow ?? 0, at }) },
    { resource: snapshot && flow, revision: polled.receivedAt?.getTime() },
  );
  const interventions = useInterventions(run, progress, at ?? 0, urlState.t === undefined);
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
    return <Loading what="the map and charts" requests={[polled]} />;
  const runState = { run, progress, details, snapshot, network, interventions };
  const axis = {
    playhead: urlState.t,
    onSeek: (time: number) => cursor.seek(time < last ? time : undefined),
  };
  return (
    <>
      <StaleNotice requests={[polled, series, log, path]} />
      <div class="panels">
        <MapCard
          {...{ runState, urlState, updateUrl }}
          extent={extent.value ?? undefined}
          path={path.value}
          transitionMs={playback.transitionMs}
        >
          <Timeline {...{ cursor, playback, ticks }} />
        </MapCard>
        <div class="side-panels">
          <FlowList {...{ runState, flow }} path={path.value} updateUrl={updateUrl} />
          <Inspector {...{ runState, urlState, updateUrl, axis }} />
          <EventLog {...{ details, log, updateUrl }} at={urlState.t} />
        </div>
        <RunCharts {...{ summary, progress, series, axis }} />
      </div>
    </>
  );
}
