import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { describeError, get } from "../api/client";
import type { Summary } from "../api/types";
import { Card } from "../components/Card";
import { Checkbox } from "../components/Checkbox";
import { ErrorNotice } from "../components/notices";
import { PropertyList } from "../components/PropertyList";
import { count } from "../format";
import { usePolled } from "../live/usePolled";
import { isDerived, useCatalog } from "../metrics/catalog";
import { formatValue, metricLabel } from "../metrics/format";
import { knownValues, listedMetrics } from "../metrics/selection";

/** Cards with the run's metrics other than the headlines, and with its protocol's counters. */
export function RunMetrics({ summary }: { summary: Summary }): JSX.Element {
  const [all, setAll] = useState(false);
  const metrics = listedMetrics(useCatalog(), all);
  // A comparison of this run alone supplies the derived metrics, which the summary lacks.
  const comparison = usePolled(
    { load: () => get("compare", { runs: String(summary.run) }), expensive: true },
    {
      resource: metrics.some(isDerived) ? summary.run : null,
      revision: `${summary.status} ${summary.elapsed_s}`,
    },
  );
  const rows = knownValues(metrics, summary, comparison.value?.metrics ?? []);
  const properties = {
    "Records missing from": summary.missing_nodes?.join(", ") || null,
    Packets: `${count(summary.delivered)} of ${count(summary.offered)} delivered`,
    ...Object.fromEntries(
      rows.map(({ metric, value }) => [metricLabel(metric), formatValue(metric, value)]),
    ),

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
        <ErrorNotice
          heading="Some metrics cannot be loaded"
          text={comparison.error === null ? null : describeError(comparison.error)}
        />
        <div class={all ? "long" : undefined} tabIndex={all ? 0 : undefined}>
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
