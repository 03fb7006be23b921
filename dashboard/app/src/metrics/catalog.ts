/**
 * The controller's catalog of metrics. Every view takes its metrics from here, so a metric that is
 * added to the controller appears without a change to the dashboard.
 */

import { createContext } from "preact";
import { useContext } from "preact/hooks";

import type { Metric, MetricDefinition, Summary } from "../api/types";
import type { MaybeNumber } from "../format";

/** The definitions, in display order. */
export type Catalog = readonly MetricDefinition[];

export const CatalogContext = createContext<Catalog>([]);

export function useCatalog(): Catalog {
  return useContext(CatalogContext);
}

/**
 * Whether the metric is a counter that a protocol names itself. Counters are not in the catalog.
 */
export function isCounter({ key }: Metric): boolean {
  return key.startsWith("counters.");
}

/**
 * Whether the metric is calculated from others. Comparisons have its value, but summaries do not.
 */
export function isDerived({ summary_path: path }: MetricDefinition): boolean {
  return path === null;
}

export function definitionOf(catalog: Catalog, { key }: Metric): MetricDefinition | undefined {
  return catalog.find((definition) => definition.key === key);
}

/**
 * The metric's value in a run's summary. Null if it is unknown, or if the metric is derived.
 */
export function valueIn(summary: Summary, { summary_path: path }: MetricDefinition): number | null {
  let value: unknown = summary;
  for (const key of path ?? [])
    value = (value as Record<string, unknown> | null | undefined)?.[key];
  return typeof value === "number" ? value : null;
}

/**
 * Whether to show a metric for runs that have these values. A metric of one protocol family, such
 * as MPRs, is hidden if no run has a value, because a dash would suggest missing data.
 */
export function applies(definition: MetricDefinition | undefined, values: MaybeNumber[]): boolean {
  return definition?.protocol_specific !== true || values.some((value) => value != null);
}
