/** Notes within the page when things reach its screen, by the wall clock in milliseconds. */

import type { Page } from "playwright-core";

/** For the map and for the overhead chart: when each first showed a time, by its text, as `at 1:05`. */
type Sightings = Record<"map" | "chart", Record<string, number>>;

interface Notes {
  paints: number[];
  sightings: Sightings;
}

export async function instrument(page: Page): Promise<void> {
  await page.addInitScript(() => {
    const notes: Notes = { paints: [], sightings: { map: {}, chart: {} } };
    Object.assign(window, { notes });
    const text = (selector: string): string => document.querySelector(selector)?.textContent ?? "";
    // A task that is queued while a frame is being made runs once that frame is done.
    const sight = (part: keyof Sightings, shown: string): void =>
      void setTimeout(() => (notes.sightings[part][shown] ??= Date.now()));

    // The map asks for its brush once for each frame that it paints.
    const prototype: { getContext: (...parameters: never[]) => unknown } =
      HTMLCanvasElement.prototype;
    const { getContext } = prototype;
    prototype.getContext = function (this: HTMLCanvasElement, ...parameters) {
      if (this.role === "application") {
        notes.paints.push(Date.now());
        sight("map", text(".map .subtitle"));
      }
      return getContext.apply(this, parameters);
    };

    let last = "";
    new MutationObserver(() => {
      const end = text('[aria-label="Control overhead"] .interval').split("–")[1] ?? last;
      if (end !== last) requestAnimationFrame(() => sight("chart", `at ${end}`));
      last = end;
    }).observe(document, { subtree: true, childList: true, characterData: true });
  });
}

export function paints(page: Page): Promise<number[]> {
  return page.evaluate(() => (window as unknown as { notes: Notes }).notes.paints);
}

export function sightings(page: Page): Promise<Sightings> {
  return page.evaluate(() => (window as unknown as { notes: Notes }).notes.sightings);
}
