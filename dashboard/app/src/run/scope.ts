import type { Details, Snapshot, Standing } from "../api/types";
import type { Network } from "../map/network";
import type { Interventions } from "./useInterventions";

/** A run at the time that is shown: what the map and the panels beside it share. */
export interface Scope {
  run: number;
  standing: Standing;
  details: Details;
  snapshot: Snapshot;
  network: Network;
  interventions: Interventions;
}

export function nameOf({ nodes }: Details, node: number): string {
  return nodes[node]?.name ?? String(node);
}
