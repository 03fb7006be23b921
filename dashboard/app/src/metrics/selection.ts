/** Selects the metrics that a run's page, a comparison and a campaign show. */

import type { Comparison, Metric, MetricDefinition, Results, Summary } from "../api/types";
import { estimateOf } from "../campaign/slice";
import { applies, definitionOf, isCounter, isDerived, valueIn, type Catalog } from "./catalog";

/** The metrics in the tiles at the top of a run's page, which need no request but the summary. */
export function headlineMetrics(catalog: Catalog): MetricDefinition[] {
  return catalog.filter((metric) => metric.headline && !isDerived(metric));
}

/** The main metrics, or `all` metrics, that a run's page lists below its tiles. */
export function listedMetrics(catalog: Catalog, all: boolean): MetricDefinition[] {
  const tiles = headlineMetrics(catalog);
  return catalog.filter((metric) => (all || metric.main) && !tiles.includes(metric));
}

/** The metrics that have a value, either in the run's summary or among its `derived` values. */
export function knownValues(
  metrics: MetricDefinition[],
  summary: Summary,
  derived: Comparison["metrics"],
): { metric: MetricDefinition; value: number }[] {
  return metrics.flatMap((metric) => {
    const value = isDerived(metric)
      ? derived.find(({ key }) => key === metric.key)?.values[0]
      : valueIn(summary, metric);
    return value == null ? [] : { metric, value };
  });
}

/**
 * The main metrics, or `all` metrics, that apply to any of the compared runs. Excludes counters.
 */
export function comparedMetrics(
  catalog: Catalog,
  metrics: Comparison["metrics"],
  all: boolean,
): Comparison["metrics"] {
  return metrics.filter((metric) => {
    const definition = definitionOf(catalog, metric);
    const wanted = all || definition?.main === true;
    return wanted && !isCounter(metric) && applies(definition, metric.values);
  });
}

/** The metrics and counters that apply to any of the campaign's points, and the `selected` one. */
export function campaignMetrics(
  catalog: Catalog,
  { metrics, points }: Pick<Results, "metrics" | "points">,
  selected: string | undefined,
): Metric[] {
  return metrics.filter((metric) => {
    const means = points.map((point) => estimateOf(point, metric.key)?.mean);
    return metric.key === selected || applies(definitionOf(catalog, metric), means);
  });
}
