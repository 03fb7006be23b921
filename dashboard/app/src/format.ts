/** Formats numbers for display. An unknown value is shown as a dash, never as 0. */

export type MaybeNumber = number | null | undefined;

export const DASH = "–";
const SPACE = "\u00a0";

const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export function count(value: MaybeNumber): string {
  return value == null ? DASH : WHOLE.format(value);
}

/** Three significant digits, or the whole integer part if that is longer. */
export function decimal(value: MaybeNumber): string {
  if (value == null) return DASH;
  return (Math.abs(value) >= 1000 ? WHOLE : THREE_DIGITS).format(value);
}

export function quantity(value: MaybeNumber, unit: string): string {
  return value == null ? DASH : `${decimal(value)}${SPACE}${unit}`;
}

/** A quantity with an SI prefix, such as 1.5 kB. */
export function prefixed(value: MaybeNumber, unit: string): string {
  if (value == null) return DASH;
  let scaled = value;
  for (const prefix of ["", "k", "M"]) {
    if (Math.abs(scaled) < 999.5) return quantity(scaled, prefix + unit);
    scaled /= 1000;
  }
  return quantity(scaled, `G${unit}`);
}

/** A fraction as a percentage. It is never rounded to 100% or 0%, which would hide a rare event. */
export function percent(share: MaybeNumber): string {
  if (share == null) return DASH;
  if (share === 0 || share === 1) return `${share * 100}%`;
  return `${Math.min(Math.max(share * 100, 0.1), 99.9).toFixed(1)}%`;
}

/** Experiment time, as 1:05 or 2:01:05. */
export function clock(seconds: number): string {
  const whole = Math.floor(seconds);
  const hours = Math.floor(whole / 3600);
  const minutes = Math.floor(whole / 60) % 60;
  const padded = (part: number): string => String(part).padStart(2, "0");
  return `${hours > 0 ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}

export function plural(howMany: number, noun: string): string {
  return `${count(howMany)}${SPACE}${noun}${howMany === 1 ? "" : "s"}`;
}

/** Like `percent`, without decimals, for a value that is accurate only to about one percent. */
export function wholePercent(share: MaybeNumber): string {
  if (share == null || share === 0 || share === 1) return percent(share);
  return `${Math.min(Math.max(Math.round(share * 100), 1), 99)}%`;
}

/** A rounded duration, in seconds, minutes or hours. */
export function duration(seconds: MaybeNumber): string {
  if (seconds == null) return DASH;
  if (seconds < 120) return quantity(Math.round(seconds), "s");
  if (seconds < 7200) return quantity(Math.round(seconds / 60), "min");
  return quantity(Math.round(seconds / 360) / 10, "h");
}

/** Formats the magnitude of `value` with `text`, and puts a plus or minus sign before it. */
export function signed(value: MaybeNumber, text: (size: number) => string): string {
  if (value == null) return DASH;
  return (value === 0 ? "" : value < 0 ? "−" : "+") + text(Math.abs(value));
}

export function signal(dbm: MaybeNumber): string {
  return quantity(dbm, "dBm").replace("-", "−");
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** A UTC timestamp in the browser's time zone and language. */
export function date(utc: string): string {
  const time = new Date(utc);
  return Number.isNaN(time.getTime()) ? utc : DATE.format(time);
}
