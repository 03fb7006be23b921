/** Builds the plots of a run's and a node's time series. */

import type { NodeSeries, Series, Summary } from "../api/types";
import { percent, prefixed, quantity } from "../format";
import type { Color } from "../page/theme";
import type { Plot, Trace, Values } from "./plot";

export function delivery({ time_s: ends, offered, delivered, reachable }: Series): Plot {
  const shares = (parts: number[]): Values =>
    offered.map((whole, index) =>
      whole > 0 && index in parts ? (parts[index] ?? 0) / whole : null,
    );
  return {
    title: "Delivery",
    subtitle: "of offered packets",
    empty: "No packets offered",
    share: true,
    format: percent,
    ends,
    traces: [
      { label: "Delivered", color: "blue", style: "line", values: shares(delivered) },
      { label: "Reachable", color: "grey", style: "area", values: shares(reachable) },
    ],
  };
}

export function delay({ time_s: ends, delay_ms: values }: Series): Plot {
  return {
    title: "Delay",
    subtitle: "one way",
    empty: "No packets delivered",
    format: (milliseconds) => quantity(milliseconds, "ms"),
    ends,
    traces: [{ label: "Mean", color: "blue", style: "line", values }],
  };
}

export function totalOverhead({ time_s: ends, control_bytes_per_s: values }: Series): Plot {
  return {
    title: "Control overhead",
    subtitle: "all nodes",
    empty: "No control traffic reported",
    format: (rate) => prefixed(rate, "B/s"),
    ends,
    traces: [{ label: "Total", color: "blue", style: "line", values }],
  };
}

/**
 * Control traffic by message type, or only its total if the protocol reports no HELLO or TC bytes.
 */
export function overhead(series: Series): Plot {
  const { hello_bytes_per_s: hello, tc_bytes_per_s: tc } = series;
  if (![...hello, ...tc].some(Boolean)) return totalOverhead(series);
  const other = series.control_bytes_per_s.map((total, index) =>
    total === null ? null : Math.max(total - (hello[index] ?? 0) - (tc[index] ?? 0), 0),
  );
  return {
    ...totalOverhead(series),
    traces: [
      { label: "HELLO", color: "blue", style: "stacked", values: hello },
      { label: "TC", color: "orange", style: "stacked", values: tc },
      { label: "Other", color: "grey", style: "stacked", values: other },
    ],
  };
}

/** `source` is `measured`, `modelled` or `mixed`. */
export function power(series: Series | NodeSeries, source: string | null | undefined): Plot {
  return {
    title: "Power",
    subtitle: source ?? "",
    empty: "No power reported",
    format: (watts) => prefixed(watts, "W"),
    ends: series.time_s,
    traces: [{ label: "Mean", color: "green", style: "line", values: series.watts }],
  };
}

export function energy(series: Series, source: Summary["energy_source"]): Plot {
  return {
    ...power(series, source),
    title: "Energy use",
    subtitle: source == null ? "all nodes" : `all nodes, ${source}`,
  };
}

export function battery({ time_s: ends, charge: values }: NodeSeries): Plot {
  return {
    title: "Battery",
    subtitle: "",
    empty: "No battery",
    share: true,
    format: percent,
    ends,
    traces: [{ label: "Charge", color: "green", style: "area", values }],
  };
}

/**
 * Fixed colours, so that a cause looks the same in every run. Other causes share one grey trace.
 */
const CAUSES: [string, Color, keyof Summary["losses"]][] = [
  ["No route", "blue", "no_route"],
  ["Link gone", "orange", "link_gone"],
  ["Lossy link", "purple", "lossy_link"],
  ["Collision", "green", "collision"],
  ["Full queue", "sky", "queue"],
  ["Dead node", "red", "dead_node"],
  ["Loop", "ink", "ttl"],
];

export function losses({ time_s: ends, offered, losses: counts }: Series): Plot {
  const layer = (label: string, color: Color, causes: string[]): Trace[] => {
    const columns = Object.entries(counts).filter(([cause]) => causes.includes(cause));
    const lost = (index: number): number =>
      columns.reduce((sum, [, column]) => sum + (column[index] ?? 0), 0);
    const values = offered.map((whole, index) => (whole > 0 ? lost(index) / whole : null));
    return values.some(Boolean) ? [{ label, color, style: "stacked", values }] : [];
  };
  const named: string[] = CAUSES.map(([, , cause]) => cause);
  const others = Object.keys(counts).filter((cause) => !named.includes(cause));
  return {
    title: "Loss causes",
    subtitle: "of offered packets",
    empty: offered.some(Boolean) ? "No packets lost" : "No packets offered",
    format: percent,
    ends,
    traces: [
      ...CAUSES.flatMap(([label, color, cause]) => layer(label, color, [cause])),
      ...layer(causesLabel(others), "grey", others),
    ],
  };
}

function causesLabel(causes: string[]): string {
  return causes
    .join(", ")
    .replaceAll("_", " ")
    .replace(/^./, (first) => first.toUpperCase());
}
