import { expect, test } from "vitest";

import { clock, count, decimal, percent, prefixed, quantity } from "../../src/format";
import { headlines } from "../../src/run/figures";
import { summary } from "./fixtures";

test.each([null, undefined])("a figure that is %s is a dash with no unit", (unknown) => {
  const texts = [count, decimal, percent].map((format) => format(unknown));
  expect([...texts, quantity(unknown, "s"), prefixed(unknown, "B")].join("")).toBe("–––––");
});

test("zero is shown as zero", () => {
  expect([count(0), percent(0), prefixed(0, "B")]).toEqual(["0", "0%", "0\u00a0B"]);
});

test("a share is never rounded to all or to none", () => {
  expect([0.99999, 1, 0.00001, 0.786].map(percent)).toEqual(["99.9%", "100%", "0.1%", "78.6%"]);
});

test("a value that rounds to a thousand takes the next prefix", () => {
  const texts = [999, 999.6, 1_234_567].map((bytes) => prefixed(bytes, "B"));
  expect(texts).toEqual(["999\u00a0B", "1\u00a0kB", "1.23\u00a0MB"]);
});

test("large figures keep all their whole digits", () => {
  expect([0.01234, 12345.6].map(decimal)).toEqual(["0.0123", "12,346"]);
});

test("time shows hours only when there are any", () => {
  expect([0, 65.9, 7265].map(clock)).toEqual(["0:00", "1:05", "2:01:05"]);
});

test("a run that has reported nothing has only dashes for headlines", () => {
  expect(new Set(headlines(summary()).map(({ value }) => value))).toEqual(new Set(["–"]));
});

test("PDR is shown against the reachable share", () => {
  const [delivery] = headlines(summary({ offered: 10, pdr: 0.5, reachable: 0.9 }));
  expect(delivery).toMatchObject({ value: "50.0%", note: "90.0% reachable" });
});

test("a run on real links says nothing of what was reachable, or of convergence", () => {
  const notes = headlines(summary({ offered: 10, pdr: 0.5, real_links: true })).map(
    ({ note }) => note,
  );
  expect(notes).toContain("of 10\u00a0packets");
  expect(notes).toContain("unknown on real links");
});
