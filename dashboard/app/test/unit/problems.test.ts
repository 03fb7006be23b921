import { expect, test } from "vitest";

import type { Agent, Finding } from "../../src/api/types";
import { devicesOf, findProblems, hasHadCheckup, stateOf } from "../../src/fleet/problems";

const HEALTHY: Agent = { name: "pi", version: "1.0.0", hardware: "", connected: true, busy: false };
const finding = (check: string, verdict: Finding["verdict"]) => ({
  check,
  verdict,
  detail: "found",
  remedy: "",
});
const problems = (changes: Partial<Agent>): string[] =>
  findProblems({ ...HEALTHY, ...changes }, "1.0.0").map(
    ({ verdict, check }) => `${verdict} ${check}`,
  );

test("an unknown reading is not a problem", () => {
  const unknown = {
    power: null,
    backlog_records: null,
    clock_error_ms: null,
    last_contact_s: null,
  };
  expect(problems({ ...unknown, findings: [finding("rfkill", "passed")] })).toEqual([]);
});

test.each<[Partial<Agent>, string]>([
  [{ connected: false }, "failed contact"],
  [{ last_contact_s: 30 }, "warning contact"],
  [{ power: { volts: 3.5, charge: 0.15 } }, "warning battery"],
  [{ power: { volts: 3.3, charge: 0 } }, "failed battery"],
  [{ power: {} }, "warning sensor"],
  [{ has_gps: true }, "warning gps"],
  [{ backlog_records: 5000 }, "warning backlog"],
  [{ clock_error_ms: 40 }, "warning offset"],
  [{ version: "0.9.0" }, "warning version"],
])("%j is a problem", (changes, expected) => expect(problems(changes)).toEqual([expected]));

test("failures come first, and a problem that the doctor found is not listed twice", () => {
  const findings = [finding("offset", "warning"), finding("rfkill", "failed")];
  expect(problems({ clock_error_ms: 40, findings })).toEqual(["failed rfkill", "warning offset"]);
});

test("a name that two agents use shows in the state, and is not taken for a checkup", () => {
  const cloned = { ...HEALTHY, findings: [finding("name", "failed")] };
  expect(stateOf(cloned)).toBe("Duplicate name");
  expect(hasHadCheckup(cloned)).toBe(false);
});

test("a device is not blamed for a stream that the controller closed", () => {
  const findings = [finding("controller", "failed")];
  expect(problems({ connected: false, findings })).toEqual(["failed controller"]);
});

test("devices are sorted by name, with numbers in numeric order", () => {
  const devices = devicesOf(
    ["pi-10", "pi-2"].map((name) => ({ ...HEALTHY, name })),
    null,
  );
  expect(devices.map(({ name }) => name)).toEqual(["pi-2", "pi-10"]);
});
