import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Summary } from "../api/types";
import { Card } from "../components/Card";
import { Checkbox } from "../components/Checkbox";
import { PropertyList } from "../components/PropertyList";
import { count } from "../format";
import { useCatalog } from "../metrics/catalog";
import { formatValue, metricLabel } from "../metrics/format";
import { runMetrics } from "../metrics/selection";

/** Cards with the run's metrics other than the headlines, and with its protocol's counters. */
export function RunMetrics({ summary }: { summary: Summary }): JSX.Element {
  const [all, setAll] = useState(false);
  const rows = runMetrics(useCatalog(), summary, all);
  const properties = {
    Packets: `${count(summary.delivered)} of ${count(summary.offered)} delivered`,
    ...Object.fromEntries(
      rows.map(({ metric, value }) => [metricLabel(metric), formatValue(metric, value)]),
    ),
    "Records missing from": summary.missing_nodes?.join(", ") || null,
    Seed: String(summary.seed),
    Version: summary.version,
  };
  const descriptions = Object.fromEntries(
    rows.map(({ metric }) => [metricLabel(metric), metric.description]),
  );
  const counters = Object.entries(summary.counters ?? {}).map(
    ([name, total]) => [name, count(total)] as const,
  );
  const toggle = (
    <Checkbox checked={all} onChange={setAll}>
      All metrics
    </Checkbox>
  );
  return (
    <>
      <Card class="run-metrics" title="More metrics" subtitle="whole run" controls={toggle}>
        <div tabIndex={0}>
          <PropertyList {...{ properties, descriptions }} />
        </div>
      </Card>
      {counters.length > 0 && (
        <Card class="counters" title="Protocol counters" subtitle="all nodes, whole run">
          <PropertyList properties={Object.fromEntries(counters)} />
        </Card>
      )}
    </>
  );
}
