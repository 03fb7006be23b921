/** Describes a campaign's runs: which of them count, and why the others do not. */

import type { Results } from "../api/types";
import { count } from "../format";
import { estimateOf, type Point } from "./slice";

export type LeftOut = NonNullable<Results["left_out"]>[number];
export type RunAction = "exclude" | "redo" | "include" | "accept" | "revoke";

/** The values of a point on its axes. */
export function pointLabel(
  { axes, points }: Pick<Results, "axes" | "points">,
  point: number,
): string {
  return axes
    .map(({ values }, axis) => values[points[point]?.coordinates[axis] ?? -1]?.label)
    .join(" · ");
}

/** The distinct protocols of all points. Empty if the axes' labels already show them. */
export function protocolsNotOnAxes({
  axes,
  points,
  protocol_labels: labels = [],
}: Pick<Results, "axes" | "points" | "protocol_labels">): string[] {
  const isShown = (label: string, point: number): boolean =>
    label === "" ||
    axes.some(
      ({ values }, axis) => values[points[point]?.coordinates[axis] ?? -1]?.label === label,
    );
  return labels.every(isShown) ? [] : [...new Set(labels.filter(Boolean))];
}

/** How many runs the mean includes, and what became of the point's other runs. */
export function runCounts(results: Results, point: Point, metric: string): string {
  const counts = results.point_counts?.[results.points.indexOf(point)];
  const { n = 0, nulls = 0 } = estimateOf(point, metric) ?? {};
  const pairs = point.differences[metric]?.n ?? n;
  const remarks = Object.entries({
    "without a value": nulls,
    failed: point.failed,
    "not run": point.missing,
    excluded: counts?.excluded ?? 0,
    disturbed: counts?.disturbed ?? 0,
    "disturbed and replaced": counts?.disturbed_replaced ?? 0,
    "disturbed but counted": counts?.disturbed_counted ?? 0,
  }).filter(([, runs]) => runs > 0);
  return [
    pairs === n ? count(n) : `${count(n)} (${count(pairs)} paired)`,
    ...remarks.map(([why, runs]) => `${count(runs)} ${why}`),
  ].join("; ");
}

/** Why a run is left out, and which run has taken its place. */
export function outcomeOf({ cause, replaced_by: replacement }: LeftOut): string {
  if (cause === "redo") return replacement == null ? "to be redone" : `redone as #${replacement}`;
  return replacement == null ? `${cause}, not replaced` : `${cause}, replaced by #${replacement}`;
}

/** What a user can do about a run. `leftOut` is undefined if the run counts or is still running. */
export function actionsFor(leftOut: LeftOut | undefined): RunAction[] {
  if (leftOut === undefined) return ["exclude", "redo"];
  const isReplaced = leftOut.replaced_by != null;
  if (leftOut.cause === "excluded" || leftOut.cause === "redo") {
    return isReplaced ? ["include"] : ["include", "redo"];
  }
  if (isReplaced) return [];
  return leftOut.cause === "disturbed" ? ["accept", "exclude", "redo"] : ["exclude", "redo"];
}
