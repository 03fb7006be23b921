import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import type { Series, Standing, Summary } from "../api/types";
import { Chart, type TimeAxis } from "../charts/Chart";
import { delay, delivery, energy, losses, overhead } from "../charts/plots";
import type { Followed } from "../live/useFollowed";
import { Awaited } from "../parts/Placeholder";
import { RunFacts } from "./RunFacts";

/** A running run's time axis leaves room to grow into, up to this long, so that it holds still. */
const FIRST_SPAN_S = 120;

export type Seeking = Pick<TimeAxis, "playhead" | "onSeek">;

interface Props {
  summary: Summary | null;
  standing: Standing;
  series: Followed<Series>;
  axis: Seeking;
}

export function timeAxis(standing: Standing, ends: number[]): TimeAxis {
  const running = standing.status === "running";
  const least = running ? Math.min(standing.duration_s, FIRST_SPAN_S) : 1;
  return { endSeconds: Math.max(ends.at(-1) ?? 0, least), running };
}

export function RunCharts({ summary, standing, series, axis }: Props): JSX.Element {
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
  if (value === null || plots === null) return <Awaited what="the charts" of={[series]} />;
  const shared = { ...timeAxis(standing, value.time_s), ...axis };
  return (
    <>
      {plots.map((plot) => (
        <Chart key={plot.title} plot={plot} axis={shared} />
      ))}
      {summary && <RunFacts summary={summary} />}
    </>
  );
}
