/** A browser session with a real controller. The tests of a file share it, and run in order. */

import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";

import { launchChromium, openPage } from "./chromium";
import { Controller } from "./controller";

/** The timeout is generous, because it only limits how long a broken page can block the tests. */
export const POLL_OPTIONS = { timeout: 60_000, interval: 200 };
export const LAPTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

export class BrowserSession {
  readonly controller = new Controller();
  page!: Page;
  private browser: Browser | undefined;
  private failuresExpected = false;
  private readonly pageErrors: string[] = [];
  /**
   * Each console error, and whether Chromium itself logged it while failed requests were expected.
   */
  private readonly consoleErrors: { text: string; url: string; duringFailures: boolean }[] = [];
  private readonly failedUrls = new Set<string>();
  private readonly origins = new Set<string>();

  constructor(device: BrowserContextOptions = LAPTOP) {
    beforeAll(async () => {
      await this.controller.start();
      this.browser = await launchChromium();
      this.page = await openPage(this.browser, device);
      this.page.setDefaultTimeout(POLL_OPTIONS.timeout);
      this.page.on("request", (request) => this.origins.add(new URL(request.url()).origin));
      this.page.on("requestfailed", (request) => this.failedUrls.add(request.url()));
      this.page.on("response", (response) => {
        if (!response.ok()) this.failedUrls.add(response.url());
      });
      this.page.on("pageerror", (error) => this.pageErrors.push(String(error)));
      this.page.on("console", (message) => {
        if (message.type() !== "error") return;
        // Unlike a call to `console.error`, a message from Chromium itself has no arguments.
        const duringFailures = this.failuresExpected && message.args().length === 0;
        this.consoleErrors.push({
          text: message.text(),
          url: message.location().url,
          duringFailures,
        });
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

  /** Passes each response of the matching API routes through `rewrite`. */
  async rewriteResponses<Body>(url: RegExp, rewrite: (body: Body) => Body): Promise<void> {
    await this.page.route(url, async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, json: rewrite((await response.json()) as Body) });
    });
  }

  /**
   * Runs steps that make requests fail. Chromium logs each failure, which is an error at other
   * times.
   */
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

  /** Adds the checks that end every session. */
  end(): void {
    test("the page threw no exceptions", () => expect(this.pageErrors).toEqual([]));
    test("the page logged no errors, other than the expected failed requests", () => {
      const unexpected = this.consoleErrors.filter(
        ({ url, duringFailures }) => !(duringFailures && this.failedUrls.has(url)),
      );
      expect(unexpected).toEqual([]);
    });
    test("no request left the origin", () =>
      expect([...this.origins]).toEqual([this.controller.origin]));
  }
}

/** Waits until an element's text matches. Any run of white space counts as one space. */
export async function expectText(element: Locator, text: RegExp | string): Promise<void> {
  const read = async (): Promise<string> => (await element.innerText()).replace(/\s+/g, " ");
  await expect.poll(read, POLL_OPTIONS).toMatch(text);
}

/** How many intervals of a chart have a value. */
export async function chartPoints(chart: Locator): Promise<number> {
  const label = await chart.getByRole("img").getAttribute("aria-label");
  return Number(/(\d+)\spoint/.exec(label ?? "")?.[1]);
}
