/** Classifies the nodes and links of a snapshot for the map. */

import type { NodeState, Snapshot } from "../api/types";
import type { Point } from "./geometry";

/** A `silent` node has no sample at this time, so its last sample is shown. */
export type NodeKind = "node" | "mpr" | "down" | "silent";

/**
 * - `symmetric`: open both ways, and every end that reports neighbours lists the other.
 * - `lossy`: like `symmetric`, but the link drops packets.
 * - `undetected`: open both ways, but one end does not list the other as a neighbour.
 * - `oneWay`: open in one direction.
 * - `stale`: not open both ways, but one end still lists the other as a neighbour.
 * - `cut`: closed by an event or an intervention, and neither end lists the other.
 *
 * Real radios have no link schedule, so a direction counts as open if its receiver hears its
 * sender.
 */
export type LinkKind = "symmetric" | "lossy" | "undetected" | "oneWay" | "stale" | "cut";

export interface MapNode {
  number: number;
  name: string;
  kind: NodeKind;
  position: Point | null;
  charge: number | null;
  /** Null if the node's protocol does not report MPRs. */
  mprs: number[] | null;
  /**
   * The nodes that list this node as an MPR. Derived from their MPR sets, because the node's own
   * selector set lags.
   */
  selectors: number[];
}

export interface MapLink {
  /** The sender, if the link is open one way. */
  from: number;
  to: number;
  kind: LinkKind;
  openDirections: number;
  /** The higher loss of the open directions. */
  loss: number;
  /** The weaker signal of the directions that report one. */
  signalDbm: number | null;
  /** Whether an event or an intervention has closed one or both directions. */
  cut: boolean;
}

export interface Network {
  /** By node number. Nodes that have not reported yet are omitted. */
  nodes: Map<number, MapNode>;
  links: MapLink[];
}

export function buildNetwork(names: string[], snapshot: Snapshot, realLinks: boolean): Network {
  const nodes = new Map<number, MapNode>();
  for (const state of snapshot.nodes) {
    const silent = state.sample_s < snapshot.time_s;
    nodes.set(state.node, {
      number: state.node,
      name: names[state.node] ?? String(state.node),
      kind: !state.up ? "down" : silent ? "silent" : "node",
      position: pointOf(state.position),
      charge: state.charge ?? null,
      mprs: mprsOf(state),
      selectors: [],
    });
  }
  for (const { node, mprs } of snapshot.nodes.filter(({ up }) => up)) {
    for (const mpr of (mprs ?? []).map((number) => nodes.get(number))) {
      mpr?.selectors.push(node);
      if (mpr?.kind === "node") mpr.kind = "mpr";
    }
  }
  return { nodes, links: buildLinks(snapshot, realLinks) };
}

/** A protocol without MPRs reports an empty MPR set, but no willingness. For it, this is null. */
function mprsOf({ mprs, willingness }: NodeState): number[] | null {
  return willingness == null && mprs?.length === 0 ? null : (mprs ?? null);
}

/** Projects a position onto the ground plane, dropping its height. */
export function pointOf(position: readonly number[] | null | undefined): Point | null {
  const [x, y] = position ?? [];
  return x === undefined || y === undefined ? null : { x, y };
}

interface Pair extends MapLink {
  /** How many of the two ends list the other as a neighbour. */
  listingEnds: number;
}

function buildLinks(snapshot: Snapshot, realLinks: boolean): MapLink[] {
  const states = new Map(snapshot.nodes.map((state) => [state.node, state]));
  const pairs = new Map<number, Pair>();
  const pairOf = (from: number, to: number): Pair => {
    const key = pairKey(from, to);
    let pair = pairs.get(key);
    if (pair === undefined) {
      pair = {
        from,
        to,
        kind: "cut",
        openDirections: 0,
        loss: 0,
        signalDbm: null,
        cut: false,
        listingEnds: 0,
      };
      pairs.set(key, pair);
    }
    return pair;
  };
  const isUp = (node: number): boolean => states.get(node)?.up ?? false;

  for (const { sender, receiver, loss } of realLinks ? heardLinks(snapshot) : snapshot.links) {
    if (!isUp(sender) || !isUp(receiver)) continue;
    const pair = pairOf(sender, receiver);
    pair.openDirections += 1;
    pair.loss = Math.max(pair.loss, loss);
  }
  for (const { node, neighbors } of snapshot.nodes.filter(({ up }) => up)) {
    for (const neighbor of neighbors ?? []) {
      if (states.has(neighbor)) pairOf(node, neighbor).listingEnds += 1;
    }
  }
  for (const [sender = -1, receiver = -1] of snapshot.cuts) {
    if (states.has(sender) && states.has(receiver)) pairOf(sender, receiver).cut = true;
  }
  for (const { node, peer, signal_dbm: dbm } of snapshot.reports) {
    const pair = pairs.get(pairKey(node, peer));
    if (pair !== undefined && dbm != null) pair.signalDbm = Math.min(pair.signalDbm ?? dbm, dbm);
  }
  for (const pair of pairs.values()) pair.kind = kindOf(pair, states);
  return [...pairs.values()];
}

/**
 * The directions in which one node hears another, according to its protocol or, if that reports no
 * neighbours, its radio.
 */
export function heardLinks({ nodes, reports }: Snapshot): Snapshot["links"] {
  return nodes.flatMap(({ node, neighbors, heard }) => {
    const senders =
      neighbors == null
        ? reports.filter((report) => report.node === node).map(({ peer }) => peer)
        : [...neighbors, ...(heard ?? [])];
    return [...new Set(senders)].map((sender) => ({ sender, receiver: node, loss: 0 }));
  });
}

function kindOf(pair: Pair, states: Map<number, NodeState>): LinkKind {
  const { from, to, openDirections, listingEnds, loss } = pair;
  if (openDirections < 2 && listingEnds > 0) return "stale";
  if (openDirections < 2) return openDirections === 1 ? "oneWay" : "cut";
  const reportingEnds = [from, to].filter((end) => states.get(end)?.neighbors != null).length;
  if (listingEnds < reportingEnds) return "undetected";
  return loss > 0 ? "lossy" : "symmetric";
}

/** A map key for a link, the same for both directions. */
export function pairKey(first: number, second: number): number {
  return Math.min(first, second) * 2 ** 24 + Math.max(first, second);
}

export function touches({ from, to }: MapLink, node: number | undefined): boolean {
  return from === node || to === node;
}
