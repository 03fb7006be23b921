import type { JSX } from "preact";

import type { Series, Summary } from "../api/types";
import { Chart } from "./Chart";
import { DELIVERY, OVERHEAD } from "./plots";

/** A running run's time axis leaves room to grow into, up to this long, so that it holds still. */
const FIRST_SPAN_S = 120;

export function Charts({ series, summary }: { series: Series; summary: Summary }): JSX.Element {
  const running = summary.status === "running";
  const least = running ? Math.min(summary.duration_s, FIRST_SPAN_S) : 1;
  const endSeconds = Math.max(series.time_s.at(-1) ?? 0, least);
  return (
    <div class="charts">
      {[DELIVERY, OVERHEAD].map((plot) => (
        <Chart key={plot.title} {...{ plot, series, endSeconds, running }} />
      ))}
    </div>
  );
}
