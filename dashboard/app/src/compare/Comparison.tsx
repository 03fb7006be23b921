import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import { get } from "../api/client";
import type { Comparison as Compared, Series, Summary } from "../api/types";
import { Chart } from "../charts/Chart";
import { nthStyle, overlay, type Plot } from "../charts/plot";
import { delay, delivery, energy, totalOverhead } from "../charts/plots";
import { StaleNotice, Warnings } from "../components/notices";
import { Loading } from "../components/Placeholder";
import { usePolled } from "../live/usePolled";
import { protocolOf } from "../runs/RunList";
import { ComparisonTable } from "./ComparisonTable";

/** Fewer points than in a single run's charts, because several noisy lines are unreadable. */
const POINTS = 30;
const RUNNING_POLL_MS = 2000;

interface Loaded {
  compared: Compared;
  /** Null for a run that stored no time series. */
  series: (Series | null)[];
}

async function load(runs: readonly number[]): Promise<Loaded> {
  const compared = await get("compare", { runs: runs.join() });
  const series = compared.runs.map(async ({ run, telemetry = "full" }) =>
    telemetry === "full" ? get("runs/{run}/series", { run, points: POINTS }) : null,
  );
  return { compared, series: await Promise.all(series) };
}

function isRunning({ compared }: Loaded): boolean {
  return compared.runs.some(({ status }) => status === "running");
}

export function Comparison({ runs }: { runs: readonly number[] }): JSX.Element {
  const polled = usePolled(
    {
      load: () => load(runs),
      pollDelayMs: (loaded) => (isRunning(loaded) ? RUNNING_POLL_MS : null),
    },
    { resource: runs.join() },
  );
  const { value } = polled;
  const plots = useMemo(() => (value === null ? [] : overlaidPlots(value)), [value]);
  if (value === null) return <Loading what="the comparison" requests={[polled]} />;

  const { compared, series } = value;
  const axis = { endSeconds: Math.max(plots[0]?.ends.at(-1) ?? 0, 1), running: isRunning(value) };
  const withoutSeries = compared.runs.filter((_run, index) => series[index] === null);
  return (
    <>
      <StaleNotice requests={[polled]} />
      <Warnings
        warnings={[
          ...compared.warnings,
          ...withoutSeries.map(
            ({ run }) => `run ${run} stored no time series, so it is not in the charts`,
          ),
        ]}
      />
      <div class="charts overlaid">
        {plots.map((plot) => (
          <Chart key={plot.title} plot={plot} axis={axis} />
        ))}
      </div>
      <ComparisonTable compared={compared} />
    </>
  );
}

function overlaidPlots({ compared: { runs }, series }: Loaded): Plot[] {
  const charted = runs.flatMap((summary, index) => {
    const runSeries = series[index];
    return runSeries ? [{ runSeries, label: labelOf(summary, runs), ...nthStyle(index) }] : [];
  });
  const sources = [...new Set(runs.flatMap(({ energy_source: source }) => source ?? []))];
  const plotBuilders = [
    delivery,
    delay,
    totalOverhead,
    (runSeries: Series) => energy(runSeries, sources.join(" and ") || null),
  ];
  return plotBuilders.flatMap((plotOf) => {
    const plots = charted.map(({ runSeries }) => plotOf(runSeries));
    const { ends, columns } = overlay(plots);
    const traces = charted.map(({ label, color, style }, index) => ({
      label,
      color,
      style,
      values: columns[index] ?? [],
    }));
    return plots.slice(0, 1).map((first) => ({ ...first, ends, traces }));
  });
}

/** A run's legend label: its id, and the first of protocol, backend, name and seed that differs. */
function labelOf(summary: Summary, runs: Summary[]): string {
  const facts = [protocolOf, (run: Summary) => run.backend, (run: Summary) => run.name];
  const differing = facts.find((fact) => runs.some((other) => fact(other) !== fact(summary)));
  const label = `#${summary.run} ${differing?.(summary) ?? `seed ${summary.seed}`}`;
  return summary.disturbed === true ? `${label}, disturbed` : label;
}
