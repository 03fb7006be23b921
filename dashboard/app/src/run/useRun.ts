/** What is followed of one run. Only its standing is polled: the rest is loaded when that moves on. */

import { get } from "../api/client";
import type { Details, RunEvent, Series, Snapshot, Standing, Summary } from "../api/types";
import { useFollowed, type Followed } from "../live/useFollowed";
import type { Bounds } from "../map/geometry";
import { pointOf } from "../map/network";

const RUNNING_PAUSE_MS = 200;
/** Records can still come for a run that has ended, from a node that was away. */
const ENDED_PAUSE_MS = 2000;
export const CHART_POINTS = 120;

export function useStanding(run: number): Followed<Standing> {
  return useFollowed({
    load: () => get("runs/{run}/progress", { run }),
    pauseMs: ({ status }) => (status === "running" ? RUNNING_PAUSE_MS : ENDED_PAUSE_MS),
  });
}

/** Changes whenever a run's figures can have. */
function figuresRevision({ status, complete_s: complete, records }: Standing): string {
  return status === "running" ? String(Math.floor(complete)) : `${status} ${records}`;
}

export function useSummary(run: number, standing: Standing): Followed<Summary> {
  return useFollowed(
    { load: () => get("runs/{run}", { run }), dear: standing.status === "running" },
    { revision: figuresRevision(standing) },
  );
}

export function useDetails(run: number, standing: Standing): Followed<Details> {
  // The flows' counts are all that changes, and they are not urgent.
  const revision = figuresRevision({ ...standing, complete_s: standing.complete_s / 3 });
  return useFollowed(
    { load: () => get("runs/{run}/details", { run }), dear: standing.status === "running" },
    { revision },
  );
}

export function useSeries(run: number, standing: Standing): Followed<Series> {
  return useFollowed(
    {
      load: () => get("runs/{run}/series", { run, points: CHART_POINTS }),
      dear: standing.status === "running",
    },
    { revision: figuresRevision(standing) },
  );
}

export function useSnapshot(run: number, standing: Standing, at: number): Followed<Snapshot> {
  // A second that not all nodes have reported yet fills up as their records come.
  const open = at > standing.complete_s || standing.complete_s === 0;
  const stage = standing.status === "running" ? Math.floor(standing.latest_s) : standing.records;
  return useFollowed(
    { load: () => get("runs/{run}/snapshot", { run, at, partial: true }) },
    { revision: `${at} ${open ? stage : ""}` },
  );
}

export function useExtent(run: number): Followed<Bounds | undefined> {
  return useFollowed({
    async load() {
      const extent = await get("runs/{run}/extent", { run });
      const [low, high] = [pointOf(extent?.min), pointOf(extent?.max)];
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

export function useLog(run: number, standing: Standing): Followed<Log> {
  return useFollowed<Log>(
    {
      async load(previous) {
        const page = await get("runs/{run}/log", { run, after: previous?.cursor });
        const known = previous?.events ?? [];
        if (page.events.length === 0) return { ...page, events: known };
        const events = [...page.events.reverse(), ...known];
        return { ...page, events: events.sort((one, other) => other.time_s - one.time_s) };
      },
      pauseMs: ({ more }) => (more === true ? 0 : null),
    },
    { revision: standing.events },
  );
}
