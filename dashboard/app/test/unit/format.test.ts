import { expect, test } from "vitest";

import { clock, count, decimal, percent, prefixed, quantity } from "../../src/format";

test.each([null, undefined])("a value of %s is a dash with no unit", (unknown) => {
  expect(count(unknown)).toBe("–");
  expect(decimal(unknown)).toBe("–");
  expect(percent(unknown)).toBe("–");
  expect(quantity(unknown, "s")).toBe("–");
  expect(prefixed(unknown, "B")).toBe("–");
});

test("zero is shown as zero", () => {
  expect(count(0)).toBe("0");
  expect(percent(0)).toBe("0%");
  expect(prefixed(0, "B")).toBe("0\u00a0B");
});

test("a share is never rounded to 100% or 0%", () => {
  expect(percent(0.99999)).toBe("99.9%");
  expect(percent(1)).toBe("100%");
  expect(percent(0.00001)).toBe("0.1%");
  expect(percent(0.786)).toBe("78.6%");
});

test("a value that rounds to a thousand takes the next prefix", () => {
  const texts = [999, 999.6, 1_234_567].map((bytes) => prefixed(bytes, "B"));
  expect(texts).toEqual(["999\u00a0B", "1\u00a0kB", "1.23\u00a0MB"]);
});

test("large numbers keep their whole integer part", () => {
  expect(decimal(0.01234)).toBe("0.0123");
  expect(decimal(12345.6)).toBe("12,346");
});

test("time shows hours only when there are any", () => {
  expect(clock(0)).toBe("0:00");
  expect(clock(65.9)).toBe("1:05");
  expect(clock(7265)).toBe("2:01:05");
});
