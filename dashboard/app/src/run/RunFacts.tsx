import type { JSX } from "preact";

import type { Summary } from "../api/types";
import { count, decimal, prefixed, quantity } from "../format";
import { Card } from "../parts/Card";
import { Facts } from "../parts/Facts";

/** The figures that are not headlines, and how well the machines kept to the plan. */
export function RunFacts({ summary }: { summary: Summary }): JSX.Element {
  const { testbed, missing_nodes: missing = [], first_death_s: death } = summary;
  const facts = {
    Packets: `${count(summary.delivered)} of ${count(summary.offered)} delivered`,
    Throughput: prefixed(summary.throughput_bps, "bit/s"),
    "Mean hops": decimal(summary.hops_mean),
    "Energy above idle": prefixed(summary.energy_above_idle_j, "J"),
    "First empty battery": death == null ? null : quantity(death, "s"),
    "Link changes late, p99": testbed && quantity(testbed.link_lateness_ms.p99, "ms"),
    "Clock error, at most": testbed && quantity(testbed.clock_error_ms, "ms"),
    "Gaps in power readings":
      testbed?.sensor_gap_s == null ? null : quantity(testbed.sensor_gap_s, "s"),
    "Records missing of": missing.join(", ") || null,
    Seed: String(summary.seed),
    Version: summary.version,
  };
  return (
    <Card title="More figures" subtitle="of the whole run">
      <Facts facts={facts} />
    </Card>
  );
}
