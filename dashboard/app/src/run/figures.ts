import type { Summary } from "../api/types";
import { count, DASH, decimal, percent, plural, prefixed, quantity } from "../format";
import type { Headline } from "../parts/Headlines";

/** Each one's label, and how to tell its value and its note. */
const HEADLINES: Record<string, (summary: Summary) => [string, string]> = {
  "Delivered (PDR)": (summary) => [percent(summary.pdr), deliveryNote(summary)],
  "Mean delay": ({ delay_ms: delay }) => [
    quantity(delay.mean, "ms"),
    `p95 ${quantity(delay.p95, "ms")}`,
  ],
  "Control traffic": ({ control: { bytes, packets } }) => [
    prefixed(bytes, "B"),
    packets == null ? "not reported" : plural(packets, "packet"),
  ],
  "Mean MPRs": ({ mprs_mean: mean, nodes }) => [decimal(mean), `of ${plural(nodes, "node")}`],
  "Converged at": (summary) => [quantity(summary.converged_s, "s"), convergenceNote(summary)],
  Energy: (summary) => [prefixed(summary.energy_j, "J"), energyNote(summary)],
};

/** Without a summary they only hold their places. */
export function headlines(summary: Summary | null): Headline[] {
  return Object.entries(HEADLINES).map(([label, tell]) => {
    const [value, note] = summary === null ? [DASH, "loading…"] : tell(summary);
    return { label, value, note };
  });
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
