/** The dashboard on a laptop: a `local` run from start to replay, then a controller restart. */

import { expect, test, vi } from "vitest";

import type {
  Details,
  FlowPath,
  MetricDefinition,
  RunEvent,
  RunProgress,
  Snapshot,
  Summary,
} from "../../src/api/types";
import { between } from "../../src/map/geometry";
import { valueIn } from "../../src/metrics/catalog";
import { formatValue, metricLabel } from "../../src/metrics/format";
import { bundleBytes } from "../bundle";
import { countPixels } from "../chromium";
import { BrowserSession, chartPoints, expectText, POLL_OPTIONS } from "../session";
import { diamond, NORTH, pixelOf, PLACES } from "./diamond";

const RUN_NAME = "<img src=x onerror=alert(1)> & <b>bold</b>";

const session = new BrowserSession();
const { controller, button, canvas, heading, region, status, view } = session;
const legend = () => session.page.getByRole("list", { name: "Map legend" });
const path = () => session.page.getByLabel("Path", { exact: true });
const staleNotice = () => session.page.getByRole("alert").filter({ hasText: "stale" });
const hash = () => new URL(session.page.url()).hash;
const latest = async () =>
  Math.floor((await controller.read<RunProgress>("runs/1/progress")).latest_s);

/** The flow's relay before and after the link is cut, each with a time at which it was in use. */
const before = { relay: "", at: 0 };
const after = { relay: "", at: 0 };

/** Waits until the API reports a complete path for the flow, and returns its relay and time. */
function route(): Promise<typeof before> {
  return vi.waitFor(async () => {
    const { outcome, nodes, time_s: at } = await controller.read<FlowPath>("runs/1/flows/0/path");
    expect(outcome).toBe("arrives");
    const details = await controller.read<Details>("runs/1/details");
    return { relay: details.nodes[nodes[1] ?? -1]?.name ?? "", at };
  }, POLL_OPTIONS);
}

test("an empty database shows that there are no runs", async () => {
  await session.open();
  await heading("No runs yet").waitFor();
});

test("the bundle is under 300 KB gzipped", async () => {
  expect(await bundleBytes(controller.origin)).toBeLessThan(300_000);
});

test("an error in an experiment is marked on its line, and disables the start button", async () => {
  await session.page.getByRole("link", { name: "Start a run" }).click();
  await expectText(region("Preview"), /Valid.*Nodes 10/);
  await session.withFailingRequests(async () => {
    await session.page.getByLabel("TOML").fill(diamond(RUN_NAME, "10 furlongs"));
    await expectText(session.page.getByRole("alert"), /^Line 2:/);
  });
  expect(await session.page.locator(".error-line mark").innerText()).toBe('"10 furlongs"');
  expect(await button("Start run").isDisabled()).toBe(true);
});

test("the fixed experiment is previewed, and starts on the local backend", async () => {
  await session.page.getByLabel("TOML").fill(diamond(RUN_NAME, "10min"));
  await expectText(region("Preview"), /Valid.*Nodes 4/);
  await expect.poll(() => countPixels(canvas(), "grey"), POLL_OPTIONS).toBeGreaterThan(200);
  await session.page.getByRole("radio", { name: "Local" }).check();
  await button("Start run").click();
  await heading(RUN_NAME).waitFor();
  await expectText(
    session.page.getByRole("navigation", { name: "Runs" }),
    /local · olsr · 4 nodes running/i,
  );
});

test("links, MPRs and batteries appear on the map", async () => {
  await expectText(legend(), /MPR [1-4] .*Link 4 .*Battery/);
  for (const color of ["grey", "blue", "green"]) {
    await expect.poll(() => countPixels(canvas(), color), POLL_OPTIONS).toBeGreaterThan(40);
  }
});

test("selecting a flow draws its path", async () => {
  expect(await countPixels(canvas(), "sky")).toBeLessThan(100);
  await region("Flows").getByRole("button", { name: "west → east" }).click();
  await expectText(path(), "east arrives in 2 hops");
  await expect.poll(() => countPixels(canvas(), "sky"), POLL_OPTIONS).toBeGreaterThan(1000);
});

test("cutting a link of that path moves the route", async () => {
  Object.assign(before, await route());
  const middle = between({ x: 0, y: 0 }, PLACES[before.relay] ?? { x: 0, y: 0 }, 0.5);
  await session.page.mouse.click(...(await pixelOf(canvas(), middle)));
  await button("Cut link").click();
  await expectText(legend(), /Link 3 .*Stale 0 .*Cut 1/);
  Object.assign(after, await route());
  expect([before.relay, after.relay].sort()).toEqual([NORTH, "south"]);
  await expectText(path(), `west → ${after.relay} → east arrives`);
  await expectText(region("Events"), /Link cut.*intervention/);
});

test("the wheel zooms the map, the 0 key fits it again, and a button enlarges it", async () => {
  const height = async () => (await canvas().boundingBox())?.height ?? 0;
  await canvas().focus();
  await canvas().hover();
  await session.page.mouse.wheel(0, -200);
  await expect.poll(() => button("Fit the map").isEnabled(), POLL_OPTIONS).toBe(true);
  await canvas().press("0");
  await expect.poll(() => button("Fit the map").isEnabled(), POLL_OPTIONS).toBe(false);
  const usual = await height();
  await button("Enlarge the map").click();
  await expect.poll(height, POLL_OPTIONS).toBeGreaterThan(usual * 1.5);
  await button("Shrink the map").click();
});

test("the link is restored", async () => {
  await button("Restore link").click();
  await expectText(legend(), /Link 4 .*Cut 0/);
});

test("loss is added to the link, and then one direction is cut", async () => {
  await session.page.getByLabel("Loss in percent").fill("1");
  await button("Set").click();
  await expectText(legend(), "Lossy 1");
  await button(`Cut west → ${before.relay}`).click();
  await expectText(legend(), "One-way 1");
  await button("Restore link").click();
  await expectText(legend(), /One-way 0 Cut 0/);
});

test("the keyboard selects a node, whose panel shows its neighbours, routes and power", async () => {
  await canvas().press("Escape");
  for (let press = 0; press < 3; press += 1) await canvas().press("ArrowLeft");
  const panel = region("Node west");
  await expectText(panel, /Willingness 3 Battery \d+% Power [\d.]+ W, modelled/);
  await expectText(panel.getByRole("table", { name: "Neighbours" }), /south (Two-way|1.0% loss)/);
  await expectText(panel.getByRole("table", { name: "Routes" }), /east \S+ 2/);
  await expect.poll(() => chartPoints(region("Power")), POLL_OPTIONS).toBeGreaterThan(2);
});

test("a battery is set", async () => {
  await session.page.getByLabel("Charge in percent").fill("15");
  await button("Set").click();
  await expectText(region("Node west"), /Battery 1[345]%/);
});

test("a node is stopped and started", async () => {
  await button("Stop node").click();
  await expectText(legend(), "Down 1");
  await button("Start node").click();
  await expectText(legend(), "Down 0");
});

test("dragging a node moves it to where it is dropped", async () => {
  const { mouse } = session.page;
  await mouse.move(...(await pixelOf(canvas(), PLACES.west)));
  await mouse.down();
  await mouse.move(...(await pixelOf(canvas(), { x: 250, y: 0 })), { steps: 4 });
  await mouse.up();
  await expectText(path(), "west → east arrives in 1 hop");
  const { nodes } = await controller.read<Snapshot>("runs/1/snapshot?partial=true");
  const errors = nodes.map(({ position }) =>
    Math.hypot((position?.[0] ?? 0) - 250, position?.[1] ?? 0),
  );
  expect(Math.min(...errors)).toBeLessThan(3);
});

test("names with HTML in them are shown as text", async () => {
  await expectText(region("Node west"), NORTH);
  expect(await session.page.title()).toContain(RUN_NAME);
  expect(await session.page.locator("img[src=x], i, b:text-is('bold')").count()).toBe(0);
});

test("the charts gain points, and share a cursor", async () => {
  const titles = ["Delivery", "Delay", "Loss causes", "Control overhead", "Energy use"];
  const points = await chartPoints(region("Energy use"));
  await expect.poll(() => chartPoints(region("Energy use")), POLL_OPTIONS).not.toBe(points);
  for (const title of titles) expect(await chartPoints(region(title)), title).toBeGreaterThan(0);
  await region("Delivery")
    .locator(".u-over")
    .hover({ position: { x: 8, y: 8 } });
  const interval = await region("Delivery").locator(".interval").innerText();
  expect(interval).toMatch(/^0:0/);
  for (const title of titles) await expectText(region(title).locator(".interval"), interval);
});

test("interventions are disabled while the map shows an earlier time", async () => {
  await button("Pause").click();
  await expectText(region("Node west"), "the map shows an earlier time");
  expect(await button("Stop node").count()).toBe(0);
  const paused = await latest();
  await button("Live").click();
  await button("Stop node").waitFor();
  await expect.poll(latest, POLL_OPTIONS).toBeGreaterThan(paused);
});

test("cancelling needs confirmation, and every intervention is stored with the run", async () => {
  await button("Cancel run").click();
  await button("Really cancel?").click();
  await status("cancelled").waitFor();
  const events = await controller.read<RunEvent[]>("runs/1/events");
  const kinds = new Set(events.filter((event) => event.intervention).map(({ kind }) => kind));
  expect([...kinds]).toEqual([
    "link-down",
    "link-up",
    "link-loss",
    "battery",
    "node-down",
    "node-up",
    "move",
    "cancel",
  ]);
});

test("scrubbing shows the route before and after the cut", async () => {
  for (const { at, relay } of [after, before]) {
    await session.page.getByRole("slider", { name: "Time" }).fill(String(at));
    await expectText(path(), `west → ${relay} → east`);
  }
});

test("the URL keeps the run, the time and the selection across a reload", async () => {
  await expect
    .poll(hash, POLL_OPTIONS)
    .toMatch(new RegExp(`^#run=1&t=${before.at}&node=\\d&flow=0$`));
  await session.page.reload();
  await expectText(path(), `west → ${before.relay} → east`);
  await region("Node west").waitFor();
});

test("the replay plays to the end and stops", async () => {
  await session.page.getByLabel("Speed").selectOption("10×");
  await button("Play").click();
  await expectText(path(), "west → east arrives");
  await button("Play").waitFor();
  await expect.poll(hash, POLL_OPTIONS).not.toContain("t=");
});

test("while the controller is down, the data stays visible and is marked stale", async () => {
  await session.open("#");
  await controller.startRun(diamond("cut short", "10min"), "local");
  await heading("cut short").waitFor();
  await expectText(legend(), "Link 4");
  await session.withFailingRequests(async () => {
    await controller.stop("SIGKILL");
    await staleNotice().first().waitFor();
    await expectText(legend(), "Link 4");
    await controller.start();
    await status("interrupted").waitFor();
    await expect.poll(() => staleNotice().count(), POLL_OPTIONS).toBe(0);
  });
  await expectText(session.page.getByRole("alert"), "Error:");
});

test("the page follows the next run, and shows its unknown metrics as dashes", async () => {
  await controller.simulate(
    'name = "quiet"\nduration = "9s"\nnodes.count = 2\nmobility = { model = "line", spacing = 9 }',
  );
  await heading("quiet").waitFor();
  await status("completed").waitFor();
  await expectText(
    session.page.locator(".headlines"),
    "Delivery ratio – no packets offered Mean delay –",
  );
  await expectText(region("Delivery"), "No packets offered");
});

test("two runs are compared", async () => {
  await controller.simulate(diamond("simulated", "30s", "olsrv2"));
  await view("Compare").click();
  for (const name of ["#1 ", "#4 "]) await session.page.getByRole("checkbox", { name }).check();
  await expectText(
    region("Metrics"),
    /local · olsr sim · olsrv2.*Delivery ratio [\d.]+% [\d.]+% \([+−][\d.]+%\)/,
  );
  await expectText(region("Control overhead"), /#1 olsr .*#4 olsrv2/);
  for (const color of ["blue", "orange"]) {
    await expect
      .poll(() => countPixels(region("Control overhead").locator("canvas"), color), POLL_OPTIONS)
      .toBeGreaterThan(30);
  }
  await expect.poll(hash, POLL_OPTIONS).toBe("#view=compare&runs=1,4");
});

test("a run's page lists every metric of the controller's catalog that has a value", async () => {
  const catalog = await controller.read<MetricDefinition[]>("metrics");
  const summary = await controller.read<Summary>("runs/4");
  const known = catalog.filter((metric) => valueIn(summary, metric) !== null);
  expect(known.length).toBeGreaterThan(20);
  await session.open("#run=4");
  await session.page.getByRole("checkbox", { name: "All metrics" }).check();
  await expectText(region("More metrics"), /Routing load \(.*?\) [\d.]+/);
  for (const metric of known) {
    const value = formatValue(metric, valueIn(summary, metric)).replace(/\s/g, " ");
    if (metric.headline)
      await expectText(session.page.locator(".headlines"), `${metric.label} ${value}`);
    else await expectText(region("More metrics"), `${metricLabel(metric)} ${value}`);
  }
});

test("a URL with an unknown run shows that the run does not exist", async () => {
  await session.withFailingRequests(async () => {
    await session.open("#run=99");
    await heading("There is no run 99").waitFor();
    await session.page.getByRole("link", { name: "Follow the newest run" }).click();
    await heading("simulated").waitFor();
  });
});

session.end();
