/** The tiles at the top of a run's page: the catalog's headline metrics, each with a note. */

import type { MetricDefinition, Summary } from "../api/types";
import type { Headline } from "../components/Headlines";
import { count, DASH, plural, quantity } from "../format";
import { applies, valueIn, type Catalog } from "../metrics/catalog";
import { formatValue, preference, showsUnit } from "../metrics/format";
import { headlineMetrics } from "../metrics/selection";

/** Notes that take their context from the rest of the summary. A metric needs no entry here. */
const NOTES: Record<string, ((summary: Summary) => string) | undefined> = {
  pdr: ({ offered }) => (offered === 0 ? "no packets offered" : `of ${plural(offered, "packet")}`),
  "delay_ms.mean": ({ delay_ms: delay }) => `p95 ${quantity(delay.p95, "ms")}`,
  "control.bytes": ({ control: { packets } }) =>
    packets == null ? "not reported" : plural(packets, "packet"),
  mprs_mean: ({ nodes }) => `mean, of ${plural(nodes, "node")}`,
  converged_s: convergenceNote,
  energy_j: energyNote,
};

/** While `summary` is null, the tiles have no values, and only reserve their space. */
export function headlines(catalog: Catalog, summary: Summary | null): Headline[] {
  return headlineMetrics(catalog).flatMap((metric) => {
    const { label, description } = metric;
    if (summary === null) return { label, description, value: DASH, note: "loading…" };
    const value = valueIn(summary, metric);
    if (!applies(metric, [value])) return [];
    const note =
      ceilingNote(catalog, metric, summary) ?? NOTES[metric.key]?.(summary) ?? defaultNote(metric);
    return { label, description, value: formatValue(metric, value), note };
  });
}

/** The metric's upper bound in this run, if it has one, such as "90.0% reachable". */
function ceilingNote(catalog: Catalog, metric: MetricDefinition, summary: Summary): string | null {
  const ceiling = catalog.find(({ key }) => key === metric.ceiling);
  if (ceiling === undefined) return null;
  const value = valueIn(summary, ceiling);
  return value === null ? null : `${formatValue(ceiling, value)} ${ceiling.label.toLowerCase()}`;
}

function defaultNote(metric: MetricDefinition): string {
  return showsUnit(metric) ? preference(metric) : metric.unit;
}

function convergenceNote(summary: Summary): string {
  const { converged_s: converged, real_links: real, routes_hidden: hidden, status } = summary;
  if (converged != null) return "routes complete";
  if (hidden === true) return "routes not observable";
  if (real === true) return "unknown on real links";
  return status === "running" ? "not yet" : "not in this run";
}

function energyNote({ energy_source: source, dead_nodes: dead }: Summary): string {
  return (source ?? "not reported") + (dead > 0 ? `, ${count(dead)} ran out` : "");
}
