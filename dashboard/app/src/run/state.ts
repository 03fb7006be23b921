import type { Details, RunProgress, Snapshot } from "../api/types";
import type { Network } from "../map/network";
import type { Interventions } from "./useInterventions";

/** A run's state at the displayed time, shared by the map and the side panels. */
export interface RunState {
  run: number;
  progress: RunProgress;
  details: Details;
  snapshot: Snapshot;
  network: Network;
  interventions: Interventions;
}

export function nameOf({ nodes }: Details, node: number): string {
  return nodes[node]?.name ?? String(node);
}
