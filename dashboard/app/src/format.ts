/** Figures as text. What is not known is a dash, never 0. */

export type Figure = number | null | undefined;

export const DASH = "–";
const SPACE = "\u00a0";

const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export function count(value: Figure): string {
  return value == null ? DASH : WHOLE.format(value);
}

/** Three significant digits, or all the whole ones if they are more. */
export function decimal(value: Figure): string {
  if (value == null) return DASH;
  return (Math.abs(value) >= 1000 ? WHOLE : THREE_DIGITS).format(value);
}

export function quantity(value: Figure, unit: string): string {
  return value == null ? DASH : `${decimal(value)}${SPACE}${unit}`;
}

/** With a decimal prefix, as in 1.5 kB. */
export function prefixed(value: Figure, unit: string): string {
  if (value == null) return DASH;
  let scaled = value;
  for (const prefix of ["", "k", "M"]) {
    if (Math.abs(scaled) < 999.5) return quantity(scaled, prefix + unit);
    scaled /= 1000;
  }
  return quantity(scaled, `G${unit}`);
}

/** A share as a percentage. Only all reads as 100, and only none as 0. */
export function percent(share: Figure): string {
  if (share == null) return DASH;
  if (share === 0 || share === 1) return `${share * 100}%`;
  return `${Math.min(Math.max(share * 100, 0.1), 99.9).toFixed(1)}%`;
}

/** Experiment time, as 1:05 or 2:01:05. */
export function clock(seconds: number): string {
  const whole = Math.floor(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (part: number): string => String(part).padStart(2, "0");
  return `${hours > 0 ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}

export function plural(amount: number, noun: string): string {
  return `${count(amount)}${SPACE}${noun}${amount === 1 ? "" : "s"}`;
}

/** For a share that is not known to better than a percent. */
export function wholePercent(share: Figure): string {
  if (share == null || share === 0 || share === 1) return percent(share);
  return `${Math.min(Math.max(Math.round(share * 100), 1), 99)}%`;
}

/** A length of time, in the largest unit that suits it. */
export function roughly(seconds: Figure): string {
  if (seconds == null) return DASH;
  if (seconds < 120) return quantity(Math.round(seconds), "s");
  if (seconds < 7200) return quantity(Math.round(seconds / 60), "min");
  return quantity(Math.round(seconds / 360) / 10, "h");
}

/** Puts a sign before `text`, which is `value`'s size. */
export function signed(value: Figure, text: (size: number) => string): string {
  if (value == null) return DASH;
  return (value === 0 ? "" : value < 0 ? "−" : "+") + text(Math.abs(value));
}

export function signal(dbm: Figure): string {
  return quantity(dbm, "dBm").replace("-", "−");
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** In the browser's own zone and language. */
export function date(utc: string): string {
  const time = new Date(utc);
  return Number.isNaN(time.getTime()) ? utc : DATE.format(time);
}
