import { expect, test } from "vitest";

import type { Metric, Results } from "../../src/api/types";
import { linesOf, rangeOf, sliceOf, ticksOver, usualAcross } from "../../src/campaign/slice";
import { amount, change, spread } from "../../src/compare/metrics";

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

function drawn(results: Results, held: number[] = []) {
  const lines = linesOf(results, sliceOf(results, usualAcross(results), held));
  return lines.map(({ label, points }) => [
    label,
    ...points.map((each) => each?.coordinates.join("")),
  ]);
}

test("a scale goes across, another axis makes the lines, and a third is held", () => {
  expect(drawn(campaign(["olsr", "etm"], [5, 10], ["a", "b", "c"]), [0, 0, 2])).toEqual([
    ["olsr", "002", "012"],
    ["etm", "102", "112"],
  ]);
});

test("a campaign of seeds alone has one point", () => {
  expect(drawn(campaign())).toEqual([["", ""]]);
});

test("ticks are round and cover the range, even one of no width", () => {
  expect(ticksOver(0.61, 0.93)).toEqual([0.6, 0.7, 0.8, 0.9, 1]);
  expect(ticksOver(0, 0)).toEqual([0, 0.5]);
});

test("an axis shows no impossible values, but every mean", () => {
  expect(rangeOf([{ low: -0.1, mean: 0.6, high: 1.3 }], true)).toEqual([0, 1]);
  expect(rangeOf([{ low: 1, mean: 1.1, high: 1.2 }], true)).toEqual([1, 1.1]);
});

test("shares differ by percentage points, and by a percentage of themselves", () => {
  const pdr: Metric = { key: "pdr", label: "Delivery", unit: "share", better: "higher" };
  expect([amount(pdr, 0.8), spread(pdr, 0.021), change(-0.1)]).toEqual([
    "80.0%",
    "2.1\u00a0pp",
    "−10.0%",
  ]);
  expect([amount(pdr, null), spread(pdr, null), change(null)].join("")).toBe("–––");
  expect(amount(pdr, 1.02)).toBe("102.0%");
});
