/** Formats the values of any metric, from the unit that the controller declares for it. */

import type { Metric } from "../api/types";
import { DASH, decimal, percent, prefixed, quantity, signed, type MaybeNumber } from "../format";

/** Units that take an SI prefix, and their symbols. */
const PREFIXED: Record<string, string | undefined> = { bytes: "B", "bit/s": "bit/s", J: "J" };
/**
 * Units that follow the number as they are. Any other unit, such as `packets`, goes in the label.
 */
const PLAIN = ["ms", "s"];

/** The value with its unit's symbol, if the unit has one. */
export function formatValue({ unit }: Metric, value: MaybeNumber): string {
  const symbol = PREFIXED[unit];
  if (unit === "share")
    return value != null && (value > 1 || value < 0)
      ? `${(value * 100).toFixed(1)}%`
      : percent(value);
  if (symbol !== undefined) return prefixed(value, symbol);
  return PLAIN.includes(unit) ? quantity(value, unit) : decimal(value);
}

/** A difference, or the half-width of a confidence interval. For a share, in percentage points. */
export function formatDifference(metric: Metric, size: MaybeNumber): string {
  return metric.unit === "share"
    ? quantity(size == null ? null : Number((size * 100).toPrecision(2)), "pp")
    : formatValue(metric, size);
}

/**
 * The metric's label, followed by its unit if neither the label nor `formatValue` shows the unit.
 */
export function metricLabel(metric: Metric): string {
  const { label, unit } = metric;
  return showsUnit(metric) || label.toLowerCase().includes(unit.toLowerCase())
    ? label
    : `${label} (${unit})`;
}

/** Whether `formatValue` shows the metric's unit. */
export function showsUnit({ unit }: Metric): boolean {
  return unit === "share" || unit in PREFIXED || PLAIN.includes(unit);
}

/** "higher is better" or "lower is better", and empty if neither is. */
export function preference({ better }: Metric): string {
  return better === "neither" ? "" : `${better} is better`;
}

/** A relative change as a signed percentage: 0.1 is +10.0%. */
export function formatRelative(relative: MaybeNumber): string {
  return relative == null ? DASH : signed(relative, (size) => `${(size * 100).toFixed(1)}%`);
}
