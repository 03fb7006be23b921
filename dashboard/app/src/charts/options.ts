/** Converts a `Plot` to uPlot's data and options. */

import type uPlot from "uplot";

import { clock } from "../format";
import type { Palette } from "../page/theme";
import { heights, steps, type Plot, type Trace } from "./plot";

const TIME_STEPS_S = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800,
];
const VALUE_STEPS = [1e-3, 0.01, 0.1, 1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9].flatMap(
  (power) => [power, 2 * power, 5 * power],
);

/** Reverses the traces, because uPlot draws later ones on top and the first must stay visible. */
export function chartData(plot: Plot): uPlot.AlignedData {
  return steps(plot.ends, heights(plot).reverse());
}

export function chartOptions(
  plot: Plot,
  palette: Palette,
  onCursor: (seconds: number | null) => void,
): uPlot.Options {
  const axis: uPlot.Axis = {
    stroke: palette.muted,
    font: `${palette.bold ? 600 : 400} 11px ${palette.font}`,
    ticks: { show: false },
    grid: { stroke: palette.rule, width: 1 },
  };
  return {
    width: 0,
    height: 0,
    padding: [12, 26, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false }, sync: { key: "run" } },
    scales: {
      x: { time: false, auto: false },
      y: {
        // The range can go below 0, because power is negative while a battery charges.
        range: (_chart, lowest, highest) =>
          plot.share === true
            ? [0, 1]
            : [Math.min(lowest || 0, 0), Math.max(highest || 1, 0) * 1.08],
      },
    },
    axes: [
      {
        ...axis,
        size: 26,
        gap: 9,
        space: 60,
        incrs: TIME_STEPS_S,
        grid: { show: false },
        values: (_chart, ticks) => ticks.map(clock),
      },
      {
        ...axis,
        size: 64,
        space: 26,
        incrs: VALUE_STEPS,
        values: (_chart, ticks) => ticks.map((tick) => plot.format(tick).replace(".0%", "%")),
      },
    ],
    series: [{}, ...plot.traces.map((trace) => traceOptions(trace, palette)).reverse()],
    hooks: {
      setCursor: [
        (chart) => {
          const left = chart.cursor.left ?? -1;
          onCursor(left < 0 ? null : chart.posToVal(left, "x"));
        },
      ],
    },
  };
}

function traceOptions(trace: Trace, palette: Palette): uPlot.Series {
  const color = palette[trace.color];
  const width = palette.bold ? 2.5 : 1.75;
  const styles: Record<Trace["style"], uPlot.Series> = {
    line: { stroke: color, width },
    dashed: { stroke: color, width, dash: [5 * devicePixelRatio, 2 * devicePixelRatio] },
    area: { stroke: color, width: 1, fill: `${color}38` },
    stacked: { width: 0, fill: color },
  };
  return { ...styles[trace.style], points: { show: false } };
}
