/** A phone, with a fleet of real agents and a campaign. */

import { readFile } from "node:fs/promises";

import { afterAll, expect, test } from "vitest";

import type { Results } from "../../src/api/types";
import { percent } from "../../src/format";
import { pixelsOf } from "../chromium";
import { Fleet } from "../fleet";
import { PATIENCE, PHONE, shows, Visit } from "../visit";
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

const visit = new Visit({ ...PHONE, reducedMotion: "reduce", colorScheme: "dark" });
const { controller, button, canvas, heading, region, status, view } = visit;
const fleet = new Fleet();
afterAll(() => fleet.remove());

async function fitsThePhone(): Promise<void> {
  const width = () => visit.page.evaluate(() => document.documentElement.scrollWidth);
  await expect.poll(width, PATIENCE).toBe(PHONE.viewport.width);
}

/** Each finger goes from its first pixel to its second. */
async function touch(...fingers: [number[], number[]][]): Promise<void> {
  const session = await visit.page.context().newCDPSession(visit.page);
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    const touchPoints = fingers.map(([from, to], id) => {
      const [x = 0, y = 0] = from.map((start, axis) => start + ((to[axis] ?? 0) - start) * share);
      return { x, y, id };
    });
    await session.send("Input.dispatchTouchEvent", {
      type: share === 0 ? "touchStart" : "touchMove",
      touchPoints,
    });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

test("devices appear as they join", async () => {
  await visit.open("#view=fleet");
  await heading("No device has joined").waitFor();
  await fleet.start(controller, ["ash", "birch", "cedar"]);
  await shows(visit.page.getByRole("main"), "Connected 3 of 3");
  await shows(region("Devices"), /ash .*Ready.*Not run/);
});

test("the doctor's findings and the survey's matrix are shown", async () => {
  await button("Run the doctor").tap();
  await shows(visit.page.getByRole("main"), "The doctor found 3 devices fit for a run");
  await region("Devices").getByRole("button", { expanded: false }).first().tap();
  await shows(region("Devices"), "its clock is known to within");
  await button("Survey links").tap();
  await shows(region("Link survey"), /ash \d+% \d+% birch \d+% \d+% cedar \d+% \d+%/);
  await fitsThePhone();
});

test("a run starts on the devices that are ticked", async () => {
  await view("Start").tap();
  await visit.page.getByLabel("TOML").fill(PAIR);
  await visit.page.getByRole("radio", { name: "Fleet" }).check();
  for (const name of ["birch", "cedar"]) await visit.page.getByRole("checkbox", { name }).check();
  await shows(region("Preview"), /Valid.*Nodes 2/);
  await fitsThePhone();
  await button("Start run").tap();
  await shows(visit.page.getByRole("list", { name: "Map legend" }), "Link 1");
  await view("Fleet").tap();
  await shows(region("Devices"), /ash .*Ready.*birch .*Busy.*cedar .*Busy/);
});

test("a device that loses its power stands out, also from the run's view", async () => {
  await fleet.unplug("cedar");
  await shows(region("Needs attention"), /failed: cedar: it was last heard/);
  await view("Runs").tap();
  await shows(visit.page.getByRole("list", { name: "Map legend" }), "Not reporting 1");
  await shows(view("Fleet"), /\d in trouble/);
  await controller.request("runs/1/cancel", {});
});

test("a campaign is opened from files and started", async () => {
  await view("Start").tap();
  const files = Object.entries({ "sweep.toml": SWEEP, "diamond.toml": diamond("diamond", "10s") });
  await visit.page
    .getByLabel("Open files…")
    .setInputFiles(
      files.map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
    );
  await shows(region("Preview"), /Valid.*Points 4 Seeds 3 Runs 12/);
  await button("Start campaign").tap();
  await status("completed").waitFor();
});

test("its charts and table have the controller's means, and an unknown one is a dash", async () => {
  const { points } = await controller.read<Results>("campaigns/1/results");
  const { pdr } = points[1] as unknown as { pdr: { mean: number } };
  await shows(region("Points"), `olsr 250 ${percent(pdr.mean)} ± `);
  await expect.poll(() => region("Delivery ratio").locator(".whisker").count(), PATIENCE).toBe(4);
  await visit.page.getByLabel("Metric").selectOption("Mean delay");
  await shows(region("Points"), "olsr 100 – – baseline 0; 3 without this figure");
  await fitsThePhone();
});

test("its table of runs is downloaded", async () => {
  await visit.page.getByText("Download", { exact: true }).tap();
  await visit.page.getByRole("link", { name: ".svg" }).first().waitFor();
  const [download] = await Promise.all([
    visit.page.waitForEvent("download"),
    visit.page.getByRole("link", { name: "A row for each run" }).tap(),
  ]);
  expect((await readFile(await download.path(), "utf8")).trim().split("\n")).toHaveLength(13);
});

test("its runs are listed under it alone, and say what was not kept", async () => {
  await button("Show its runs").tap();
  await region("Its runs").getByRole("link").first().tap();
  await heading("This run has no map or charts").waitFor();
  expect(
    await visit.page.getByRole("navigation", { name: "Runs" }).getByRole("listitem").count(),
  ).toBe(1);
});

test("fingers zoom and pan the map, and choose a node", async () => {
  await visit.open(`#run=${await controller.simulate(diamond("replayed", "10s"))}`);
  await shows(visit.page.getByRole("list", { name: "Map legend" }), "Link 4");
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
  // At twice the scale east is twice as far out, and two pans bring it to the middle.
  for (let pan = 0; pan < 2; pan += 1)
    await touch([
      [east, y + 40],
      [x, y + 40],
    ]);
  await visit.page.touchscreen.tap(x, y);
  await region("Node east").waitFor();
  await fitsThePhone();
});

test("the sunlight theme reaches the map, and is remembered", async () => {
  const background = () =>
    visit.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).not.toBe("rgb(255, 255, 255)");
  await visit.page.getByLabel("Theme").selectOption("Sunlight");
  await expect.poll(() => pixelsOf(canvas(), "surface"), PATIENCE).toBeGreaterThan(50_000);
  await visit.page.reload();
  await region("Network").waitFor();
  expect(await background()).toBe("rgb(255, 255, 255)");
  await fitsThePhone();
});

visit.end();
