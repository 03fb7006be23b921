/**
 * Finds a device's current problems, from the doctor's findings and the device's latest readings.
 */

import type { Agent, Finding } from "../api/types";
import { LOW_CHARGE } from "../components/BatteryGauge";
import { count, duration, quantity, wholePercent } from "../format";

/** Agents report every four seconds, so a silence this long means the connection is failing. */
const MAX_SILENCE_S = 10;
const CRITICAL_CHARGE = 0.1;
const LARGE_BACKLOG = 1000;
/** The same limit as the doctor's clock check. */
const MAX_CLOCK_ERROR_MS = 10;

function hasFailed({ findings = [] }: Agent, name: string): boolean {
  return findings.some(({ check, verdict }) => check === name && verdict === "failed");
}

/** The controller reports some failures without a checkup, but only a checkup reports passes. */
export function hasHadCheckup({ findings = [] }: Agent): boolean {
  return findings.some(({ check, verdict }) => verdict === "passed" || check === "connection");
}

/** Returns the device's state in a word or two. */
export function stateOf(agent: Agent): string {
  if (hasFailed(agent, "name")) return "Duplicate name";
  if (hasFailed(agent, "controller")) return "Waiting for the controller";
  if (!agent.connected) return "Offline";
  return agent.busy ? "Busy" : "Ready";
}

/** Returns the device's problems, failures before warnings. */
export function findProblems(agent: Agent, controllerVersion: string | null): Finding[] {
  const { connected, last_contact_s: silence, power, backlog_records: backlog } = agent;
  const { charge } = power ?? {};
  const found: Finding[] = [];
  const add = (verdict: Finding["verdict"], check: string, detail: string, remedy: string): void =>
    void found.push({ verdict, check, detail, remedy });

  // The controller itself closes the stream of an agent whose records it cannot store.
  if (!connected && !hasFailed(agent, "controller")) {
    const detail =
      silence == null ? "it has not connected" : `it was last seen ${duration(silence)} ago`;
    add("failed", "contact", detail, "check its power and its connection to the controller");
  } else if (connected && silence != null && silence > MAX_SILENCE_S) {
    add(
      "warning",
      "contact",
      `it has been silent for ${duration(silence)}`,
      "check its connection to the controller",
    );
  }
  if (charge != null && charge < LOW_CHARGE) {
    const verdict = charge < CRITICAL_CHARGE ? "failed" : "warning";
    add(verdict, "battery", `its battery is at ${wholePercent(charge)}`, "charge or replace it");
  }
  if (power != null && power.volts == null) {
    add("warning", "sensor", "its power sensor is not responding", "check the sensor's wiring");
  }
  if (agent.has_gps === true && agent.fix == null) {
    add("warning", "gps", "it has no position fix", "give its antenna a view of the sky");
  }
  if (backlog != null && backlog > LARGE_BACKLOG) {
    add(
      "warning",
      "backlog",
      `${count(backlog)} of its records are not stored yet`,
      "keep it powered and connected until they are stored",
    );
  }
  if ((agent.clock_error_ms ?? 0) > MAX_CLOCK_ERROR_MS) {
    const detail = `its clock error may be up to ${quantity(agent.clock_error_ms, "ms")}`;
    add(
      "warning",
      "offset",
      detail,
      "measured delays can be off by that much; use a lower-latency link to the controller",
    );
  }
  if (controllerVersion !== null && agent.version !== "" && agent.version !== controllerVersion) {
    const detail = `its agent is version ${agent.version}, but the controller is ${controllerVersion}`;
    add("warning", "version", detail, "upgrade the older one");
  }
  const failed = (finding: Finding): number => Number(finding.verdict === "failed");
  // If both report the same check, keep the doctor's finding unless the reading is more severe: the
  // finding has more detail, and a failed one blocks runs.
  const fromDoctor = (agent.findings ?? []).filter(({ verdict }) => verdict !== "passed");
  const fromReadings = found.filter(
    (each) => !fromDoctor.some((old) => old.check === each.check && failed(old) >= failed(each)),
  );
  return [...fromReadings, ...fromDoctor].sort((one, other) => failed(other) - failed(one));
}

export interface Device extends Agent {
  problems: Finding[];
}

const BY_NAME = new Intl.Collator("en", { numeric: true });

/** Adds each agent's problems. Sorts by name, so that rows do not move as the user taps them. */
export function devicesOf(agents: Agent[], controllerVersion: string | null): Device[] {
  return agents
    .map((agent) => ({ ...agent, problems: findProblems(agent, controllerVersion) }))
    .sort((one, other) => BY_NAME.compare(one.name, other.name));
}
