import { expect, test } from "vitest";

import { heights, intervalAt, overlay, steps } from "../../src/charts/plot";
import { delay, delivery, losses, overhead } from "../../src/charts/plots";
import { series } from "./fixtures";

test("an interval with nothing offered is a gap, and one with nothing delivered is zero", () => {
  const traffic = { offered: [0, 4, 4], delivered: [0, 0, 3], reachable: [0, 2, 4] };
  expect(heights(delivery(series({ time_s: [1, 2, 3], ...traffic })))).toEqual([
    [null, 0, 0.75],
    [null, 0.5, 1],
  ]);
});

test("the stacked overhead traces add up to the total", () => {
  const control = { control_bytes_per_s: [100], hello_bytes_per_s: [50], tc_bytes_per_s: [20] };
  expect(heights(overhead(series({ time_s: [1], ...control })))).toEqual([[50], [70], [100]]);
});

test("a protocol without HELLO or TC counts shows only its total overhead", () => {
  const control = { control_bytes_per_s: [90], hello_bytes_per_s: [null], tc_bytes_per_s: [null] };
  const { traces } = overhead(series({ time_s: [1], ...control }));
  expect(traces).toMatchObject([{ label: "Total", values: [90] }]);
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

test("without a schedule, the reachable share is unknown rather than zero", () => {
  const traffic = { offered: [4], delivered: [3], reachable: [] };
  expect(heights(delivery(series({ time_s: [1], ...traffic })))).toEqual([[0.75], [null]]);
});

test("every lost packet is in a trace, even if the dashboard does not know its cause", () => {
  const lost = { no_route: [2, 0], unknown: [1, 0], gremlins: [1, 0] };
  const { traces } = losses(series({ time_s: [1, 2], offered: [8, 0], losses: lost }));
  expect(traces).toMatchObject([
    { label: "No route", values: [0.25, null] },
    { label: "Unknown, gremlins", values: [0.25, null] },
  ]);
});

test("overlaid runs keep their own intervals, and the shorter run's line ends early", () => {
  const runs = [
    series({ time_s: [2, 4], delay_ms: [1, 2] }),
    series({ time_s: [3, 6], delay_ms: [7, 8] }),
  ];
  expect(overlay(runs.map(delay))).toEqual({
    ends: [2, 3, 4, 6],
    columns: [
      [1, 2, 2, null],
      [7, 7, 8, 8],
    ],
  });
});
