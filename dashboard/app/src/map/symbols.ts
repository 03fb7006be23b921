/** How things look on the map and in its legend. No two differ by colour alone. */

import type { Color } from "../page/theme";
import type { LinkKind, MapLink, NodeKind } from "./network";

export interface LinkSymbol {
  label: string;
  meaning: string;
  color: Color;
  dashes: number[];
  /** Times the usual width. */
  width?: number;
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
    meaning: "Open both ways, but an end does not count the other as a neighbour",
    color: "green",
    dashes: [6, 4],
  },
  stale: {
    label: "Gone, still believed",
    meaning: "An end counts on a link that is not open both ways",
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
  cut: {
    label: "Cut",
    meaning: "Held closed by an event or an intervention",
    color: "grey",
    dashes: [1, 5],
  },
};

const STRONG_DBM = -67;
const FAIR_DBM = -80;

const SIGNAL_SYMBOLS = {
  strong: {
    label: `≥ −${-STRONG_DBM} dBm`,
    meaning: "Strong",
    color: "green",
    dashes: [],
    width: 2,
  },
  fair: { label: `≥ −${-FAIR_DBM} dBm`, meaning: "Fair", color: "orange", dashes: [] },
  weak: { label: `< −${-FAIR_DBM} dBm`, meaning: "Weak", color: "red", dashes: [6, 4] },
  unknown: {
    label: "No reading",
    meaning: "Neither end reports a signal",
    color: "grey",
    dashes: [2, 3],
  },
} satisfies Record<string, LinkSymbol>;

/** What the lines of the map tell. */
export interface Lens {
  symbols: LinkSymbol[];
  symbolOf: (link: MapLink) => LinkSymbol;
}

export const LENSES = {
  state: { symbols: Object.values(LINK_SYMBOLS), symbolOf: ({ kind }) => LINK_SYMBOLS[kind] },
  signal: {
    symbols: Object.values(SIGNAL_SYMBOLS),
    symbolOf: ({ signalDbm: dbm }) => {
      if (dbm === null) return SIGNAL_SYMBOLS.unknown;
      return SIGNAL_SYMBOLS[dbm >= STRONG_DBM ? "strong" : dbm >= FAIR_DBM ? "fair" : "weak"];
    },
  },
} satisfies Record<string, Lens>;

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
  silent: { label: "Not reporting", fill: "orange", stroke: "ink", path: "M0-1.2 1.2 1h-2.4z" },
};

/** The arrows of the node in focus: to the MPRs that it chose, and from the nodes that chose it. */
export const CHOICE_COLORS = { chosen: "blue", chooser: "orange" } as const;
export const PATH_COLOR = "sky";
