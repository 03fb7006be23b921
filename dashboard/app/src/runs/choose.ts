import type { Summary } from "../api/types";

/** The run to show, of `runs` newest first: the chosen one, or the newest running, or the newest. */
export function chooseRun(runs: Summary[], chosen: number | undefined): number | undefined {
  return chosen ?? (runs.find(({ status }) => status === "running") ?? runs[0])?.run;
}
