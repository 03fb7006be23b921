import { expect, test } from "vitest";

import { formatAddress, parseAddress, type Address } from "../../src/page/address";
import { chooseRun } from "../../src/runs/choose";
import { summary } from "./fixtures";

const ended = summary({ run: 3, status: "completed" });
const runs = [ended, summary({ run: 2 }), summary({ run: 1 })];

test("with no choice, the newest running run is shown", () => {
  expect(chooseRun(runs, undefined)).toBe(2);
});

test("with nothing running, the newest run is shown", () => {
  expect(chooseRun([ended, summary({ status: "failed" })], undefined)).toBe(3);
});

test("a chosen run stays while others are running", () => {
  expect(chooseRun(runs, 3)).toBe(3);
});

test("no other run stands in for one that is not listed", () => {
  expect(chooseRun(runs, 9)).toBe(9);
});

test.each<[string, Address]>([
  ["#", {}],
  ["#run=7", { run: 7 }],
  ["#run=7&t=0&node=0&flow=0", { run: 7, t: 0, node: 0, flow: 0 }],
  ["#run=7&link=3,1", { run: 7, link: [3, 1] }],
  ["#view=compare&runs=2,1", { view: "compare", runs: [2, 1] }],
  ["#view=compare&campaign=1&metric=a%26b", { view: "compare", campaign: 1, metric: "a&b" }],
])("the address %s is read and written", (hash, address) => {
  expect(parseAddress(hash)).toEqual(address);
  expect(formatAddress(address)).toBe(hash);
});

test.each(["", "#run=", "#run=-1", "#run=1.5", "#run=../x", "#%", "#view=x&link=2,2&t=1e9"])(
  "%j chooses nothing",
  (hash) => expect(parseAddress(hash)).toEqual({}),
);
