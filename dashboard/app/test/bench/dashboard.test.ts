/**
 * Measures the dashboard's speed in Chromium without a GPU, against a real controller. It prints
 * the results and asserts none. `BENCH_TRIAL=1` shortens the runs, to test the benchmark itself.
 */

import { setTimeout as sleep } from "node:timers/promises";

import { afterAll, test } from "vitest";

import type { RunProgress } from "../../src/api/types";
import { clock } from "../../src/format";
import { bundleBytes } from "../bundle";
import { BrowserSession, expectText } from "../session";
import { firstShownTimes, instrument, paints } from "./timings";

const TRIAL = process.env.BENCH_TRIAL === "1";
const [LIVE_S, LARGE_S, LONG_S] = TRIAL ? [8, 14, 60] : [60, 40, 3600];
const SEEKS = 20;
const OPENINGS = 5;

const session = new BrowserSession();
const { controller, button, canvas } = session;
const results: string[] = [];
afterAll(() => void process.stdout.write(`\n${results.join("\n")}\n\n`));

function report(what: string, milliseconds: number[]): void {
  const sorted = [...milliseconds].sort((one, other) => one - other);
  const [median, worst] = [sorted[sorted.length >> 1], sorted.at(-1)].map((each) =>
    Math.round(each ?? NaN),
  );
  results.push(`${what}: median ${median ?? ""} ms, worst ${worst ?? ""} ms, of ${sorted.length}`);
}

/** A random-waypoint experiment with 50 nodes per square kilometre. */
function randomWaypoints(nodes: number, seconds: number): string {
  const side = Math.round(1000 * Math.sqrt(nodes / 50));
  return `duration = ${seconds}
nodes.count = ${nodes}
protocol.name = "olsr"
battery = { capacity = "10Wh", charge = [0.1, 1] }
mobility = { model = "random-waypoint", area = [${side}, ${side}], speed = [1, 10] }
traffic = [{ count = 10, rate = 4, start = "2s" }]`;
}

/**
 * Waits until the map has shown `second`, and returns the wall-clock time at which it first did.
 */
async function waitUntilShown(second: number): Promise<number> {
  for (;;) {
    const time = (await firstShownTimes(session.page)).map[`at ${clock(second)}`];
    if (time !== undefined) return time;
    await sleep(50);
  }
}

test("bundle", async () => {
  await instrument(session.page);
  results.push(`Bundle: ${((await bundleBytes(controller.origin)) / 1000).toFixed(1)} KB gzipped`);
});

test("from the database to the screen", async () => {
  const run = await controller.startRun(randomWaypoints(10, LIVE_S + 5), "local");
  await session.open(`#run=${run}`);
  await expectText(session.region("Network"), /at 0:0[2-9]/);
  // Take the last poll that did not yet see a second as the time it was stored, which errs on the
  // slow side.
  const stored = new Map<number, number>();
  let known = Infinity;
  let asked = 0;
  while (stored.size < LIVE_S) {
    await sleep(20);
    const asking = Date.now();
    const progress = await controller.read<RunProgress>(`runs/${run}/progress`);
    if (progress.status !== "running") break;
    const second = Math.floor(progress.latest_s);
    if (second > known) stored.set(second, asked);
    known = second;
    asked = asking;
  }
  await session.status("completed").waitFor();
  const seen = await firstShownTimes(session.page);
  for (const part of ["map", "chart"] as const) {
    // If the page skipped a second, that second's data appears with a later one.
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
  await session.open(
    `#run=${await controller.simulate(randomWaypoints(500, LARGE_S))}&t=${TRIAL ? 5 : 15}`,
  );
  await canvas().waitFor();
  await button("Play").click();
  await sleep(1000);
  const { mouse } = session.page;
  const spanMs = TRIAL ? 3000 : 10_000;
  async function measure(what: string, step: (elapsedMs: number) => Promise<void>): Promise<void> {
    const start = Date.now();
    while (Date.now() - start < spanMs) await step(Date.now() - start);
    const times = (await paints(session.page)).filter(
      (time) => time >= start && time < start + spanMs,
    );
    const longest = Math.max(...times.slice(1).map((time, index) => time - (times[index] ?? time)));
    results.push(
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
  const run = await controller.simulate(randomWaypoints(100, LONG_S));
  const openings: number[] = [];
  const seeks: number[] = [];
  for (let opening = 0; opening < OPENINGS; opening += 1) {
    await session.page.goto("about:blank");
    const start = Date.now();
    await session.open(`#run=${run}`);
    await session.region("Delivery").waitFor();
    const mapAt = await waitUntilShown(LONG_S);
    await sleep(200);
    openings.push(
      Math.max(mapAt, ...Object.values((await firstShownTimes(session.page)).chart)) - start,
    );
  }
  for (let seek = 1; seek <= SEEKS; seek += 1) {
    // Seek back and forth, and never to the same second twice.
    const second = Math.floor((((seek * 8) % (SEEKS + 1)) / (SEEKS + 1)) * LONG_S);
    const start = Date.now();
    await session.page.getByRole("slider").fill(String(second));
    seeks.push((await waitUntilShown(second)) - start);
  }
  report(`${clock(LONG_S)} of 100 nodes opens, from a blank tab to the map and charts`, openings);
  report(`${clock(LONG_S)} of 100 nodes seeks`, seeks);
});
