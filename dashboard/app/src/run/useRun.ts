/**
 * Hooks that load one run's data. Only its progress is polled; the rest reloads when that changes.
 */

import { get } from "../api/client";
import type { Details, RunEvent, RunProgress, Series, Snapshot, Summary } from "../api/types";
import { usePolled, type Polled } from "../live/usePolled";
import type { Bounds } from "../map/geometry";
import { pointOf } from "../map/network";

const RUNNING_POLL_MS = 200;
/** An ended run is still polled, because a node that reconnects can deliver late records. */
const ENDED_POLL_MS = 2000;
export const CHART_POINTS = 120;

export function useProgress(run: number): Polled<RunProgress> {
  return usePolled({
    load: () => get("runs/{run}/progress", { run }),
    pollDelayMs: ({ status }) => (status === "running" ? RUNNING_POLL_MS : ENDED_POLL_MS),
  });
}

/** A string that changes whenever the run's metrics may have changed. */
function metricsRevision({ status, complete_s: complete, records }: RunProgress): string {
  return status === "running" ? String(Math.floor(complete)) : `${status} ${records}`;
}

export function useSummary(run: number, progress: RunProgress): Polled<Summary> {
  return usePolled(
    { load: () => get("runs/{run}", { run }), expensive: progress.status === "running" },
    { revision: metricsRevision(progress) },
  );
}

export function useDetails(run: number, progress: RunProgress): Polled<Details> {
  // Only the flows' packet counts change, so reloading every three seconds of run time is enough.
  const revision = metricsRevision({ ...progress, complete_s: progress.complete_s / 3 });
  return usePolled(
    { load: () => get("runs/{run}/details", { run }), expensive: progress.status === "running" },
    { revision },
  );
}

export function useSeries(run: number, progress: RunProgress): Polled<Series> {
  return usePolled(
    {
      load: () => get("runs/{run}/series", { run, points: CHART_POINTS }),
      expensive: progress.status === "running",
    },
    { revision: metricsRevision(progress) },
  );
}

export function useSnapshot(run: number, progress: RunProgress, at: number): Polled<Snapshot> {
  // A second that some nodes have not reported yet is reloaded as their records arrive.
  const incomplete = at > progress.complete_s || progress.complete_s === 0;
  const received = progress.status === "running" ? Math.floor(progress.latest_s) : progress.records;
  return usePolled(
    { load: () => get("runs/{run}/snapshot", { run, at, partial: true }) },
    { revision: `${at} ${incomplete ? received : ""}` },
  );
}

export function useExtent(run: number): Polled<Bounds | undefined> {
  return usePolled({
    async load() {
      const extent = await get("runs/{run}/extent", { run });
      const low = pointOf(extent?.min);
      const high = pointOf(extent?.max);
      return low && high ? { low, high } : undefined;
    },
  });
}

export interface Log {
  /** Newest first. */
  events: RunEvent[];
  cursor?: string;
  more?: boolean;
}

export function useLog(run: number, progress: RunProgress): Polled<Log> {
  return usePolled<Log>(
    {
      async load(previous) {
        const page = await get("runs/{run}/log", { run, after: previous?.cursor });
        const known = previous?.events ?? [];
        if (page.events.length === 0) return { ...page, events: known };
        const events = [...page.events.reverse(), ...known];
        return { ...page, events: events.sort((one, other) => other.time_s - one.time_s) };
      },
      pollDelayMs: ({ more }) => (more === true ? 0 : null),
    },
    { revision: progress.events },
  );
}
