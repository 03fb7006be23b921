/** A snapshot as the map tells it: what each node is, and how each link stands. */

import type { NodeState, Snapshot } from "../api/types";
import type { Point } from "./geometry";

/** A `silent` node has no sample at this time, and is shown as it last was. */
export type NodeKind = "node" | "relay" | "down" | "silent";

/**
 * - `agreed`: open both ways, and no end that can be seen into is unaware of it.
 * - `lossy`: the same, but it drops packets.
 * - `unnoticed`: open both ways, but an end does not count the other as a neighbour.
 * - `oneWay`: open in one direction.
 * - `stale`: not open both ways, but an end still counts the other as a neighbour.
 * - `cut`: held closed by an event or an intervention, and no end counts on it.
 *
 * Real radios have no schedule. There a direction is open if its receiver hears its sender.
 */
export type LinkKind = "agreed" | "lossy" | "unnoticed" | "oneWay" | "stale" | "cut";

export interface MapNode {
  number: number;
  name: string;
  kind: NodeKind;
  position: Point | null;
  charge: number | null;
  /** Null if its protocol cannot be seen into. */
  mprs: number[] | null;
  /** The nodes that name it as an MPR. They know before it does. */
  chosenBy: number[];
}

export interface MapLink {
  /** The sender, if the link is open one way. */
  from: number;
  to: number;
  kind: LinkKind;
  openDirections: number;
  /** Of the worse open direction. */
  loss: number;
  /** Of the weaker direction that has one. */
  signalDbm: number | null;
  /** It is held closed, in one direction or both. */
  cut: boolean;
}

export interface Network {
  /** By number. A node that has not reported is left out. */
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
      mprs: state.mprs ?? null,
      chosenBy: [],
    });
  }
  for (const { node, mprs } of snapshot.nodes.filter(({ up }) => up)) {
    for (const relay of (mprs ?? []).map((number) => nodes.get(number))) {
      relay?.chosenBy.push(node);
      if (relay?.kind === "node") relay.kind = "relay";
    }
  }
  return { nodes, links: buildLinks(snapshot, realLinks) };
}

/** As seen from above. */
export function pointOf(position: readonly number[] | null | undefined): Point | null {
  const [x, y] = position ?? [];
  return x === undefined || y === undefined ? null : { x, y };
}

interface Pair extends MapLink {
  /** How many ends count the other as a neighbour. */
  believers: number;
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
        believers: 0,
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
      if (states.has(neighbor)) pairOf(node, neighbor).believers += 1;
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

/** The directions in which a node's protocol hears another, or its radio if that is all there is. */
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
  const { from, to, openDirections, believers, loss } = pair;
  if (openDirections < 2 && believers > 0) return "stale";
  if (openDirections < 2) return openDirections === 1 ? "oneWay" : "cut";
  const visibleEnds = [from, to].filter((end) => states.get(end)?.neighbors != null).length;
  if (believers < visibleEnds) return "unnoticed";
  return loss > 0 ? "lossy" : "agreed";
}

/** The same for both directions of a link. */
export function pairKey(first: number, second: number): number {
  return Math.min(first, second) * 2 ** 24 + Math.max(first, second);
}

export function touches({ from, to }: MapLink, node: number | undefined): boolean {
  return from === node || to === node;
}
