import type { Summary } from "../api/types";

/**
 * The run to show: the selected one, else the newest running one, else the newest. `runs` is sorted
 * newest first.
 */
export function runToShow(runs: Summary[], selected: number | undefined): number | undefined {
  return selected ?? (runs.find(({ status }) => status === "running") ?? runs[0])?.run;
}
