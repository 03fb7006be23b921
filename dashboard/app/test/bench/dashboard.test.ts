/**
 * The dashboard's speed, in Chromium without a GPU, against a real controller. It prints its figures
 * and asserts none. `BENCH_TRIAL=1` shortens the runs, to try the benchmark itself.
 */

import { setTimeout as sleep } from "node:timers/promises";

import { afterAll, test } from "vitest";

import type { Standing } from "../../src/api/types";
import { clock } from "../../src/format";
import { bundleBytes } from "../bundle";
import { shows, Visit } from "../visit";
import { instrument, paints, sightings } from "./instruments";

const TRIAL = process.env.BENCH_TRIAL === "1";
const [LIVE_S, CROWD_S, LONG_S] = TRIAL ? [8, 14, 60] : [60, 40, 3600];
const SEEKS = 20;
const OPENINGS = 5;

const visit = new Visit();
const { controller, button, canvas } = visit;
const figures: string[] = [];
afterAll(() => void process.stdout.write(`\n${figures.join("\n")}\n\n`));

function report(what: string, milliseconds: number[]): void {
  const sorted = [...milliseconds].sort((one, other) => one - other);
  const [median, worst] = [sorted[sorted.length >> 1], sorted.at(-1)].map((each) =>
    Math.round(each ?? NaN),
  );
  figures.push(`${what}: median ${median ?? ""} ms, worst ${worst ?? ""} ms, of ${sorted.length}`);
}

/** Random waypoints at the density of 50 nodes to a square kilometre. */
function crowd(nodes: number, seconds: number): string {
  const side = Math.round(1000 * Math.sqrt(nodes / 50));
  return `duration = ${seconds}
nodes.count = ${nodes}
protocol.name = "olsr"
battery = { capacity = "10Wh", charge = [0.1, 1] }
mobility = { model = "random-waypoint", area = [${side}, ${side}], speed = [1, 10] }
traffic = [{ count = 10, rate = 4, start = "2s" }]`;
}

/** When the map was first painted with that second, since the page was loaded. */
async function sighted(second: number): Promise<number> {
  for (;;) {
    const time = (await sightings(visit.page)).map[`at ${clock(second)}`];
    if (time !== undefined) return time;
    await sleep(50);
  }
}

test("bundle", async () => {
  await instrument(visit.page);
  figures.push(`Bundle: ${((await bundleBytes(controller.origin)) / 1000).toFixed(1)} KB gzipped`);
});

test("from the database to the screen", async () => {
  const run = await controller.startRun(crowd(10, LIVE_S + 5), "local");
  await visit.open(`#run=${run}`);
  await shows(visit.region("Network"), /at 0:0[2-9]/);
  // A second counts as stored from the last time at which it was seen not to be.
  const stored = new Map<number, number>();
  let [known, asked] = [Infinity, 0];
  while (stored.size < LIVE_S) {
    await sleep(20);
    const asking = Date.now();
    const standing = await controller.read<Standing>(`runs/${run}/progress`);
    if (standing.status !== "running") break;
    const second = Math.floor(standing.latest_s);
    if (second > known) stored.set(second, asked);
    [known, asked] = [second, asking];
  }
  await visit.status("completed").waitFor();
  const seen = await sightings(visit.page);
  for (const part of ["map", "chart"] as const) {
    // A second that was skipped reaches the screen with the next.
    const delays = [...stored].map(([second, at]) => {
      const times = [0, 1, 2, 3].map(
        (later) => seen[part][`at ${clock(second + later)}`] ?? Infinity,
      );
      return Math.min(...times) - at;
    });
    report(`A stored sample of 10 local agents reaches the ${part}`, delays);
  }
});

test("500 nodes", async () => {
  await visit.open(`#run=${await controller.simulate(crowd(500, CROWD_S))}&t=${TRIAL ? 5 : 15}`);
  await canvas().waitFor();
  await button("Play").click();
  await sleep(1000);
  const { mouse } = visit.page;
  const spanMs = TRIAL ? 3000 : 10_000;
  async function measure(what: string, step: (elapsedMs: number) => Promise<void>): Promise<void> {
    const start = Date.now();
    while (Date.now() - start < spanMs) await step(Date.now() - start);
    const times = (await paints(visit.page)).filter(
      (time) => time >= start && time < start + spanMs,
    );
    const longest = Math.max(...times.slice(1).map((time, index) => time - (times[index] ?? time)));
    figures.push(
      `500 nodes, ${what}: ${(times.length / (spanMs / 1000)).toFixed(1)} frames a second, longest ${longest} ms`,
    );
  }
  await measure("playing", () => sleep(100));
  for (let step = 0; step < 2; step += 1) await button("Zoom in").click();
  await mouse.move(600, 400);
  await mouse.down();
  await measure("playing, zoomed in and panning", (elapsedMs) =>
    mouse.move(600 + 150 * Math.sin(elapsedMs / 300), 400 + 80 * Math.cos(elapsedMs / 300)),
  );
  await mouse.up();
});

test("a long run", async () => {
  const run = await controller.simulate(crowd(100, LONG_S));
  const [openings, seeks]: [number[], number[]] = [[], []];
  for (let opening = 0; opening < OPENINGS; opening += 1) {
    await visit.page.goto("about:blank");
    const start = Date.now();
    await visit.open(`#run=${run}`);
    await visit.region("Delivery").waitFor();
    const mapAt = await sighted(LONG_S);
    await sleep(200);
    openings.push(Math.max(mapAt, ...Object.values((await sightings(visit.page)).chart)) - start);
  }
  for (let seek = 1; seek <= SEEKS; seek += 1) {
    // Back and forth, and never to one second twice.
    const second = Math.floor((((seek * 8) % (SEEKS + 1)) / (SEEKS + 1)) * LONG_S);
    const start = Date.now();
    await visit.page.getByRole("slider").fill(String(second));
    seeks.push((await sighted(second)) - start);
  }
  report(`${clock(LONG_S)} of 100 nodes opens, from a blank tab to the map and charts`, openings);
  report(`${clock(LONG_S)} of 100 nodes seeks`, seeks);
});
