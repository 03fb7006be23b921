/** The data of a chart over time, independent of the library that draws it. */

import type { MaybeNumber } from "../format";
import type { Color } from "../page/theme";

/** One value for each interval. */
export type Values = (number | null)[];

export interface Trace {
  label: string;
  color: Color;
  /** A `stacked` trace is drawn on top of the stacked traces before it. */
  style: "line" | "dashed" | "area" | "stacked";
  values: Values;
}

export interface Plot {
  title: string;
  subtitle: string;
  /** The message to show when there are no values. */
  empty: string;
  /** Whether the values are fractions, so that the y axis runs from 0 to 100 %. */
  share?: boolean;
  format: (value: MaybeNumber) => string;
  /** The end of each interval, in seconds. The first starts at 0. */
  ends: number[];
  traces: Trace[];
}

/** The y values to draw for each trace. A stacked trace's values include those stacked below it. */
export function heights({ ends, traces }: Plot): Values[] {
  const stackTop = ends.map(() => 0);
  return traces.map(({ values, style }) =>
    ends.map((_end, index) => {
      const value = values[index] ?? null;
      if (value === null || style !== "stacked") return value;
      stackTop[index] = (stackTop[index] ?? 0) + value;
      return stackTop[index];
    }),
  );
}

/**
 * Converts interval values to a step line, with a point at both ends of each interval. uPlot's own
 * step renderer is not used, because it omits an interval that follows a gap.
 */
export function steps(ends: number[], columns: Values[]): [number[], ...Values[]] {
  const times = ends.flatMap((end, index) => [ends[index - 1] ?? 0, end]);
  return [times, ...columns.map((values) => values.flatMap((value) => [value, value]))];
}

/** The index of the interval that contains `seconds`, given each interval's end. */
export function intervalAt(ends: number[], seconds: number): number | null {
  const index = ends.findIndex((end) => seconds <= end);
  return index < 0 ? null : index;
}

/**
 * Resamples the first trace of each plot onto common intervals, split at every plot's boundaries.
 */
export function overlay(plots: Plot[]): { ends: number[]; columns: Values[] } {
  const ends = [...new Set(plots.flatMap((plot) => plot.ends))].sort((one, other) => one - other);
  const columns = plots.map((plot) =>
    ends.map((end) => plot.traces[0]?.values[intervalAt(plot.ends, end) ?? -1] ?? null),
  );
  return { ends, columns };
}

/** The colour and line style of the trace at `index`. Every second line is dashed. */
export function nthStyle(index: number): Pick<Trace, "color" | "style"> {
  const colors = ["blue", "orange", "green", "purple", "red", "ink", "sky", "grey"] as const;
  return {
    color: colors[index % colors.length] ?? "ink",
    style: index % 2 === 0 ? "line" : "dashed",
  };
}
