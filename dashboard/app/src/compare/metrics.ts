/** A metric's figures as text. */

import type { Metric } from "../api/types";
import { DASH, decimal, percent, prefixed, quantity, signed, type Figure } from "../format";

const PREFIXED: Record<string, string | undefined> = { bytes: "B", "bit/s": "bit/s", J: "J" };
const PLAIN = ["ms", "s"];

/** With its unit, unless that is a thing that is counted. */
export function amount({ unit }: Metric, value: Figure): string {
  const symbol = PREFIXED[unit];
  if (unit === "share")
    return value != null && (value > 1 || value < 0)
      ? `${(value * 100).toFixed(1)}%`
      : percent(value);
  if (symbol !== undefined) return prefixed(value, symbol);
  return PLAIN.includes(unit) ? quantity(value, unit) : decimal(value);
}

/** A difference, or half an interval. Those of shares are in percentage points. */
export function spread(metric: Metric, size: Figure): string {
  return metric.unit === "share"
    ? quantity(size == null ? null : Number((size * 100).toPrecision(2)), "pp")
    : amount(metric, size);
}

/** The label, with the unit if `amount` leaves that out and the label does not say it. */
export function caption({ label, unit }: Metric): string {
  const told = unit === "share" || unit in PREFIXED || PLAIN.includes(unit) || label.includes(unit);
  return told ? label : `${label} (${unit})`;
}

/** 0.1 is +10.0%. */
export function change(relative: Figure): string {
  return relative == null ? DASH : signed(relative, (size) => `${(size * 100).toFixed(1)}%`);
}
