import { afterEach, beforeEach, expect, test, vi } from "vitest";

import { api } from "../../src/api/client";
import type { Summary } from "../../src/api/types";
import { poll, RETRY_MS } from "../../src/live/poll";
import { runSource } from "../../src/live/sources";
import { series, summary } from "./fixtures";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const observe = () => ({ onValue: vi.fn(), onError: vi.fn() });
const slowly = () => new Promise((resolve) => setTimeout(resolve, 5000));

/** A controller that gives these summaries in turn. */
function controllerWith(...summaries: Partial<Summary>[]) {
  return {
    ...api,
    summary: vi.fn(() => Promise.resolve(summary(summaries.shift()))),
    details: vi.fn(() => Promise.resolve({ experiment: "", nodes: [], flows: [] })),
    snapshot: vi.fn(() => Promise.resolve({ time_s: 0, nodes: [], links: [] })),
    series: vi.fn(() => Promise.resolve(series({}))),
  };
}

test("a slow load is never overlapped by the next", async () => {
  const load = vi.fn(slowly);
  poll({ load, pauseMs: () => 500 }, observe());
  await vi.advanceTimersByTimeAsync(5499);
  expect(load).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1);
  expect(load).toHaveBeenCalledTimes(2);
});

test("a failure is reported and tried again", async () => {
  const observer = observe();
  const load = vi.fn().mockRejectedValueOnce("away").mockResolvedValue("back");
  poll({ load, pauseMs: () => null }, observer);
  await vi.advanceTimersByTimeAsync(RETRY_MS);
  expect(observer.onError.mock.calls).toEqual([["away"]]);
  expect(observer.onValue.mock.calls).toEqual([["back"]]);
});

test("an answer that comes after the stop is dropped", async () => {
  const observer = observe();
  poll({ load: slowly, pauseMs: () => 500 }, observer)();
  await vi.runAllTimersAsync();
  expect(observer.onValue).not.toHaveBeenCalled();
});

test("a run is loaded in full once more when it ends, and then left alone", async () => {
  const controller = controllerWith({}, { status: "cancelled" });
  poll(runSource(controller, 1), observe());
  await vi.runAllTimersAsync();
  expect(controller.summary).toHaveBeenCalledTimes(2);
  expect(controller.series).toHaveBeenCalledTimes(2);
});

test("the map and charts are fetched once a sample, and the details once", async () => {
  const controller = controllerWith({ elapsed_s: 1 }, { elapsed_s: 1.5 }, { elapsed_s: 2 });
  poll(runSource(controller, 1), observe());
  await vi.advanceTimersByTimeAsync(1000);
  expect(controller.summary).toHaveBeenCalledTimes(3);
  expect(controller.snapshot).toHaveBeenCalledTimes(2);
  expect(controller.details).toHaveBeenCalledTimes(1);
});
