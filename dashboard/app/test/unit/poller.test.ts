import { afterEach, beforeEach, expect, test, vi } from "vitest";

import { ApiError } from "../../src/api/client";
import { Poller, RETRY_MS, type Source } from "../../src/live/poller";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const after = (milliseconds: number, value?: unknown) => () =>
  new Promise((resolve) => setTimeout(resolve, milliseconds, value));

function startPoller(source: Source<unknown>) {
  const observer = { onValue: vi.fn(), onError: vi.fn() };
  const poller = new Poller(source, observer);
  poller.refresh();
  return { poller, ...observer };
}

test("a slow load is never overlapped by the next", async () => {
  const load = vi.fn(after(5000));
  startPoller({ load, pollDelayMs: () => 500 });
  await vi.advanceTimersByTimeAsync(5499);
  expect(load).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1);
  expect(load).toHaveBeenCalledTimes(2);
});

test("a failure is reported and retried", async () => {
  const load = vi.fn().mockRejectedValueOnce("offline").mockResolvedValue("back");
  const { onValue, onError } = startPoller({ load });
  await vi.advanceTimersByTimeAsync(RETRY_MS);
  expect(onError.mock.calls).toEqual([["offline"]]);
  expect(onValue.mock.calls).toEqual([["back"]]);
});

test("an invalid request is not retried", async () => {
  const load = vi.fn().mockRejectedValue(new ApiError("bad request", 400));
  startPoller({ load });
  await vi.advanceTimersByTimeAsync(10 * RETRY_MS);
  expect(load).toHaveBeenCalledTimes(1);
});

test("a response that arrives after `stop` is dropped", async () => {
  const { poller, onValue } = startPoller({ load: after(5000), pollDelayMs: () => 500 });
  poller.stop();
  await vi.runAllTimersAsync();
  expect(onValue).not.toHaveBeenCalled();
});

test("scrubbing loads only the first time and the last", async () => {
  const { poller, onValue } = startPoller({ load: after(100, 0) });
  for (const time of [1, 2, 3]) poller.refresh({ load: after(100, time) });
  await vi.runAllTimersAsync();
  expect(onValue.mock.calls).toEqual([[0], [3]]);
});

test("an expensive source that is refreshed constantly loads for a fifth of the time", async () => {
  const load = vi.fn(after(200));
  const { poller } = startPoller({ load, expensive: true });
  for (let tick = 0; tick < 99; tick += 1) {
    await vi.advanceTimersByTimeAsync(100);
    poller.refresh();
  }
  expect(load).toHaveBeenCalledTimes(10);
});

test("a source that is no longer expensive skips the cooldown", async () => {
  const { poller, onValue } = startPoller({ load: after(1000, "running"), expensive: true });
  await vi.advanceTimersByTimeAsync(1000);
  poller.refresh({ load: after(10, "final") });
  await vi.advanceTimersByTimeAsync(10);
  expect(onValue.mock.calls).toEqual([["running"], ["final"]]);
});

test("each load receives the previous value", async () => {
  const { onValue } = startPoller({
    load: (previous) => Promise.resolve(Number(previous) + 1),
    pollDelayMs: () => 500,
  });
  await vi.advanceTimersByTimeAsync(1000);
  expect(onValue.mock.calls).toEqual([[1], [2], [3]]);
});
