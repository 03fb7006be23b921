/** What each chart shows of a run's series. */

import type { Series } from "../api/types";
import { percent, prefixed, type Figure } from "../format";
import type { Color } from "../page/usePalette";

/** One value for each interval. */
export type Values = (number | null)[];

export interface Trace {
  label: string;
  color: Color;
  /** A `layer` is stacked on the layers before it. */
  look: "line" | "backdrop" | "layer";
  values(series: Series): Values;
}

export interface Plot {
  title: string;
  subtitle: string;
  /** Why there may be nothing to draw. */
  empty: string;
  /** The top of the value axis, if it is fixed. */
  ceiling?: number;
  format(value: Figure): string;
  formatTick(value: number): string;
  traces: Trace[];
}

export const DELIVERY: Plot = {
  title: "Delivery",
  subtitle: "share of offered packets",
  empty: "No packets offered",
  ceiling: 1,
  format: percent,
  formatTick: (share) => `${Math.round(share * 100)}%`,
  traces: [
    {
      label: "Delivered",
      color: "blue",
      look: "line",
      values: (series) => shares(series.delivered, series.offered),
    },
    {
      label: "Reachable",
      color: "grey",
      look: "backdrop",
      values: (series) => shares(series.reachable, series.offered),
    },
  ],
};

export const OVERHEAD: Plot = {
  title: "Control overhead",
  subtitle: "all nodes",
  empty: "No control traffic reported",
  format: (rate) => prefixed(rate, "B/s"),
  formatTick: (rate) => prefixed(rate, "B/s"),
  traces: [
    { label: "HELLO", color: "blue", look: "layer", values: (series) => series.hello_bytes_per_s },
    { label: "TC", color: "orange", look: "layer", values: (series) => series.tc_bytes_per_s },
    { label: "Headers, other", color: "grey", look: "layer", values: otherBytes },
  ],
};

function shares(parts: number[], wholes: number[]): Values {
  return wholes.map((whole, index) => (whole > 0 ? (parts[index] ?? 0) / whole : null));
}

function otherBytes(series: Series): Values {
  return series.control_bytes_per_s.map((total, index) => {
    const named = (series.hello_bytes_per_s[index] ?? 0) + (series.tc_bytes_per_s[index] ?? 0);
    return total === null ? null : Math.max(total - named, 0);
  });
}

/** How high each trace is drawn: its own values, on top of the layers under it. */
export function heights(plot: Plot, series: Series): Values[] {
  const floor = series.time_s.map(() => 0);
  return plot.traces.map((trace) =>
    trace.values(series).map((value, index) => {
      if (value === null || trace.look !== "layer") return value;
      floor[index] = (floor[index] ?? 0) + value;
      return floor[index];
    }),
  );
}

/**
 * Times and values with a point at both ends of each interval. uPlot's own steps leave out an
 * interval that follows a gap.
 */
export function steps(ends: number[], columns: Values[]): [number[], ...Values[]] {
  const times = ends.flatMap((end, index) => [ends[index - 1] ?? 0, end]);
  return [times, ...columns.map((values) => values.flatMap((value) => [value, value]))];
}

/** The interval that holds `seconds`, given the end of each. */
export function intervalAt(ends: number[], seconds: number): number | null {
  const index = ends.findIndex((end) => seconds <= end);
  return index < 0 ? null : index;
}
