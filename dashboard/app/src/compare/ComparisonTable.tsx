import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

import type { Comparison, Summary } from "../api/types";
import { nthStyle } from "../charts/plot";
import { Card } from "../components/Card";
import { Checkbox } from "../components/Checkbox";
import { DisturbedTag } from "../components/DisturbedTag";
import { StatusBadge } from "../components/StatusBadge";
import { usePaged } from "../components/usePaged";
import { DASH } from "../format";
import { definitionOf, isCounter, useCatalog } from "../metrics/catalog";
import { formatRelative, formatValue, metricLabel } from "../metrics/format";
import { comparedMetrics } from "../metrics/selection";
import { formatHash } from "../page/urlState";
import { protocolOf } from "../runs/RunList";

export function ComparisonTable({
  compared: { runs, metrics, settings },
}: {
  compared: Comparison;
}): JSX.Element {
  const catalog = useCatalog();
  const counters = metrics.filter(isCounter);
  const [all, setAll] = useState(false);
  const [differences, more] = usePaged(
    // Settings that only some of the protocols have come last.
    Object.entries(settings).sort(
      ([, one], [, other]) => Number(one.includes(null)) - Number(other.includes(null)),
    ),
    8,
  );
  const row = (label: string, cells: ComponentChildren[], description?: string): JSX.Element => (
    <tr key={label}>
      <th scope="row" title={description}>
        {label}
      </th>
      {cells.map((cell, index) => (
        <td key={index}>{cell}</td>
      ))}
    </tr>
  );
  const summaryRow = (label: string, cell: (summary: Summary) => ComponentChildren): JSX.Element =>
    row(label, runs.map(cell));
  const metricRow = (label: string, metric: Comparison["metrics"][number]): JSX.Element => {
    const cells = metric.values.map((value, index) => (
      <>
        {formatValue(metric, value)}{" "}
        {index > 0 && metric.relative[index] != null && (
          <small>({formatRelative(metric.relative[index])})</small>
        )}
      </>
    ));
    return row(label, cells, definitionOf(catalog, metric)?.description);
  };
  const heading = (text: string): JSX.Element => (
    <tr>
      <th colSpan={runs.length + 1}>{text}</th>
    </tr>
  );
  const toggle = (
    <Checkbox checked={all} onChange={setAll}>
      All metrics
    </Checkbox>
  );
  return (
    <Card
      title="Metrics"
      subtitle="brackets show the change from the first run; single runs have no confidence interval"
      controls={toggle}
    >
      <div class="wide" tabIndex={0}>
        <table class="comparison" aria-label="Metrics">
          <thead>
            <tr>
              <td />
              {runs.map(({ run, name }, index) => (
                <th key={run}>
                  <span
                    class={`swatch ${nthStyle(index).style}`}
                    style={{ color: `var(--${nthStyle(index).color})` }}
                  />{" "}
                  <a href={formatHash({ run })}>
                    #{run} {name}
                  </a>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {summaryRow("Status", (summary) => (
              <>
                <StatusBadge status={summary.status} /> <DisturbedTag summary={summary} />
              </>
            ))}
            {summaryRow("Setup", (summary) => `${summary.backend} · ${protocolOf(summary)}`)}
            {summaryRow("Energy source", ({ energy_source: source }) => source ?? DASH)}
            {comparedMetrics(catalog, metrics, all).map((metric) =>
              metricRow(metricLabel(metric), metric),
            )}
          </tbody>
          {counters.length > 0 && (
            <tbody class="group">
              {heading("Protocol counters")}
              {counters.map((counter) => metricRow(counter.label, counter))}
            </tbody>
          )}
          {differences.length > 0 && (
            <tbody class="group settings">
              {heading("Settings that differ")}
              {differences.map(([key, values]) =>
                row(
                  key,
                  values.map((value) => <code>{value ?? DASH}</code>),
                ),
              )}
            </tbody>
          )}
        </table>
      </div>
      {more}
    </Card>
  );
}
