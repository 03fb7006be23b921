import { expect, test } from "vitest";

import type { Results } from "../../src/api/types";
import {
  actionsFor,
  outcomeOf,
  protocolsNotOnAxes,
  runCounts,
  type LeftOut,
} from "../../src/campaign/runs";
import {
  defaultXAxis,
  linesOf,
  rangeOf,
  sliceOf,
  ticksOver,
  type Point,
} from "../../src/campaign/slice";

/** A campaign with every combination of these values. */
function campaign(...lists: (string | number)[][]): Results {
  const axes = lists.map((values) => ({
    values: values.map((value) => ({
      label: String(value),
      number: typeof value === "number" ? value : null,
    })),
  }));
  const all = lists.reduce<number[][]>(
    (heads, values) => heads.flatMap((head) => [...values.keys()].map((last) => [...head, last])),
    [[]],
  );
  return { axes, points: all.map((coordinates) => ({ coordinates })) } as Results;
}

function drawn(results: Results, fixed: number[] = []) {
  const lines = linesOf(results, sliceOf(results, defaultXAxis(results), fixed));
  return lines.map(({ label, points }) => [
    label,
    ...points.map((each) => each?.coordinates.join("")),
  ]);
}

test("a numeric axis becomes the x axis, another gives the lines, and a third is fixed", () => {
  expect(drawn(campaign(["olsr", "etm"], [5, 10], ["a", "b", "c"]), [0, 0, 2])).toEqual([
    ["olsr", "002", "012"],
    ["etm", "102", "112"],
  ]);
});

test("a campaign without a sweep has one point", () => {
  expect(drawn(campaign())).toEqual([["", ""]]);
});

test("ticks are round and cover the range, even a range of zero width", () => {
  expect(ticksOver(0.61, 0.93)).toEqual([0.6, 0.7, 0.8, 0.9, 1]);
  expect(ticksOver(0, 0)).toEqual([0, 0.5]);
});

test("the y range excludes impossible values, but includes every mean", () => {
  expect(rangeOf([{ low: -0.1, mean: 0.6, high: 1.3 }], 1)).toEqual([0, 1]);
  expect(rangeOf([{ low: 1, mean: 1.1, high: 1.2 }], 1)).toEqual([1, 1.1]);
});

test("the y axis ends at 100% if every mean is 100%", () => {
  expect(ticksOver(...rangeOf([{ low: 1, mean: 1, high: 1 }], 1))).toEqual([0, 0.5, 1]);
});

test("a point's runs are counted with those left out, and with the pairs if they are fewer", () => {
  const point = {
    pdr: { n: 3, nulls: 0 },
    differences: { pdr: { n: 2 } },
    failed: 0,
    missing: 0,
  } as unknown as Point;
  const counts = { excluded: 1, disturbed: 0, disturbed_replaced: 2, disturbed_counted: 0 };
  const results = { ...campaign(["olsr"]), points: [point], point_counts: [counts] };
  expect(runCounts(results, point, "pdr")).toBe(
    "3 (2 paired); 1 excluded; 2 disturbed and replaced",
  );
});

test("a protocol is named separately only if no axis names it", () => {
  const sweep = campaign(["olsr", "quick"]);
  expect(protocolsNotOnAxes({ ...sweep, protocol_labels: ["olsr", "quick"] })).toEqual([]);
  expect(protocolsNotOnAxes({ ...sweep, protocol_labels: ["olsr", "etm"] })).toEqual([
    "olsr",
    "etm",
  ]);
});

test("a disturbed run can be counted or redone only until a repeat has replaced it", () => {
  const run: LeftOut = { run: 1, point: 0, seed: 1, cause: "disturbed", reason: "" };
  expect(actionsFor(run)).toEqual(["accept", "exclude", "redo"]);
  expect(actionsFor({ ...run, replaced_by: 2 })).toEqual([]);
  expect(outcomeOf({ ...run, replaced_by: 2 })).toBe("disturbed, replaced by #2");
});
