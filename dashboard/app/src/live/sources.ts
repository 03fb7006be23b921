/** What the page polls, and how often. */

import type { Api } from "../api/client";
import type { Details, Series, Snapshot, Summary } from "../api/types";
import type { Source } from "./poll";

const RUN_PAUSE_MS = 500;
const LIST_PAUSE_MS = 1500;
const CHART_POINTS = 60;

/** All that is shown of one run. */
export interface RunData {
  summary: Summary;
  details: Details;
  snapshot: Snapshot;
  series: Series;
}

/** The runs, newest first. Someone can start another at any time, so this never ends. */
export function listSource(api: Api): Source<Summary[]> {
  return {
    load: async () => (await api.runs()).reverse(),
    pauseMs: () => LIST_PAUSE_MS,
  };
}

export function runSource(api: Api, run: number): Source<RunData> {
  return {
    async load(previous) {
      const summary = await api.summary(run);
      if (previous !== null && !hasNewSample(previous, summary)) return { ...previous, summary };
      return {
        summary,
        details: previous?.details ?? (await api.details(run)),
        snapshot: await api.snapshot(run, summary.elapsed_s),
        series: await api.series(run, CHART_POINTS),
      };
    },
    pauseMs: ({ summary }) => (summary.status === "running" ? RUN_PAUSE_MS : null),
  };
}

/** Nodes take their samples on whole seconds. */
function hasNewSample(previous: RunData, summary: Summary): boolean {
  return (
    Math.floor(summary.elapsed_s) !== Math.floor(previous.summary.elapsed_s) ||
    summary.status !== previous.summary.status ||
    previous.snapshot.nodes.length < summary.nodes
  );
}
