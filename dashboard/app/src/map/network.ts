/** A snapshot as the map tells it: what each node is, and how each link stands. */

import type { Details, NodeState, Snapshot } from "../api/types";

export type NodeKind = "node" | "relay" | "down";

/**
 * - `agreed`: open both ways, and no end that can be seen into is unaware of it.
 * - `lossy`: the same, but it drops packets.
 * - `unnoticed`: open both ways, but an end does not count the other as a neighbour.
 * - `oneWay`: open in one direction.
 * - `stale`: not open both ways, but an end still counts the other as a neighbour.
 */
export type LinkKind = "agreed" | "lossy" | "unnoticed" | "oneWay" | "stale";

export interface MapNode {
  number: number;
  name: string;
  kind: NodeKind;
  state: NodeState;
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
}

export interface Network {
  /** By number. A node that has not reported is left out. */
  nodes: Map<number, MapNode>;
  links: MapLink[];
}

export function buildNetwork(details: Details, snapshot: Snapshot): Network {
  const nodes = new Map<number, MapNode>();
  for (const state of snapshot.nodes) {
    const name = details.nodes[state.node]?.name ?? String(state.node);
    const kind = state.up ? "node" : "down";
    nodes.set(state.node, { number: state.node, name, kind, state, chosenBy: [] });
  }
  for (const { node, mprs } of snapshot.nodes.filter(({ up }) => up)) {
    for (const relay of (mprs ?? []).map((number) => nodes.get(number))) {
      relay?.chosenBy.push(node);
      if (relay?.kind === "node") relay.kind = "relay";
    }
  }
  return { nodes, links: buildLinks(nodes, snapshot) };
}

interface Pair {
  from: number;
  to: number;
  /** One for each open direction. */
  losses: number[];
  /** How many ends count the other as a neighbour. */
  believers: number;
}

function buildLinks(nodes: Map<number, MapNode>, snapshot: Snapshot): MapLink[] {
  const pairs = new Map<string, Pair>();
  const pairOf = (from: number, to: number): Pair => {
    const key = pairKey(from, to);
    const pair = pairs.get(key) ?? { from, to, losses: [], believers: 0 };
    pairs.set(key, pair);
    return pair;
  };
  const isUp = (node: number): boolean => nodes.get(node)?.state.up ?? false;

  for (const { sender, receiver, loss } of snapshot.links) {
    if (isUp(sender) && isUp(receiver)) pairOf(sender, receiver).losses.push(loss);
  }
  for (const { node, neighbors } of snapshot.nodes.filter(({ up }) => up)) {
    for (const neighbor of neighbors ?? []) {
      if (nodes.has(neighbor)) pairOf(node, neighbor).believers += 1;
    }
  }
  return [...pairs.values()].map((pair) => {
    const { from, to, losses } = pair;
    const visibleEnds = [from, to].filter((end) => nodes.get(end)?.state.neighbors != null).length;
    const loss = Math.max(0, ...losses);
    return { from, to, kind: kindOf(pair, visibleEnds, loss), openDirections: losses.length, loss };
  });
}

function kindOf({ losses, believers }: Pair, visibleEnds: number, loss: number): LinkKind {
  if (losses.length < 2) return believers > 0 ? "stale" : "oneWay";
  if (believers < visibleEnds) return "unnoticed";
  return loss > 0 ? "lossy" : "agreed";
}

/** The same for both directions of a link. */
export function pairKey(first: number, second: number): string {
  return first < second ? `${first} ${second}` : `${second} ${first}`;
}
