/**
 * Arranges a campaign's points for a chart. One sweep axis becomes the x axis, a second gives one
 * line per value, and the others are fixed at one value each.
 */

import type { Estimate, Results } from "../api/types";

export type Point = Results["points"][number];

/**
 * More lines are hard to distinguish, so an axis with more values is fixed at one value instead.
 */
const MAX_LINES = 8;

export interface Slice {
  /** The index of the sweep axis that is the chart's x axis. */
  xAxis: number;
  /** The index of the sweep axis whose values become the lines, if any. */
  lines: number | null;
  /** For each sweep axis, the index of the value to show. Ignored for the two axes above. */
  fixed: number[];
}

export interface Line {
  label: string;
  /** One point for each value on the x axis. */
  points: (Point | undefined)[];
}

/** The index of the last numeric axis or, if there is none, of the axis with the most values. */
export function defaultXAxis({ axes }: Pick<Results, "axes">): number {
  const numeric = axes.map(
    ({ values }) => values.length > 1 && values.every(({ number }) => number != null),
  );
  const lengths = axes.map(({ values }) => values.length);
  return numeric.includes(true) ? numeric.lastIndexOf(true) : lengths.indexOf(Math.max(...lengths));
}

export function sliceOf({ axes }: Pick<Results, "axes">, xAxis: number, fixed: number[]): Slice {
  const lines = axes.findIndex(
    ({ values }, axis) => axis !== xAxis && values.length > 1 && values.length <= MAX_LINES,
  );
  return { xAxis, lines: lines < 0 ? null : lines, fixed };
}

export function linesOf(
  { axes, points }: Pick<Results, "axes" | "points">,
  { xAxis, lines, fixed }: Slice,
): Line[] {
  const byCoordinates = new Map(points.map((point) => [point.coordinates.join(), point]));
  const labels = axes[lines ?? -1]?.values.map(({ label }) => label) ?? [""];
  return labels.map((label, line) => ({
    label,
    points: (axes[xAxis]?.values ?? [null]).map((_value, position) => {
      const coordinates = axes.map((_axis, axis) =>
        axis === xAxis ? position : axis === lines ? line : (fixed[axis] ?? 0),
      );
      return byCoordinates.get(coordinates.join());
    }),
  }));
}

/** The API stores each metric's estimate under the metric's key, next to the point's own fields. */
export function estimateOf(point: Point | undefined, key: string): Estimate | undefined {
  return (point as Record<string, Estimate> | undefined)?.[key];
}

/**
 * The y range that covers the intervals. It stops at 0, and at the metric's `maximum`, unless a
 * mean lies beyond that limit.
 */
export function rangeOf(
  intervals: { low: number; mean: number; high: number }[],
  maximum: number,
): [number, number] {
  const all = (part: "low" | "mean" | "high"): number[] => intervals.map((each) => each[part]);
  const low = Math.max(Math.min(...all("low")), Math.min(0, ...all("mean")));
  const high = Math.min(Math.max(...all("high")), Math.max(maximum, ...all("mean")));
  // If all values are equal, start at 0. Otherwise the ticks for 100% would run up to 150%.
  return [low === high ? Math.min(low, 0) : low, high];
}

/** About five round tick values that cover the range. */
export function ticksOver(low: number, high: number): number[] {
  const span = high - low || Math.abs(high) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 4) ?? 10);
  const first = Math.floor(low / step + 1e-9);
  const last = Math.ceil(high / step - 1e-9);
  const length = Math.max(last - first, 1) + 1;
  return Array.from({ length }, (_tick, index) => Number(((first + index) * step).toPrecision(12)));
}
