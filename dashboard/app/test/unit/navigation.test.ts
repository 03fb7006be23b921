import { expect, test } from "vitest";

import { formatHash, parseHash, type UrlState } from "../../src/page/urlState";
import { runToShow } from "../../src/runs/runToShow";
import { summary } from "./fixtures";

const ended = summary({ run: 3, status: "completed" });
const runs = [ended, summary({ run: 2 }), summary({ run: 1 })];

test("with no run selected, the newest running run is shown", () => {
  expect(runToShow(runs, undefined)).toBe(2);
});

test("with nothing running, the newest run is shown", () => {
  expect(runToShow([ended, summary({ status: "failed" })], undefined)).toBe(3);
});

test("a selected run stays on screen while other runs are running", () => {
  expect(runToShow(runs, 3)).toBe(3);
});

test("a selected run is shown even if it is not in the list", () => {
  expect(runToShow(runs, 9)).toBe(9);
});

test.each<[string, UrlState]>([
  ["#", {}],
  ["#run=7", { run: 7 }],
  ["#run=7&t=0&node=0&flow=0", { run: 7, t: 0, node: 0, flow: 0 }],
  ["#run=7&link=3,1", { run: 7, link: [3, 1] }],
  ["#view=compare&runs=2,1", { view: "compare", runs: [2, 1] }],
  ["#view=compare&campaign=1&metric=a%26b", { view: "compare", campaign: 1, metric: "a&b" }],
])("the hash %s is parsed and formatted", (hash, urlState) => {
  expect(parseHash(hash)).toEqual(urlState);
  expect(formatHash(urlState)).toBe(hash);
});

test.each(["", "#run=", "#run=-1", "#run=1.5", "#run=../x", "#%", "#view=x&link=2,2&t=1e9"])(
  "the hash %j selects nothing",
  (hash) => expect(parseHash(hash)).toEqual({}),
);
