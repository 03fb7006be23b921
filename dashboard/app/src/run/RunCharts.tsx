import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import type { RunProgress, Series, Summary } from "../api/types";
import { Chart, type TimeAxis } from "../charts/Chart";
import { delay, delivery, energy, losses, overhead } from "../charts/plots";
import { Loading } from "../components/Placeholder";
import type { Polled } from "../live/usePolled";
import { RunMetrics } from "./RunMetrics";

/**
 * During a run the time axis starts this long, if the run is, so that it does not rescale every
 * second.
 */
const INITIAL_SPAN_S = 120;

export type SeekControls = Pick<TimeAxis, "playhead" | "onSeek">;

interface Props {
  summary: Summary | null;
  progress: RunProgress;
  series: Polled<Series>;
  axis: SeekControls;
}

export function timeAxis(progress: RunProgress, ends: number[]): TimeAxis {
  const running = progress.status === "running";
  const least = running ? Math.min(progress.duration_s, INITIAL_SPAN_S) : 1;
  return { endSeconds: Math.max(ends.at(-1) ?? 0, least), running };
}

export function RunCharts({ summary, progress, series, axis }: Props): JSX.Element {
  const { value } = series;
  const source = summary?.energy_source;
  const plots = useMemo(
    () =>
      value && [
        delivery(value),
        overhead(value),
        losses(value),
        delay(value),
        energy(value, source),
      ],
    [value, source],
  );
  if (value === null || plots === null) return <Loading what="the charts" requests={[series]} />;
  const shared = { ...timeAxis(progress, value.time_s), ...axis };
  return (
    <>
      {plots.map((plot) => (
        <Chart key={plot.title} plot={plot} axis={shared} />
      ))}
      {summary && <RunMetrics summary={summary} />}
    </>
  );
}
