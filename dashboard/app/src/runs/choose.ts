import type { Summary } from "../api/types";

/** The run to show, of `runs` newest first: the chosen one, or the newest running, or the newest. */
export function chooseRun(runs: Summary[], chosen: number | null): Summary | null {
  if (chosen !== null) return runs.find(({ run }) => run === chosen) ?? null;
  return runs.find(({ status }) => status === "running") ?? runs[0] ?? null;
}
