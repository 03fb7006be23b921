/** One visit to the dashboard of a real controller, for a file whose tests each go on from the last. */

import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";

import { launchChromium, openPage } from "./chromium";
import { Controller } from "./controller";

/** Only a limit on how long a broken page can hold the tests up. */
export const PATIENCE = { timeout: 60_000, interval: 200 };
export const LAPTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

export class Visit {
  readonly controller = new Controller();
  page!: Page;
  private browser: Browser | undefined;
  private failuresExpected = false;
  private readonly complaints: string[] = [];
  private readonly origins = new Set<string>();

  constructor(device: BrowserContextOptions = LAPTOP) {
    beforeAll(async () => {
      await this.controller.start();
      this.browser = await launchChromium();
      this.page = await openPage(this.browser, device);
      this.page.setDefaultTimeout(PATIENCE.timeout);
      this.page.on("request", (request) => this.origins.add(new URL(request.url()).origin));
      this.page.on("pageerror", (error) => this.complaints.push(String(error)));
      this.page.on("console", (message) => {
        const excused =
          this.failuresExpected && message.text().startsWith("Failed to load resource");
        if (message.type() === "error" && !excused) {
          this.complaints.push(`${message.text()} at ${message.location().url}`);
        }
      });
    });
    afterAll(async () => {
      await this.browser?.close();
      await this.controller.remove();
    });
  }

  async open(hash = ""): Promise<void> {
    await this.page.goto(`${this.controller.origin}/${hash}`);
  }

  /** Chromium itself logs each request that fails. Meanwhile, and only then, that is no fault. */
  async withFailingRequests(steps: () => Promise<void>): Promise<void> {
    this.failuresExpected = true;
    await steps();
    this.failuresExpected = false;
  }

  heading = (name: string): Locator => this.page.getByRole("heading", { name, exact: true });
  region = (name: string): Locator => this.page.getByRole("region", { name, exact: true });
  button = (name: string): Locator => this.page.getByRole("button", { name, exact: true });
  view = (name: string): Locator =>
    this.page.getByRole("navigation", { name: "Views" }).getByRole("link", { name });
  status = (name: string): Locator =>
    this.page.locator(".view-header").getByText(name, { exact: true });
  canvas = (): Locator => this.page.getByRole("application");

  /** Adds the tests with which every visit ends. */
  end(): void {
    test("the visit left no errors in the console", () => expect(this.complaints).toEqual([]));
    test("no request left the origin", () =>
      expect([...this.origins]).toEqual([this.controller.origin]));
  }
}

/** Waits until an element's text matches. Any run of white space counts as one space. */
export async function shows(element: Locator, text: RegExp | string): Promise<void> {
  const read = async (): Promise<string> => (await element.innerText()).replace(/\s+/g, " ");
  await expect.poll(read, PATIENCE).toMatch(text);
}

/** How many intervals of a chart have a value. */
export async function chartPoints(chart: Locator): Promise<number> {
  const label = await chart.getByRole("img").getAttribute("aria-label");
  return Number(/(\d+)\spoint/.exec(label ?? "")?.[1]);
}
