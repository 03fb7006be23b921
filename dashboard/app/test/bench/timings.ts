/** Records, inside the page, when updates reach the screen. Times are wall-clock milliseconds. */

import type { Page } from "playwright-core";

/**
 * When the map and the overhead chart first showed each run time, keyed by text such as `at 1:05`.
 */
type FirstShownTimes = Record<"map" | "chart", Record<string, number>>;

interface Timings {
  paints: number[];
  firstShownTimes: FirstShownTimes;
}

export async function instrument(page: Page): Promise<void> {
  await page.addInitScript(() => {
    const timings: Timings = { paints: [], firstShownTimes: { map: {}, chart: {} } };
    Object.assign(window, { timings });
    const text = (selector: string): string => document.querySelector(selector)?.textContent ?? "";
    // A timeout set during a frame fires after that frame has been painted.
    const recordShown = (part: keyof FirstShownTimes, shown: string): void =>
      void setTimeout(() => (timings.firstShownTimes[part][shown] ??= Date.now()));

    // The map calls `getContext` once for each frame that it paints.
    const prototype: { getContext: (...parameters: never[]) => unknown } =
      HTMLCanvasElement.prototype;
    const { getContext } = prototype;
    prototype.getContext = function (this: HTMLCanvasElement, ...parameters) {
      if (this.role === "application") {
        timings.paints.push(Date.now());
        recordShown("map", text(".map .subtitle"));
      }
      return getContext.apply(this, parameters);
    };

    let last = "";
    new MutationObserver(() => {
      const end = text('[aria-label="Control overhead"] .interval').split("–")[1] ?? last;
      if (end !== last) requestAnimationFrame(() => recordShown("chart", `at ${end}`));
      last = end;
    }).observe(document, { subtree: true, childList: true, characterData: true });
  });
}

export function paints(page: Page): Promise<number[]> {
  return page.evaluate(() => (window as unknown as { timings: Timings }).timings.paints);
}

export function firstShownTimes(page: Page): Promise<FirstShownTimes> {
  return page.evaluate(() => (window as unknown as { timings: Timings }).timings.firstShownTimes);
}
