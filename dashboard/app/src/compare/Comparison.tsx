import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import { get } from "../api/client";
import type { Comparison as Compared, Series, Summary } from "../api/types";
import { Chart } from "../charts/Chart";
import { nthLook, overlay, type Plot } from "../charts/plot";
import { delay, delivery, energy, totalOverhead } from "../charts/plots";
import { useFollowed } from "../live/useFollowed";
import { StaleNotice, Warnings } from "../parts/notices";
import { Awaited } from "../parts/Placeholder";
import { ComparisonTable } from "./ComparisonTable";

/** Overlaid lines need wider intervals than one run's, or they are a thicket. */
const POINTS = 30;
const RUNNING_PAUSE_MS = 2000;

interface Loaded {
  compared: Compared;
  /** Null for a run that kept none. */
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
  const followed = useFollowed(
    { load: () => load(runs), pauseMs: (loaded) => (isRunning(loaded) ? RUNNING_PAUSE_MS : null) },
    { subject: runs.join() },
  );
  const { value } = followed;
  const plots = useMemo(() => (value === null ? [] : overlaid(value)), [value]);
  if (value === null) return <Awaited what="the comparison" of={[followed]} />;

  const { compared, series } = value;
  const axis = { endSeconds: Math.max(plots[0]?.ends.at(-1) ?? 0, 1), running: isRunning(value) };
  const bare = compared.runs.filter((_run, index) => series[index] === null);
  return (
    <>
      <StaleNotice of={[followed]} />
      <Warnings
        warnings={[
          ...compared.warnings,
          ...bare.map(({ run }) => `run ${run} kept too little to be charted`),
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

function overlaid({ compared: { runs }, series }: Loaded): Plot[] {
  const charted = runs.flatMap((summary, index) => {
    const own = series[index];
    return own ? [{ own, label: labelOf(summary, runs), ...nthLook(index) }] : [];
  });
  const sources = [...new Set(runs.flatMap(({ energy_source: source }) => source ?? []))];
  const kinds = [
    delivery,
    delay,
    totalOverhead,
    (own: Series) => energy(own, sources.join(" and ") || null),
  ];
  return kinds.flatMap((plotOf) => {
    const plots = charted.map(({ own }) => plotOf(own));
    const { ends, columns } = overlay(plots);
    const traces = charted.map(({ label, color, look }, index) => ({
      label,
      color,
      look,
      values: columns[index] ?? [],
    }));
    return plots.slice(0, 1).map((first) => ({ ...first, ends, traces }));
  });
}

/** Its number, and the first thing in which the runs differ. */
function labelOf(summary: Summary, runs: Summary[]): string {
  const key = (["protocol", "backend", "name"] as const).find((each) =>
    runs.some((other) => other[each] !== summary[each]),
  );
  return `#${summary.run} ${key === undefined ? `seed ${summary.seed}` : summary[key]}`;
}
