import type { Summary } from "../api/types";
import { count, decimal, percent, plural, prefixed, quantity } from "../format";

export interface Headline {
  label: string;
  value: string;
  /** What the value should be read against. */
  note: string;
}

export function headlines(summary: Summary): Headline[] {
  const { control, delay_ms: delay } = summary;
  return [
    {
      label: "Delivered (PDR)",
      value: percent(summary.pdr),
      note: summary.offered > 0 ? `${percent(summary.reachable)} reachable` : "no packets offered",
    },
    {
      label: "Mean delay",
      value: quantity(delay.mean, "ms"),
      note: `p95 ${quantity(delay.p95, "ms")}`,
    },
    {
      label: "Control traffic",
      value: prefixed(control.bytes, "B"),
      note: control.packets == null ? "not reported" : plural(control.packets, "packet"),
    },
    {
      label: "Mean MPRs",
      value: decimal(summary.mprs_mean),
      note: `of ${plural(summary.nodes, "node")}`,
    },
    {
      label: "Converged at",
      value: quantity(summary.converged_s, "s"),
      note: convergenceNote(summary),
    },
    { label: "Energy", value: prefixed(summary.energy_j, "J"), note: energyNote(summary) },
  ];
}

function convergenceNote({ converged_s: converged, status }: Summary): string {
  if (converged != null) return "routes complete";
  return status === "running" ? "not yet" : "not in this run";
}

function energyNote({ energy_source: source, dead_nodes: dead }: Summary): string {
  return (source ?? "not reported") + (dead > 0 ? `, ${count(dead)} ran out` : "");
}
