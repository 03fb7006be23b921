/** Selects the metrics that a run's page, a comparison and a campaign show. */

import type { Comparison, Metric, MetricDefinition, Results, Summary } from "../api/types";
import { estimateOf } from "../campaign/slice";
import { applies, definitionOf, isCounter, valueIn, type Catalog } from "./catalog";

/** The main metrics, or `all` metrics, that have a value in the summary and are not headlines. */
export function runMetrics(
  catalog: Catalog,
  summary: Summary,
  all: boolean,
): { metric: MetricDefinition; value: number }[] {
  return catalog
    .filter(({ headline, main }) => !headline && (all || main))
    .flatMap((metric) => {
      const value = valueIn(summary, metric);
      return value === null ? [] : { metric, value };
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
