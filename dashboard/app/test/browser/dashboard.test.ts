/** One visit to the dashboard of a real controller. Each test goes on from where the last ended. */

import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";

import { Controller } from "../controller";
import { launchChromium, pixelsOf } from "./chromium";

/** Only a limit on how long a broken page can hold the tests up. */
const PATIENCE = { timeout: 60_000, interval: 250 };

const RUN_NAME = "<img src=x onerror=alert(1)> & <b>bold</b>";
const NODE_NAME = "<i>middle</i>";

/** Three nodes in a line, so that the middle one is the only MPR. */
const LINE = `
name = "${RUN_NAME}"
duration = "10min"

[protocol]
name = "olsr"
hello_interval = "500ms"
tc_interval = "1s"

[mobility]
model = "waypoints"
tracks.west = [["0s", 0, 0]]
tracks."${NODE_NAME}" = [["0s", 200, 0]]
tracks.east = [["0s", 400, 0]]

[[traffic]]
from = "west"
to = "east"
rate = 5
start = "1s"
`;

const QUIET = `
name = "quiet"
duration = "20s"
nodes.count = 2
mobility = { model = "line", spacing = 100 }
`;

const controller = new Controller();
let browser: Browser | undefined;
let page: Page;
let outage = false;
const complaints: string[] = [];
const requests: string[] = [];

const heading = (name: string): Locator => page.getByRole("heading", { name, exact: true });
const region = (name: string): Locator => page.getByRole("region", { name });
const runLinks = (): Locator => page.getByRole("navigation").getByRole("listitem");
const staleNotice = (): Locator => page.getByRole("alert").filter({ hasText: "stale" });
const headline = (label: string): Promise<string> =>
  page.locator(`dt:text-is("${label}") + dd`).innerText();

async function chartPoints(title: string): Promise<number> {
  const label = await region(title).getByRole("img").getAttribute("aria-label");
  return Number(/(\d+)\spoint/.exec(label ?? "")?.[1]);
}

beforeAll(async () => {
  await controller.start();
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: 1360, height: 820 } });
  page.setDefaultTimeout(PATIENCE.timeout);
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("console", (message) => {
    const excused = outage && message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !excused) complaints.push(message.text());
  });
  await page.goto(controller.origin);
});

afterAll(async () => {
  await browser?.close();
  await controller.remove();
});

test("an empty database is said to have no runs", async () => {
  await heading("No runs yet").waitFor();
});

test("a run that is started through the API appears and opens", async () => {
  await controller.startRun(LINE, "local");
  await heading(RUN_NAME).waitFor();
  expect(await runLinks().innerText()).toMatch(/local · olsr · 3\snodes\s+Running/);
});

test("links and MPRs appear on the map", async () => {
  const legend = page.getByRole("list", { name: "Map legend" });
  await expect.poll(() => legend.innerText(), PATIENCE).toMatch(/MPR\s+1\s.*Link\s+2\s/s);
  const canvas = region("Network").locator("canvas");
  await expect.poll(() => pixelsOf(canvas, "grey"), PATIENCE).toBeGreaterThan(300);
  await expect.poll(() => pixelsOf(canvas, "blue"), PATIENCE).toBeGreaterThan(50);
});

test("pointing at a node shows who chose it", async () => {
  const canvas = region("Network").locator("canvas");
  await canvas.hover();
  const facts = page.getByLabel("Node in focus");
  await expect.poll(() => facts.innerText(), PATIENCE).toMatch(/Chosen by\s*west, east/);
  expect(await facts.innerText()).toMatch(/Willingness\s*3$/);
  await expect.poll(() => pixelsOf(canvas, "orange"), PATIENCE).toBeGreaterThan(100);
  await page.mouse.move(0, 0);
});

test("a node can be chosen by keyboard, and shows its MPRs", async () => {
  await page.getByRole("combobox", { name: "Node" }).press("ArrowDown");
  const facts = page.getByLabel("Node in focus");
  await expect.poll(() => facts.textContent(), PATIENCE).toContain(`Its MPRs${NODE_NAME}`);
});

test("names with HTML in them are shown as text", async () => {
  expect(await runLinks().innerText()).toContain(RUN_NAME);
  expect(await page.title()).toContain(RUN_NAME);
  expect(await page.locator("img[src=x], i, b:text('bold')").count()).toBe(0);
});

test.each(["Delivery", "Control overhead"])("the chart %s gains points", async (title) => {
  const before = await chartPoints(title);
  await expect.poll(() => chartPoints(title), PATIENCE).toBeGreaterThan(before + 1);
  const canvas = region(title).locator("canvas");
  await expect.poll(() => pixelsOf(canvas, "blue"), PATIENCE).toBeGreaterThan(10);
});

test("nothing is wider than a phone", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  await expect.poll(() => page.evaluate(() => document.body.scrollWidth), PATIENCE).toBe(360);
  await page.setViewportSize({ width: 1360, height: 820 });
});

test("the cancel button asks once, then cancels the run", async () => {
  await page.getByRole("button", { name: "Cancel run" }).click();
  await page.getByRole("button", { name: "Really cancel?" }).click();
  await page.getByRole("main").getByText("cancelled", { exact: true }).waitFor();
  expect(JSON.parse(await controller.request("runs/1"))).toMatchObject({ status: "cancelled" });
  expect(await page.getByRole("button", { name: /cancel/i }).count()).toBe(0);
});

test("the data is called stale, and stays in sight, while the controller is away", async () => {
  outage = true;
  await controller.stop();
  await staleNotice().waitFor();
  expect(await heading(RUN_NAME).isVisible()).toBe(true);
});

test("the page catches up by itself and follows the next run", async () => {
  await controller.start();
  await staleNotice().waitFor({ state: "detached" });
  outage = false;
  await controller.startRun(QUIET, "sim");
  await heading("quiet").waitFor();
  expect(await runLinks().first().innerText()).toContain("quiet");
});

test("a figure that is not known is a dash", async () => {
  await page.getByRole("main").getByText("completed", { exact: true }).waitFor();
  expect(await headline("Delivered (PDR)")).toBe("–");
  await region("Delivery").getByText("No packets offered").waitFor();
});

test("a run that is running when the controller dies is shown as interrupted", async () => {
  await controller.startRun(LINE.replace(RUN_NAME, "cut short"), "local");
  await heading("cut short").waitFor();
  outage = true;
  await controller.stop("SIGKILL");
  await staleNotice().waitFor();
  await controller.start();
  await page.getByRole("main").getByText("interrupted", { exact: true }).waitFor();
  await staleNotice().waitFor({ state: "detached" });
  outage = false;
  expect(await page.getByRole("alert").innerText()).toContain("Error:");
});

test("the address holds the chosen run across a reload", async () => {
  await runLinks().last().getByRole("link").press("Enter");
  await heading(RUN_NAME).waitFor();
  expect(new URL(page.url()).hash).toBe("#run=1");
  await page.reload();
  await heading(RUN_NAME).waitFor();
});

test("an address with an unknown run says so", async () => {
  await page.goto(`${controller.origin}/#run=99`);
  await heading("There is no run 99").waitFor();
});

test("the visit left no errors in the console", () => {
  expect(complaints).toEqual([]);
});

test("no request left the origin", () => {
  expect(new Set(requests.map((url) => new URL(url).origin))).toEqual(new Set([controller.origin]));
});
