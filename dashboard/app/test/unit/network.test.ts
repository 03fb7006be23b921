import { expect, test } from "vitest";

import { describeDirection } from "../../src/inspector/directions";
import { buildNetwork } from "../../src/map/network";
import { LENSES } from "../../src/map/symbols";
import { network, oneWay, snapshot, twoWay } from "./fixtures";

const NEIGHBORS = [{ neighbors: [1] }, { neighbors: [0] }];

test("a link that is scheduled and known at both ends is one agreed link", () => {
  expect(network(NEIGHBORS, twoWay(0, 1)).links).toMatchObject([{ kind: "agreed" }]);
});

test("a scheduled link is unnoticed until both ends know it", () => {
  const { links } = network([{ neighbors: [1] }, {}], twoWay(0, 1));
  expect(links).toMatchObject([{ kind: "unnoticed" }]);
});

test("a closed link is stale while either end believes in it", () => {
  expect(network([{}, { neighbors: [0] }]).links).toMatchObject([{ kind: "stale" }]);
});

test("a one-way link runs from its sender", () => {
  const { links } = network([{}, {}], oneWay(1, 0));
  expect(links).toMatchObject([{ kind: "oneWay", from: 1, to: 0 }]);
});

test("a one-way link that is believed to be two-way is stale, and keeps its direction", () => {
  const { links } = network(NEIGHBORS, oneWay(1, 0));
  expect(links).toMatchObject([{ kind: "stale", from: 1, to: 0, openDirections: 1 }]);
});

test("a lossy link has the loss of its worse direction", () => {
  const { links } = network(NEIGHBORS, [...oneWay(0, 1, 0.1), ...oneWay(1, 0, 0.3)]);
  expect(links).toMatchObject([{ kind: "lossy", loss: 0.3 }]);
});

test("a protocol whose state cannot be seen is not said to have missed a link", () => {
  const { links } = network([{ neighbors: null }, { neighbors: null }], twoWay(0, 1));
  expect(links).toMatchObject([{ kind: "agreed" }]);
});

test("a node that is down has only the links that others still believe in", () => {
  const { nodes, links } = network(
    [{ up: false }, { neighbors: [0], mprs: [0] }, {}],
    [...twoWay(0, 1), ...twoWay(0, 2)],
  );
  expect(nodes.get(0)?.kind).toBe("down");
  expect(links).toMatchObject([{ kind: "stale", from: 1, to: 0 }]);
});

test("a node is an MPR as soon as another chooses it", () => {
  const { nodes } = network([{ mprs: [1] }, { selectors: [] }, { mprs: [1] }]);
  expect([...nodes.values()].map(({ kind }) => kind)).toEqual(["node", "relay", "node"]);
  expect(nodes.get(1)?.chosenBy).toEqual([0, 2]);
});

test("links to a node that has not reported are left out", () => {
  expect(network([{ neighbors: [5], mprs: [5] }], twoWay(0, 5)).links).toEqual([]);
});

test("a cut link stays on the map, so that it can be restored, and is stale while believed", () => {
  const cuts = [
    [0, 1],
    [1, 0],
  ];
  const kinds = [[{}, {}], NEIGHBORS].map(
    (states) => buildNetwork([], snapshot(states, { cuts }), false).links,
  );
  expect(kinds).toMatchObject([[{ kind: "cut", cut: true }], [{ kind: "stale", cut: true }]]);
});

test("a node whose sample is old is silent", () => {
  expect(network([{ sample_s: 2 }]).nodes.get(0)?.kind).toBe("silent");
});

test("real links are those that the nodes hear, and are not stale for want of a schedule", () => {
  const states = [{ neighbors: [1] }, { neighbors: [0], heard: [2] }, {}];
  expect(buildNetwork([], snapshot(states), true).links).toMatchObject([
    { kind: "agreed" },
    { kind: "oneWay", from: 2, to: 1 },
  ]);
});

test("under a daemon, real links are those that the radios report, at their weaker signal", () => {
  const reports = [
    { node: 0, peer: 1, signal_dbm: -60 },
    { node: 1, peer: 0, signal_dbm: -85 },
  ];
  const { links } = buildNetwork(
    [],
    snapshot([{ neighbors: null }, { neighbors: null }], { reports }),
    true,
  );
  expect(links).toMatchObject([{ kind: "agreed", signalDbm: -85 }]);
  expect(links.map((link) => LENSES.signal.symbolOf(link).meaning)).toEqual(["Weak"]);
});

test("a direction has its receiver's signal and its sender's retries", () => {
  const reports = [
    { node: 0, peer: 1, signal_dbm: -60, retries: 3 },
    { node: 1, peer: 0, signal_dbm: -85, retries: 9 },
  ];
  expect(describeDirection(snapshot([{}, { heard: [0] }], { reports }), true, 0, 1)).toMatchObject({
    Scheduled: "–",
    Observed: "heard",
    Signal: "−85\u00a0dBm",
    Retries: "3",
    Failures: "–",
  });
});
