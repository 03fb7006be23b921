/** What a chart shows, whatever it is of. */

import type { Figure } from "../format";
import type { Color } from "../page/theme";

/** One value for each interval. */
export type Values = (number | null)[];

export interface Trace {
  label: string;
  color: Color;
  /** A `layer` is stacked on the layers before it. */
  look: "line" | "dashed" | "backdrop" | "layer";
  values: Values;
}

export interface Plot {
  title: string;
  subtitle: string;
  /** Why there may be nothing to draw. */
  empty: string;
  /** Values are shares, and the axis runs from 0 to 100 %. */
  share?: boolean;
  format: (value: Figure) => string;
  /** The end of each interval, in seconds. The first starts at 0. */
  ends: number[];
  traces: Trace[];
}

/** How high each trace is drawn: its own values, on top of the layers under it. */
export function heights({ ends, traces }: Plot): Values[] {
  const floor = ends.map(() => 0);
  return traces.map(({ values, look }) =>
    ends.map((_end, index) => {
      const value = values[index] ?? null;
      if (value === null || look !== "layer") return value;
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

/** The first trace of each plot, on intervals that are split wherever any of theirs ends. */
export function overlay(plots: Plot[]): { ends: number[]; columns: Values[] } {
  const ends = [...new Set(plots.flatMap((plot) => plot.ends))].sort((one, other) => one - other);
  const columns = plots.map((plot) =>
    ends.map((end) => plot.traces[0]?.values[intervalAt(plot.ends, end) ?? -1] ?? null),
  );
  return { ends, columns };
}

/** For things that have no colour of their own. Every other line is dashed as well. */
export function nthLook(index: number): Pick<Trace, "color" | "look"> {
  const colors = ["blue", "orange", "green", "purple", "red", "ink", "sky", "grey"] as const;
  return {
    color: colors[index % colors.length] ?? "ink",
    look: index % 2 === 0 ? "line" : "dashed",
  };
}
