import type { NodeState, Series, Snapshot, Summary } from "../../src/api/types";
import { buildNetwork, type Network } from "../../src/map/network";

/** The summary of a run that has only just been created, with `changes` applied. */
export function summary(changes: Partial<Summary> = {}): Summary {
  const known = { run: 1, status: "running", nodes: 0, elapsed_s: 0, offered: 0, dead_nodes: 0 };
  return { ...known, delay_ms: {}, control: {}, ...changes } as Summary;
}

export function series(changes: Partial<Series>): Series {
  const traffic = { offered: [], delivered: [], reachable: [], delay_ms: [] };
  const control = { control_bytes_per_s: [], hello_bytes_per_s: [], tc_bytes_per_s: [] };
  return { time_s: [], ...traffic, ...control, losses: {}, ...changes } as Series;
}

export function oneWay(sender: number, receiver: number, loss = 0): Snapshot["links"] {
  return [{ sender, receiver, loss }];
}

export function twoWay(first: number, second: number): Snapshot["links"] {
  return [...oneWay(first, second), ...oneWay(second, first)];
}

/**
 * A snapshot with one node per state, numbered in order. By default they are up, without
 * neighbours.
 */
export function snapshot(states: Partial<NodeState>[], changes: Partial<Snapshot> = {}): Snapshot {
  const plain = { up: true, position: null, neighbors: [], mprs: [], routes: 0 };
  const sampled = { sample_s: 5, reported_s: 5, energy_measured: false };
  const nodes = states.map((state, node) => ({ node, ...plain, ...sampled, ...state }));
  return {
    time_s: 5,
    complete_s: 5,
    nodes,
    links: [],
    cuts: [],
    reports: [],
    paths: [],
    ...changes,
  };
}

export function network(states: Partial<NodeState>[], links: Snapshot["links"] = []): Network {
  return buildNetwork([], snapshot(states, { links }), false);
}
