import { expect, test } from "vitest";

import { DELIVERY, heights, intervalAt, OVERHEAD, steps } from "../../src/charts/plots";
import { series } from "./fixtures";

test("an interval with nothing offered is a gap, and one with nothing delivered is zero", () => {
  const traffic = { offered: [0, 4, 4], delivered: [0, 0, 3], reachable: [0, 2, 4] };
  expect(heights(DELIVERY, series({ time_s: [1, 2, 3], ...traffic }))).toEqual([
    [null, 0, 0.75],
    [null, 0.5, 1],
  ]);
});

test("the layers of overhead stack up to the total", () => {
  const control = { control_bytes_per_s: [100], hello_bytes_per_s: [50], tc_bytes_per_s: [20] };
  expect(heights(OVERHEAD, series({ time_s: [1], ...control }))).toEqual([[50], [70], [100]]);
});

test("overhead that is not known by type is all other", () => {
  const control = { control_bytes_per_s: [90], hello_bytes_per_s: [null], tc_bytes_per_s: [null] };
  expect(heights(OVERHEAD, series({ time_s: [1], ...control }))).toEqual([[null], [null], [90]]);
});

test("a value after a gap is drawn across its whole interval", () => {
  expect(steps([2, 4], [[null, 7]])).toEqual([
    [0, 2, 2, 4],
    [null, null, 7, 7],
  ]);
});

test("a time belongs to the interval that ends at or after it", () => {
  expect([0, 2, 2.1, 5.1].map((time) => intervalAt([2, 4, 5], time))).toEqual([0, 0, 1, null]);
});
