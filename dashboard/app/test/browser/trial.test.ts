/** A trial on a local fleet, from its start to its replay, and the controller's restart. */

import { expect, test, vi } from "vitest";

import type { Details, FlowPath, RunEvent, Snapshot, Standing } from "../../src/api/types";
import { between } from "../../src/map/geometry";
import { bundleBytes } from "../bundle";
import { pixelsOf } from "../chromium";
import { chartPoints, PATIENCE, shows, Visit } from "../visit";
import { diamond, NORTH, pixelOf, PLACES } from "./diamond";

const RUN_NAME = "<img src=x onerror=alert(1)> & <b>bold</b>";

const visit = new Visit();
const { controller, button, canvas, heading, region, status, view } = visit;
const legend = () => visit.page.getByRole("list", { name: "Map legend" });
const path = () => visit.page.getByLabel("Path", { exact: true });
const staleNotice = () => visit.page.getByRole("alert").filter({ hasText: "stale" });
const address = () => new URL(visit.page.url()).hash;
const latest = async () =>
  Math.floor((await controller.read<Standing>("runs/1/progress")).latest_s);

/** The relays of the flow before and after the cut, and a second at which it took each. */
const before = { relay: "", at: 0 };
const after = { relay: "", at: 0 };

/** The relay by which the flow next arrives, as the API tells it, and when. */
function route(): Promise<typeof before> {
  return vi.waitFor(async () => {
    const { outcome, nodes, time_s: at } = await controller.read<FlowPath>("runs/1/flows/0/path");
    expect(outcome).toBe("arrives");
    const details = await controller.read<Details>("runs/1/details");
    return { relay: details.nodes[nodes[1] ?? -1]?.name ?? "", at };
  }, PATIENCE);
}

test("an empty database is said to have no runs", async () => {
  await visit.open();
  await heading("No runs yet").waitFor();
});

test("the bundle is under 300 KB gzipped", async () => {
  expect(await bundleBytes(controller.origin)).toBeLessThan(300_000);
});

test("a fault in an experiment is shown in its place, and keeps it from starting", async () => {
  await visit.page.getByRole("link", { name: "Start a run" }).click();
  await shows(region("Preview"), /Valid.*Nodes 10/);
  await visit.withFailingRequests(async () => {
    await visit.page.getByLabel("TOML").fill(diamond(RUN_NAME, "10 furlongs"));
    await shows(visit.page.getByRole("alert"), /^Line 2:/);
  });
  expect(await visit.page.locator(".faulty mark").innerText()).toBe('"10 furlongs"');
  expect(await button("Start run").isDisabled()).toBe(true);
});

test("the mended experiment is previewed, and starts on the local backend", async () => {
  await visit.page.getByLabel("TOML").fill(diamond(RUN_NAME, "10min"));
  await shows(region("Preview"), /Valid.*Nodes 4/);
  await expect.poll(() => pixelsOf(canvas(), "grey"), PATIENCE).toBeGreaterThan(200);
  await visit.page.getByRole("radio", { name: "Local" }).check();
  await button("Start run").click();
  await heading(RUN_NAME).waitFor();
  await shows(
    visit.page.getByRole("navigation", { name: "Runs" }),
    /local · olsr · 4 nodes running/i,
  );
});

test("links, MPRs and batteries appear on the map", async () => {
  await shows(legend(), /MPR [1-4] .*Link 4 .*Battery/);
  for (const color of ["grey", "blue", "green"]) {
    await expect.poll(() => pixelsOf(canvas(), color), PATIENCE).toBeGreaterThan(40);
  }
});

test("choosing a flow draws its path", async () => {
  expect(await pixelsOf(canvas(), "sky")).toBeLessThan(100);
  await region("Flows").getByRole("button", { name: "west → east" }).click();
  await shows(path(), "east arrives in 2 hops");
  await expect.poll(() => pixelsOf(canvas(), "sky"), PATIENCE).toBeGreaterThan(1000);
});

test("cutting a link of that path moves the route", async () => {
  Object.assign(before, await route());
  const middle = between({ x: 0, y: 0 }, PLACES[before.relay] ?? { x: 0, y: 0 }, 0.5);
  await visit.page.mouse.click(...(await pixelOf(canvas(), middle)));
  await button("Cut link").click();
  await shows(legend(), /Link 3 .*Gone, still believed 0 .*Cut 1/);
  Object.assign(after, await route());
  expect([before.relay, after.relay].sort()).toEqual([NORTH, "south"]);
  await shows(path(), `west → ${after.relay} → east arrives`);
  await shows(region("Events"), /Link cut.*intervention/);
});

test("the wheel zooms the map, which a key fits again, and a button enlarges it", async () => {
  const height = async () => (await canvas().boundingBox())?.height ?? 0;
  await canvas().focus();
  await canvas().hover();
  await visit.page.mouse.wheel(0, -200);
  await expect.poll(() => button("Fit the map").isEnabled(), PATIENCE).toBe(true);
  await canvas().press("0");
  await expect.poll(() => button("Fit the map").isEnabled(), PATIENCE).toBe(false);
  const usual = await height();
  await button("Enlarge the map").click();
  await expect.poll(height, PATIENCE).toBeGreaterThan(usual * 1.5);
  await button("Shrink the map").click();
});

test("the link is restored", async () => {
  await button("Restore link").click();
  await shows(legend(), /Link 4 .*Cut 0/);
});

test("loss is added to it, and then one direction is cut", async () => {
  await visit.page.getByLabel("Loss in percent").fill("1");
  await button("Set").click();
  await shows(legend(), "Lossy 1");
  await button(`Cut west → ${before.relay}`).click();
  await shows(legend(), "One-way 1");
  await button("Restore link").click();
  await shows(legend(), /One-way 0 Cut 0/);
});

test("the keyboard reaches a node, whose panel has its neighbours, routes and power", async () => {
  await canvas().press("Escape");
  for (let press = 0; press < 3; press += 1) await canvas().press("ArrowLeft");
  const panel = region("Node west");
  await shows(panel, /Willingness 3 Battery \d+% Power [\d.]+ W, modelled/);
  await shows(panel.getByRole("table", { name: "Neighbours" }), /south (Two-way|1.0% loss)/);
  await shows(panel.getByRole("table", { name: "Routes" }), /east \S+ 2/);
  await expect.poll(() => chartPoints(region("Power")), PATIENCE).toBeGreaterThan(2);
});

test("a battery is set", async () => {
  await visit.page.getByLabel("Charge in percent").fill("15");
  await button("Set").click();
  await shows(region("Node west"), /Battery 1[345]%/);
});

test("a node is stopped and started", async () => {
  await button("Stop node").click();
  await shows(legend(), "Down 1");
  await button("Start node").click();
  await shows(legend(), "Down 0");
});

test("a node is dragged to where the pointer lets go", async () => {
  const { mouse } = visit.page;
  await mouse.move(...(await pixelOf(canvas(), PLACES.west)));
  await mouse.down();
  await mouse.move(...(await pixelOf(canvas(), { x: 250, y: 0 })), { steps: 4 });
  await mouse.up();
  await shows(path(), "west → east arrives in 1 hop");
  const { nodes } = await controller.read<Snapshot>("runs/1/snapshot?partial=true");
  const away = nodes.map(({ position }) =>
    Math.hypot((position?.[0] ?? 0) - 250, position?.[1] ?? 0),
  );
  expect(Math.min(...away)).toBeLessThan(3);
});

test("names with HTML in them are shown as text", async () => {
  await shows(region("Node west"), NORTH);
  expect(await visit.page.title()).toContain(RUN_NAME);
  expect(await visit.page.locator("img[src=x], i, b:text-is('bold')").count()).toBe(0);
});

test("the charts gain points, and share a cursor", async () => {
  const titles = ["Delivery", "Delay", "Loss causes", "Control overhead", "Energy use"];
  const points = await chartPoints(region("Energy use"));
  await expect.poll(() => chartPoints(region("Energy use")), PATIENCE).not.toBe(points);
  for (const title of titles) expect(await chartPoints(region(title)), title).toBeGreaterThan(0);
  await region("Delivery")
    .locator(".u-over")
    .hover({ position: { x: 8, y: 8 } });
  const interval = await region("Delivery").locator(".interval").innerText();
  expect(interval).toMatch(/^0:0/);
  for (const title of titles) await shows(region(title).locator(".interval"), interval);
});

test("the past of a running run takes no interventions", async () => {
  await button("Pause").click();
  await shows(region("Node west"), "this is the past");
  expect(await button("Stop node").count()).toBe(0);
  const paused = await latest();
  await button("Live").click();
  await button("Stop node").waitFor();
  await expect.poll(latest, PATIENCE).toBeGreaterThan(paused);
});

test("the cancel button asks once, and every intervention is stored with the run", async () => {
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
    await visit.page.getByRole("slider", { name: "Time" }).fill(String(at));
    await shows(path(), `west → ${relay} → east`);
  }
});

test("the address holds the run, the time and the selection across a reload", async () => {
  await expect
    .poll(address, PATIENCE)
    .toMatch(new RegExp(`^#run=1&t=${before.at}&node=\\d&flow=0$`));
  await visit.page.reload();
  await shows(path(), `west → ${before.relay} → east`);
  await region("Node west").waitFor();
});

test("the replay plays to the end and stops", async () => {
  await visit.page.getByLabel("Speed").selectOption("10×");
  await button("Play").click();
  await shows(path(), "west → east arrives");
  await button("Play").waitFor();
  await expect.poll(address, PATIENCE).not.toContain("t=");
});

test("the data is called stale, and stays in sight, while the controller is away", async () => {
  await visit.open("#");
  await controller.startRun(diamond("cut short", "10min"), "local");
  await heading("cut short").waitFor();
  await shows(legend(), "Link 4");
  await visit.withFailingRequests(async () => {
    await controller.stop("SIGKILL");
    await staleNotice().first().waitFor();
    await shows(legend(), "Link 4");
    await controller.start();
    await status("interrupted").waitFor();
    await expect.poll(() => staleNotice().count(), PATIENCE).toBe(0);
  });
  await shows(visit.page.getByRole("alert"), "Error:");
});

test("the page follows the next run, and what is not known of it is a dash", async () => {
  await controller.simulate(
    'name = "quiet"\nduration = "9s"\nnodes.count = 2\nmobility = { model = "line", spacing = 9 }',
  );
  await heading("quiet").waitFor();
  await status("completed").waitFor();
  await shows(
    visit.page.locator(".headlines"),
    "Delivered (PDR) – no packets offered Mean delay –",
  );
  await shows(region("Delivery"), "No packets offered");
});

test("two runs are compared", async () => {
  await controller.simulate(diamond("simulated", "30s", "olsrv2"));
  await view("Compare").click();
  for (const name of ["#1 ", "#4 "]) await visit.page.getByRole("checkbox", { name }).check();
  await shows(
    region("Figures"),
    /local · olsr sim · olsrv2.*Delivery ratio [\d.]+% [\d.]+% \([+−][\d.]+%\)/,
  );
  await shows(region("Control overhead"), /#1 olsr .*#4 olsrv2/);
  for (const color of ["blue", "orange"]) {
    await expect
      .poll(() => pixelsOf(region("Control overhead").locator("canvas"), color), PATIENCE)
      .toBeGreaterThan(30);
  }
  await expect.poll(address, PATIENCE).toBe("#view=compare&runs=1,4");
});

test("an address with an unknown run says so", async () => {
  await visit.withFailingRequests(async () => {
    await visit.open("#run=99");
    await heading("There is no run 99").waitFor();
    await visit.page.getByRole("link", { name: "Follow the newest run" }).click();
    await heading("simulated").waitFor();
  });
});

visit.end();
