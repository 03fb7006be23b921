/** How things look on the map and in its legend. No two differ by colour alone. */

import type { Color } from "../page/usePalette";
import type { LinkKind, NodeKind } from "./network";

export interface LinkSymbol {
  label: string;
  meaning: string;
  color: Color;
  dashes: number[];
}

export const LINK_SYMBOLS: Record<LinkKind, LinkSymbol> = {
  agreed: {
    label: "Link",
    meaning: "Open both ways, and both ends know it",
    color: "grey",
    dashes: [],
  },
  unnoticed: {
    label: "Not yet seen",
    meaning: "Scheduled both ways, but an end has not observed it",
    color: "green",
    dashes: [6, 4],
  },
  stale: {
    label: "Gone, still believed",
    meaning: "An end counts on a link that the schedule has closed",
    color: "red",
    dashes: [2, 3],
  },
  lossy: {
    label: "Lossy",
    meaning: "Open both ways, but it drops packets",
    color: "purple",
    dashes: [9, 3, 2, 3],
  },
  oneWay: {
    label: "One-way",
    meaning: "Open only in the direction of the arrow",
    color: "ink",
    dashes: [],
  },
};

export interface NodeSymbol {
  label: string;
  fill: Color;
  stroke: Color;
  /** An SVG path around the origin, for a radius of 1. */
  path: string;
}

const CIRCLE = "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0";

export const NODE_SYMBOLS: Record<NodeKind, NodeSymbol> = {
  node: { label: "Plain node", fill: "surface", stroke: "ink", path: CIRCLE },
  relay: { label: "MPR", fill: "blue", stroke: "blue", path: "M0-1.3 1.3 0 0 1.3-1.3 0z" },
  down: { label: "Down", fill: "surface", stroke: "red", path: "M-1-1 1 1M-1 1 1-1" },
};

/** The arrows of the node in focus: to the MPRs that it chose, and from the nodes that chose it. */
export const CHOICE_COLORS = { chosen: "blue", chooser: "orange" } as const;
