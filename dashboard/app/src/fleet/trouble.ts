/** What is wrong with a device now: its doctor's findings, and what its readings show. */

import type { Agent, Finding } from "../api/types";
import { count, quantity, roughly, wholePercent } from "../format";
import { LOW_CHARGE } from "../parts/Gauge";

/** Agents report every four seconds, so this long without a word is a connection that is failing. */
const SILENT_S = 10;
const CRITICAL_CHARGE = 0.1;
const LARGE_BACKLOG = 1000;
/** As the doctor judges it. */
const TOLERATED_CLOCK_ERROR_MS = 10;

/** The worst first. */
export function troubleOf(agent: Agent, controllerVersion: string | null): Finding[] {
  const { connected, last_contact_s: silence, power, backlog_records: backlog } = agent;
  const { charge } = power ?? {};
  const found: Finding[] = [];
  const note = (verdict: Finding["verdict"], check: string, detail: string, remedy: string): void =>
    void found.push({ verdict, check, detail, remedy });

  if (!connected) {
    const detail =
      silence == null ? "it has not joined" : `it was last heard ${roughly(silence)} ago`;
    note("failed", "contact", detail, "check its power, and its way to the controller");
  } else if (silence != null && silence > SILENT_S) {
    note(
      "warning",
      "contact",
      `it has been silent for ${roughly(silence)}`,
      "check its way to the controller",
    );
  }
  if (charge != null && charge < LOW_CHARGE) {
    const verdict = charge < CRITICAL_CHARGE ? "failed" : "warning";
    note(verdict, "battery", `its battery is at ${wholePercent(charge)}`, "charge or change it");
  }
  if (power != null && power.volts == null) {
    note("warning", "sensor", "its power sensor does not answer", "check the sensor's wires");
  }
  if (agent.has_gps === true && agent.fix == null) {
    note("warning", "gps", "it has no position fix", "give its antenna a view of the sky");
  }
  if (backlog != null && backlog > LARGE_BACKLOG) {
    note(
      "warning",
      "backlog",
      `${count(backlog)} of its records are not stored yet`,
      "keep it on and within reach until they are",
    );
  }
  if ((agent.clock_error_ms ?? 0) > TOLERATED_CLOCK_ERROR_MS) {
    const detail = `its clock is known only to ${quantity(agent.clock_error_ms, "ms")}`;
    note(
      "warning",
      "offset",
      detail,
      "delays can be off by that much; give it a quicker way to the controller",
    );
  }
  if (controllerVersion !== null && agent.version !== "" && agent.version !== controllerVersion) {
    const detail = `its agent is of version ${agent.version}, and the controller of ${controllerVersion}`;
    note("warning", "version", detail, "upgrade the older one");
  }
  const failed = (finding: Finding): number => Number(finding.verdict === "failed");
  // The doctor's words say more, and its failures keep a run from starting.
  const judged = (agent.findings ?? []).filter(({ verdict }) => verdict !== "passed");
  const news = found.filter(
    (each) => !judged.some((old) => old.check === each.check && failed(old) >= failed(each)),
  );
  return [...news, ...judged].sort((one, other) => failed(other) - failed(one));
}

export interface Device extends Agent {
  trouble: Finding[];
}

const BY_NAME = new Intl.Collator("en", { numeric: true });

/** By name, so that no row moves under a finger. */
export function devicesOf(agents: Agent[], controllerVersion: string | null): Device[] {
  return agents
    .map((agent) => ({ ...agent, trouble: troubleOf(agent, controllerVersion) }))
    .sort((one, other) => BY_NAME.compare(one.name, other.name));
}
