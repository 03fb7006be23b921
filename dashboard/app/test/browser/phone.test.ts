/** The dashboard on an emulated phone, with a fleet of real agents and a campaign. */

import { readFile } from "node:fs/promises";

import { afterAll, expect, test } from "vitest";

import type { Results } from "../../src/api/types";
import { percent } from "../../src/format";
import { countPixels } from "../chromium";
import { Fleet } from "../fleet";
import { BrowserSession, expectText, PHONE, POLL_OPTIONS } from "../session";
import { diamond, pixelOf, PLACES } from "./diamond";

const SWEEP = `experiment = "../diamond.toml"
seeds = 3
telemetry = "summary"
baseline = { "protocol.name" = "olsr" }
sweep = { "protocol.name" = ["olsr", "olsrv2"], "radio.range" = [100, 250] }
`;
const PAIR = `name = "pair"
duration = "10min"
nodes.count = 2
mobility = { model = "line", spacing = 100 }
`;

const session = new BrowserSession({ ...PHONE, reducedMotion: "reduce", colorScheme: "dark" });
const { controller, button, canvas, heading, region, status, view } = session;
const fleet = new Fleet();
afterAll(() => fleet.remove());

async function expectNoHorizontalScroll(): Promise<void> {
  const width = () => session.page.evaluate(() => document.documentElement.scrollWidth);
  await expect.poll(width, POLL_OPTIONS).toBe(PHONE.viewport.width);
}

/** Performs a touch gesture in which each finger moves from its first pixel to its second. */
async function touch(...fingers: [number[], number[]][]): Promise<void> {
  const devtools = await session.page.context().newCDPSession(session.page);
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    const touchPoints = fingers.map(([from, to], id) => {
      const [x = 0, y = 0] = from.map((start, axis) => start + ((to[axis] ?? 0) - start) * share);
      return { x, y, id };
    });
    await devtools.send("Input.dispatchTouchEvent", {
      type: share === 0 ? "touchStart" : "touchMove",
      touchPoints,
    });
  }
  await devtools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

test("devices appear as they join", async () => {
  await session.open("#view=fleet");
  await heading("No device has joined").waitFor();
  await fleet.start(controller, ["ash", "birch", "cedar"]);
  await expectText(session.page.getByRole("main"), "Connected 3 of 3");
  await expectText(region("Devices"), /ash .*Ready.*Not run/);
});

test("the doctor's findings and the survey's matrix are shown", async () => {
  await button("Run the doctor").tap();
  await expectText(session.page.getByRole("main"), "The doctor found 3 devices ready for a run");
  await region("Devices").getByRole("button", { expanded: false }).first().tap();
  await expectText(region("Devices"), "its clock is known to within");
  await button("Survey links").tap();
  await expectText(region("Link survey"), /ash \d+% \d+% birch \d+% \d+% cedar \d+% \d+%/);
  await expectNoHorizontalScroll();
});

test("a run starts on the selected devices", async () => {
  await view("Start").tap();
  await session.page.getByLabel("TOML").fill(PAIR);
  await session.page.getByRole("radio", { name: "Fleet" }).check();
  for (const name of ["birch", "cedar"]) await session.page.getByRole("checkbox", { name }).check();
  await expectText(region("Preview"), /Valid.*Nodes 2/);
  await expectNoHorizontalScroll();
  await button("Start run").tap();
  await expectText(session.page.getByRole("list", { name: "Map legend" }), "Link 1");
  await view("Fleet").tap();
  await expectText(region("Devices"), /ash .*Ready.*birch .*Busy.*cedar .*Busy/);
});

test("a device that loses power is flagged in the fleet view and in the run view", async () => {
  await fleet.powerOff("cedar");
  await expectText(region("Needs attention"), /failed: cedar: it was last seen/);
  await view("Runs").tap();
  await expectText(session.page.getByRole("list", { name: "Map legend" }), "Not reporting 1");
  await expectText(view("Fleet"), /\d with problems/);
  await controller.request("runs/1/cancel", {});
});

test("a campaign is opened from files and started", async () => {
  await view("Start").tap();
  const files = Object.entries({ "sweep.toml": SWEEP, "diamond.toml": diamond("diamond", "10s") });
  await session.page
    .getByLabel("Open files…")
    .setInputFiles(
      files.map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
    );
  await expectText(region("Preview"), /Valid.*Points 4 Seeds 3 Runs 12/);
  await button("Start campaign").tap();
  await status("completed").waitFor();
});

test("the campaign's charts and table show the API's means, and a dash for an unknown mean", async () => {
  const { points } = await controller.read<Results>("campaigns/1/results");
  const { pdr } = points[1] as unknown as { pdr: { mean: number } };
  await expectText(region("Points"), `olsr 250 ${percent(pdr.mean)} ± `);
  await expect
    .poll(() => region("Delivery ratio").locator(".whisker").count(), POLL_OPTIONS)
    .toBe(4);
  await session.page.getByLabel("Metric").selectOption("Mean delay");
  await expectText(region("Points"), "olsr 100 – – baseline 0; 3 without a value");
  await expectNoHorizontalScroll();
});

test("the campaign's CSV can be downloaded", async () => {
  await session.page.getByText("Download", { exact: true }).tap();
  await session.page.getByRole("link", { name: ".svg" }).first().waitFor();
  const [download] = await Promise.all([
    session.page.waitForEvent("download"),
    session.page.getByRole("link", { name: "One row per run" }).tap(),
  ]);
  expect((await readFile(await download.path(), "utf8")).trim().split("\n")).toHaveLength(13);
});

test("a campaign's runs are listed only under the campaign, and explain their missing charts", async () => {
  await button("Show runs").tap();
  await region("Campaign runs").getByRole("link").first().tap();
  await heading("This run has no map or charts").waitFor();
  expect(
    await session.page.getByRole("navigation", { name: "Runs" }).getByRole("listitem").count(),
  ).toBe(1);
});

test("touch gestures zoom and pan the map, and select a node", async () => {
  await session.open(`#run=${await controller.simulate(diamond("replayed", "10s"))}`);
  await expectText(session.page.getByRole("list", { name: "Map legend" }), "Link 4");
  await canvas().evaluate((element) => element.scrollIntoView({ block: "center" }));
  const [x, y] = await pixelOf(canvas(), { x: 200, y: 0 });
  const [east] = await pixelOf(canvas(), PLACES.east);
  await touch(
    [
      [x - 20, y],
      [x - 40, y],
    ],
    [
      [x + 20, y],
      [x + 40, y],
    ],
  );
  // After zooming in 2x, east is twice as far from the centre, so two pans bring it there.
  for (let pan = 0; pan < 2; pan += 1)
    await touch([
      [east, y + 40],
      [x, y + 40],
    ]);
  await session.page.touchscreen.tap(x, y);
  await region("Node east").waitFor();
  await expectNoHorizontalScroll();
});

test("the sunlight theme applies to the map, and survives a reload", async () => {
  const background = () =>
    session.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).not.toBe("rgb(255, 255, 255)");
  await session.page.getByLabel("Theme").selectOption("Sunlight");
  await expect.poll(() => countPixels(canvas(), "surface"), POLL_OPTIONS).toBeGreaterThan(50_000);
  await session.page.reload();
  await region("Network").waitFor();
  expect(await background()).toBe("rgb(255, 255, 255)");
  await expectNoHorizontalScroll();
});

session.end();
