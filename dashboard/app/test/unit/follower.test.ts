import { afterEach, beforeEach, expect, test, vi } from "vitest";

import { Refusal } from "../../src/api/client";
import { Follower, RETRY_MS, type Source } from "../../src/live/follower";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const after = (milliseconds: number, value?: unknown) => () =>
  new Promise((resolve) => setTimeout(resolve, milliseconds, value));

function follow(source: Source<unknown>) {
  const observer = { onValue: vi.fn(), onError: vi.fn() };
  const follower = new Follower(source, observer);
  follower.renew();
  return { follower, ...observer };
}

test("a slow load is never overlapped by the next", async () => {
  const load = vi.fn(after(5000));
  follow({ load, pauseMs: () => 500 });
  await vi.advanceTimersByTimeAsync(5499);
  expect(load).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1);
  expect(load).toHaveBeenCalledTimes(2);
});

test("a failure is reported and tried again", async () => {
  const load = vi.fn().mockRejectedValueOnce("away").mockResolvedValue("back");
  const { onValue, onError } = follow({ load });
  await vi.advanceTimersByTimeAsync(RETRY_MS);
  expect(onError.mock.calls).toEqual([["away"]]);
  expect(onValue.mock.calls).toEqual([["back"]]);
});

test("a request that is itself at fault is not sent again", async () => {
  const load = vi.fn().mockRejectedValue(new Refusal("it was not kept", 400));
  follow({ load });
  await vi.advanceTimersByTimeAsync(10 * RETRY_MS);
  expect(load).toHaveBeenCalledTimes(1);
});

test("an answer that comes after the stop is dropped", async () => {
  const { follower, onValue } = follow({ load: after(5000), pauseMs: () => 500 });
  follower.stop();
  await vi.runAllTimersAsync();
  expect(onValue).not.toHaveBeenCalled();
});

test("scrubbing loads the time at which it began and the one at which it ended", async () => {
  const { follower, onValue } = follow({ load: after(100, 0) });
  for (const time of [1, 2, 3]) follower.renew({ load: after(100, time) });
  await vi.runAllTimersAsync();
  expect(onValue.mock.calls).toEqual([[0], [3]]);
});

test("a dear source that is renewed all the time takes a fifth of it", async () => {
  const load = vi.fn(after(200));
  const { follower } = follow({ load, dear: true });
  for (let tick = 0; tick < 99; tick += 1) {
    await vi.advanceTimersByTimeAsync(100);
    follower.renew();
  }
  expect(load).toHaveBeenCalledTimes(10);
});

test("a source that ceases to be dear is loaded at once", async () => {
  const { follower, onValue } = follow({ load: after(1000, "running"), dear: true });
  await vi.advanceTimersByTimeAsync(1000);
  follower.renew({ load: after(10, "final") });
  await vi.advanceTimersByTimeAsync(10);
  expect(onValue.mock.calls).toEqual([["running"], ["final"]]);
});

test("a load is given the value before it", async () => {
  const { onValue } = follow({
    load: (previous) => Promise.resolve(Number(previous) + 1),
    pauseMs: () => 500,
  });
  await vi.advanceTimersByTimeAsync(1000);
  expect(onValue.mock.calls).toEqual([[1], [2], [3]]);
});
