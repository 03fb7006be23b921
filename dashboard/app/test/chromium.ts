import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import {
  chromium,
  type Browser,
  type BrowserContextOptions,
  type Locator,
  type Page,
} from "playwright-core";

/** Starts the browser given by `CHROMIUM`, or else the `chromium` on the path. */
export function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((each) => join(each, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (executablePath === undefined) throw new Error("install chromium, or set CHROMIUM to it");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * Opens a page. If `DASHBOARD_DIST` is set, the app is served from that folder, not the controller.
 */
export async function openPage(browser: Browser, options: BrowserContextOptions): Promise<Page> {
  const page = await browser.newPage(options);
  const dist = process.env.DASHBOARD_DIST;
  if (dist !== undefined) {
    await page.route(/^[^/]*\/\/[^/]*\/(assets\/.*)?$/, (route) => {
      const path = new URL(route.request().url()).pathname;
      return route.fulfill({ path: join(dist, path === "/" ? "index.html" : path) });
    });
  }
  return page;
}

/** Counts the canvas pixels that are approximately the named theme colour. */
export function countPixels(canvas: Locator, color: string): Promise<number> {
  return canvas.evaluate((element: HTMLCanvasElement, name) => {
    const hex = getComputedStyle(element).getPropertyValue(`--${name}`).trim();
    const wanted = [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));
    // Read from a copy, because reading pixels can change how Chromium renders the original canvas.
    const copy = new OffscreenCanvas(element.width, element.height).getContext("2d");
    copy?.drawImage(element, 0, 0);
    const bytes = copy?.getImageData(0, 0, element.width, element.height).data ?? [];
    let found = 0;
    for (let start = 0; start < bytes.length; start += 4) {
      const near = wanted.every((part, index) => Math.abs((bytes[start + index] ?? 0) - part) < 4);
      if (near && (bytes[start + 3] ?? 0) > 127) found += 1;
    }
    return found;
  }, color);
}
