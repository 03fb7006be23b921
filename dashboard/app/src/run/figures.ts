import type { Summary } from "../api/types";
import { count, decimal, percent, plural, prefixed, quantity } from "../format";
import type { Headline } from "../parts/Headlines";

export function headlines(summary: Summary): Headline[] {
  const { control, delay_ms: delay } = summary;
  return [
    {
      label: "Delivered (PDR)",
      value: percent(summary.pdr),
      note: deliveryNote(summary),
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

function deliveryNote({ offered, reachable }: Summary): string {
  if (offered === 0) return "no packets offered";
  return reachable == null ? `of ${plural(offered, "packet")}` : `${percent(reachable)} reachable`;
}

function convergenceNote({ converged_s: converged, real_links: real, status }: Summary): string {
  if (converged != null) return "routes complete";
  if (real === true) return "unknown on real links";
  return status === "running" ? "not yet" : "not in this run";
}

function energyNote({ energy_source: source, dead_nodes: dead }: Summary): string {
  return (source ?? "not reported") + (dead > 0 ? `, ${count(dead)} ran out` : "");
}
