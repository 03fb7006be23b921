import { expect, test } from "vitest";

import type { Agent, Finding } from "../../src/api/types";
import { devicesOf, troubleOf } from "../../src/fleet/trouble";

const SOUND: Agent = { name: "pi", version: "1.0.0", hardware: "", connected: true, busy: false };
const finding = (check: string, verdict: Finding["verdict"]) => ({
  check,
  verdict,
  detail: "found",
  remedy: "",
});
const trouble = (changes: Partial<Agent>): string[] =>
  troubleOf({ ...SOUND, ...changes }, "1.0.0").map(({ verdict, check }) => `${verdict} ${check}`);

test("what is not known is no trouble", () => {
  const unknown = {
    power: null,
    backlog_records: null,
    clock_error_ms: null,
    last_contact_s: null,
  };
  expect(trouble({ ...unknown, findings: [finding("rfkill", "passed")] })).toEqual([]);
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
])("%j is trouble", (changes, expected) => expect(trouble(changes)).toEqual([expected]));

test("failures come first, and what the doctor has found is not said twice", () => {
  const findings = [finding("offset", "warning"), finding("rfkill", "failed")];
  expect(trouble({ clock_error_ms: 40, findings })).toEqual(["failed rfkill", "warning offset"]);
});

test("devices are in the order in which people count", () => {
  const devices = devicesOf(
    ["pi-10", "pi-2"].map((name) => ({ ...SOUND, name })),
    null,
  );
  expect(devices.map(({ name }) => name)).toEqual(["pi-2", "pi-10"]);
});
