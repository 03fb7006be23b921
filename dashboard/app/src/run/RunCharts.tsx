import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import type { Series, Summary } from "../api/types";
import { Chart, type TimeAxis } from "../charts/Chart";
import { delay, delivery, energy, losses, overhead } from "../charts/plots";
import type { Followed } from "../live/useFollowed";
import { Awaited } from "../parts/Placeholder";
import { RunFacts } from "./RunFacts";

/** A running run's time axis leaves room to grow into, up to this long, so that it holds still. */
const FIRST_SPAN_S = 120;

export type Seeking = Pick<TimeAxis, "playhead" | "onSeek">;

interface Props {
  summary: Summary;
  series: Followed<Series>;
  running: boolean;
  axis: Seeking;
}

export function timeAxis(summary: Summary, ends: number[], running: boolean): TimeAxis {
  const least = running ? Math.min(summary.duration_s, FIRST_SPAN_S) : 1;
  return { endSeconds: Math.max(ends.at(-1) ?? 0, least), running };
}

export function RunCharts({ summary, series, running, axis }: Props): JSX.Element {
  const { value } = series;
  const source = summary.energy_source;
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
  const shared = { ...timeAxis(summary, value.time_s, running), ...axis };
  return (
    <>
      {plots.map((plot) => (
        <Chart key={plot.title} plot={plot} axis={shared} />
      ))}
      <RunFacts summary={summary} />
    </>
  );
}
