/** A campaign's points, arranged for a chart: one axis across, one for the lines, the others held. */

import type { Estimate, Results } from "../api/types";

export type Point = Results["points"][number];

/** As many as can be told apart. An axis with more values is held instead. */
const MOST_LINES = 8;

export interface Slice {
  /** Positions among the campaign's axes. */
  across: number;
  lines: number | null;
  /** For each axis, the position of the value at which it is held, if it is. */
  held: number[];
}

export interface Line {
  label: string;
  /** One for each value of the axis across. */
  points: (Point | undefined)[];
}

/** The last axis that is a scale, or else the one with most values. */
export function usualAcross({ axes }: Pick<Results, "axes">): number {
  const scales = axes.map(
    ({ values }) => values.length > 1 && values.every(({ number }) => number != null),
  );
  const lengths = axes.map(({ values }) => values.length);
  return scales.includes(true) ? scales.lastIndexOf(true) : lengths.indexOf(Math.max(...lengths));
}

export function sliceOf({ axes }: Pick<Results, "axes">, across: number, held: number[]): Slice {
  const lines = axes.findIndex(
    ({ values }, axis) => axis !== across && values.length > 1 && values.length <= MOST_LINES,
  );
  return { across, lines: lines < 0 ? null : lines, held };
}

export function linesOf(
  { axes, points }: Pick<Results, "axes" | "points">,
  { across, lines, held }: Slice,
): Line[] {
  const byCoordinates = new Map(points.map((point) => [point.coordinates.join(), point]));
  const labels = axes[lines ?? -1]?.values.map(({ label }) => label) ?? [""];
  return labels.map((label, line) => ({
    label,
    points: (axes[across]?.values ?? [null]).map((_value, place) => {
      const coordinates = axes.map((_axis, axis) =>
        axis === across ? place : axis === lines ? line : (held[axis] ?? 0),
      );
      return byCoordinates.get(coordinates.join());
    }),
  }));
}

/** The API gives each metric's estimate under its key, beside the point's own fields. */
export function estimateOf(point: Point | undefined, key: string): Estimate | undefined {
  return (point as Record<string, Estimate> | undefined)?.[key];
}

/** What the intervals span, but not below 0, nor for a share above 1, unless a mean lies there. */
export function rangeOf(
  intervals: { low: number; mean: number; high: number }[],
  share: boolean,
): [number, number] {
  const all = (part: "low" | "mean" | "high"): number[] => intervals.map((each) => each[part]);
  return [
    Math.max(Math.min(...all("low")), Math.min(0, ...all("mean"))),
    Math.min(Math.max(...all("high")), Math.max(share ? 1 : Infinity, ...all("mean"))),
  ];
}

/** Round values that cover a range, a few of them. */
export function ticksOver(low: number, high: number): number[] {
  const span = high - low || Math.abs(high) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 4) ?? 10);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const length = Math.max(last - first, 1) + 1;
  return Array.from({ length }, (_tick, index) => Number(((first + index) * step).toPrecision(12)));
}
