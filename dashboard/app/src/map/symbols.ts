/**
 * The symbols of the map and its legend. They differ by more than colour, for colour-blind users.
 */

import type { Color } from "../page/theme";
import type { LinkKind, MapLink, NodeKind } from "./network";

export interface LinkSymbol {
  label: string;
  meaning: string;
  color: Color;
  dashes: number[];
  /** A multiple of the default line width. */
  width?: number;
}

export const LINK_SYMBOLS: Record<LinkKind, LinkSymbol> = {
  symmetric: {
    label: "Link",
    meaning: "Open both ways, and both ends have detected it",
    color: "grey",
    dashes: [],
  },
  undetected: {
    label: "Not yet detected",
    meaning: "Open both ways, but one end does not list the other as a neighbour",
    color: "green",
    dashes: [6, 4],
  },
  stale: {
    label: "Stale",
    meaning: "Not open both ways, but one end still lists the other as a neighbour",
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
    meaning: "Closed by an event or an intervention",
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

/** A way to style the map's links, such as by state or by signal strength. */
export interface LinkStyle {
  symbols: LinkSymbol[];
  symbolOf: (link: MapLink) => LinkSymbol;
}

export const LINK_STYLES = {
  state: { symbols: Object.values(LINK_SYMBOLS), symbolOf: ({ kind }) => LINK_SYMBOLS[kind] },
  signal: {
    symbols: Object.values(SIGNAL_SYMBOLS),
    symbolOf: ({ signalDbm: dbm }) => {
      if (dbm === null) return SIGNAL_SYMBOLS.unknown;
      return SIGNAL_SYMBOLS[dbm >= STRONG_DBM ? "strong" : dbm >= FAIR_DBM ? "fair" : "weak"];
    },
  },
} satisfies Record<string, LinkStyle>;

export interface NodeSymbol {
  label: string;
  fill: Color;
  stroke: Color;
  /** An SVG path centred on the origin, for a node radius of 1. */
  path: string;
}

const CIRCLE = "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0";

export const NODE_SYMBOLS: Record<NodeKind, NodeSymbol> = {
  node: { label: "Up", fill: "surface", stroke: "ink", path: CIRCLE },
  mpr: { label: "MPR", fill: "blue", stroke: "blue", path: "M0-1.3 1.3 0 0 1.3-1.3 0z" },
  down: { label: "Down", fill: "surface", stroke: "red", path: "M-1-1 1 1M-1 1 1-1" },
  silent: { label: "Not reporting", fill: "orange", stroke: "ink", path: "M0-1.2 1.2 1h-2.4z" },
};

/** The colours of the focused node's arrows: to its MPRs, and from its MPR selectors. */
export const MPR_ARROW_COLORS = { mpr: "blue", selector: "orange" } as const;
export const PATH_COLOR = "sky";
