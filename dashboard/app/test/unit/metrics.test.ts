import { expect, test } from "vitest";

import type { Comparison, MetricDefinition, Results, Summary } from "../../src/api/types";
import { valueIn } from "../../src/metrics/catalog";
import {
  formatDifference,
  formatRelative,
  formatValue,
  metricLabel,
} from "../../src/metrics/format";
import {
  campaignMetrics,
  comparedMetrics,
  knownValues,
  listedMetrics,
} from "../../src/metrics/selection";
import { headlines } from "../../src/run/headlines";
import { summary } from "./fixtures";

function define(key: string, unit: string, changes: Partial<MetricDefinition> = {}) {
  const definition: MetricDefinition = {
    key,
    label: key,
    unit,
    decimals: 0,
    better: "lower",
    description: "",
    summary_path: key.split("."),
    maximum: null,
    ceiling: null,
    headline: false,
    main: false,
    featured: false,
    compared: true,
    protocol_specific: false,
  };
  return { ...definition, ...changes };
}

const PDR = define("pdr", "share", { headline: true, main: true, ceiling: "reachable" });
const REACHABLE = define("reachable", "share", { label: "Reachable", main: true });
const MPRS = define("mprs_mean", "nodes", { headline: true, main: true, protocol_specific: true });
const CONVERGENCE = define("converged_s", "s", { headline: true, main: true });
const OFFERED = define("offered", "packets");
const CATALOG = [PDR, REACHABLE, MPRS, CONVERGENCE, OFFERED];
const COUNTER = define("counters.updates", "count");

/** A metric that the dashboard's source does not mention, and a summary that contains it. */
const JITTER = define("jitter_ms.mean", "ms", { label: "Jitter", main: true });
const WITH_JITTER = { ...summary(), jitter_ms: { mean: 2.5 } } as Summary;

const keys = (metrics: { key: string }[]): string[] => metrics.map(({ key }) => key);

function compared(metric: MetricDefinition, ...values: (number | null)[]) {
  return { ...metric, values, differences: [], relative: [] } as Comparison["metrics"][number];
}

test("a share is a percentage, and can exceed 100%", () => {
  expect(formatValue(PDR, 0.8)).toBe("80.0%");
  expect(formatValue(PDR, 1.02)).toBe("102.0%");
});

test("shares differ by percentage points, and relative changes have a sign", () => {
  expect(formatDifference(PDR, 0.021)).toBe("2.1\u00a0pp");
  expect(formatRelative(-0.1)).toBe("−10.0%");
});

test("an unknown value, difference or change is a dash", () => {
  expect(formatValue(PDR, null)).toBe("–");
  expect(formatDifference(PDR, null)).toBe("–");
  expect(formatRelative(null)).toBe("–");
});

test("a unit without a symbol goes in the label", () => {
  const metric = define("churn", "route changes", { label: "Churn" });
  expect(metricLabel(metric)).toBe("Churn (route changes)");
  expect(formatValue(metric, 12)).toBe("12");
});

test("a label that already names the unit does not repeat it", () => {
  expect(metricLabel(define("outages", "outages", { label: "Outages" }))).toBe("Outages");
});

test("a value is null if its path is missing from the summary, or if the metric is derived", () => {
  expect(valueIn(summary({ testbed: null }), define("testbed.cpu_s", "s"))).toBeNull();
  expect(valueIn(summary(), define("load", "x", { summary_path: null }))).toBeNull();
});

test("a run that has reported nothing has only dashes for headlines", () => {
  expect(headlines(CATALOG, summary())).toMatchObject([{ value: "–" }, { value: "–" }]);
});

test("PDR is shown against the reachable share", () => {
  const [delivery] = headlines(CATALOG, summary({ offered: 10, pdr: 0.5, reachable: 0.9 }));
  expect(delivery).toMatchObject({ value: "50.0%", note: "90.0% reachable" });
});

test("a run on real links claims neither a reachable share nor convergence", () => {
  const run = summary({ offered: 10, pdr: 0.5, real_links: true });
  const notes = headlines(CATALOG, run).map(({ note }) => note);
  expect(notes).toEqual(["of 10\u00a0packets", "unknown on real links"]);
});

test("the MPR headline is shown only for a protocol that reports MPRs, even if it selects none", () => {
  const labels = (run: Summary) => headlines(CATALOG, run).map(({ label }) => label);
  expect(labels(summary({ mprs_mean: 0 }))).toContain("mprs_mean");
  expect(labels(summary({ mprs_mean: null }))).not.toContain("mprs_mean");
});

test("a new headline metric gets a tile", () => {
  expect(headlines([{ ...JITTER, headline: true }], WITH_JITTER)).toMatchObject([
    { label: "Jitter", value: "2.5\u00a0ms", note: "lower is better" },
  ]);
});

test("a new main metric is listed on a run's page", () => {
  const rows = knownValues(listedMetrics([...CATALOG, JITTER], false), WITH_JITTER, []);
  expect(rows).toEqual([{ metric: JITTER, value: 2.5 }]);
});

test("a run's full list adds the other known metrics, but no headline", () => {
  const rows = knownValues(listedMetrics(CATALOG, true), summary({ pdr: 1, reachable: 1 }), []);
  expect(keys(rows.map(({ metric }) => metric))).toEqual(["reachable", "offered"]);
});

test("a derived metric is listed with its value from a comparison, even if it is a headline", () => {
  const load = define("load", "packets", { summary_path: null, headline: true, main: true });
  expect(headlines([load], summary())).toEqual([]);
  const rows = knownValues(listedMetrics([load], false), summary(), [compared(load, 4)]);
  expect(rows).toEqual([{ metric: load, value: 4 }]);
});

test("a comparison shows the catalog's main metrics, and the others on request", () => {
  const metrics = [compared(JITTER, 1, 2), compared(OFFERED, 5, 5), compared(COUNTER, 1, 1)];
  const catalog = [...CATALOG, JITTER];
  expect(keys(comparedMetrics(catalog, metrics, false))).toEqual(["jitter_ms.mean"]);
  expect(keys(comparedMetrics(catalog, metrics, true))).toEqual(["jitter_ms.mean", "offered"]);
});

test("a comparison hides a protocol's own metric only if no run has it", () => {
  const shown = (metric: Comparison["metrics"][number]) => comparedMetrics(CATALOG, [metric], true);
  expect(shown(compared(MPRS, null, null))).toHaveLength(0);
  expect(shown(compared(MPRS, null, 3))).toHaveLength(1);
  expect(shown(compared(CONVERGENCE, null, null))).toHaveLength(1);
});

test("a campaign without MPRs offers that metric only if the URL selects it", () => {
  const points = [{ mprs_mean: { mean: null } }] as unknown as Results["points"];
  const results = { metrics: [PDR, MPRS, COUNTER], points };
  expect(keys(campaignMetrics(CATALOG, results, undefined))).toEqual(["pdr", "counters.updates"]);
  expect(keys(campaignMetrics(CATALOG, results, "mprs_mean"))).toContain("mprs_mean");
});
