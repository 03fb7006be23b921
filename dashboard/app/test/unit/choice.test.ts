import { expect, test } from "vitest";

import { formatAddress, parseAddress } from "../../src/page/address";
import { chooseRun } from "../../src/runs/choose";
import { summary } from "./fixtures";

const ended = summary({ run: 3, status: "completed" });
const runs = [ended, summary({ run: 2 }), summary({ run: 1 })];

test("with no choice, the newest running run is shown", () => {
  expect(chooseRun(runs, null)?.run).toBe(2);
});

test("with nothing running, the newest run is shown", () => {
  expect(chooseRun([ended, summary({ status: "failed" })], null)).toBe(ended);
});

test("a chosen run stays while others are running", () => {
  expect(chooseRun(runs, 3)).toBe(ended);
});

test("no other run stands in for one that does not exist", () => {
  expect(chooseRun(runs, 9)).toBeNull();
});

test.each([7, null])("an address reads back the run %s", (run) => {
  expect(parseAddress(formatAddress({ run }))).toEqual({ run });
});

test.each(["", "#run=", "#run=-1", "#run=1.5", "#run=../x", "#%"])("%j chooses no run", (hash) => {
  expect(parseAddress(hash).run).toBeNull();
});
