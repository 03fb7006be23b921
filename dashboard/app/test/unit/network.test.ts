import { expect, test } from "vitest";

import { describeDirection } from "../../src/inspector/directions";
import { buildNetwork } from "../../src/map/network";
import { LINK_STYLES } from "../../src/map/symbols";
import { network, oneWay, snapshot, twoWay } from "./fixtures";

const NEIGHBORS = [{ neighbors: [1] }, { neighbors: [0] }];

test("a link that is scheduled and listed by both ends is one symmetric link", () => {
  expect(network(NEIGHBORS, twoWay(0, 1)).links).toMatchObject([{ kind: "symmetric" }]);
});

test("a scheduled link is undetected until both ends list it", () => {
  const { links } = network([{ neighbors: [1] }, {}], twoWay(0, 1));
  expect(links).toMatchObject([{ kind: "undetected" }]);
});

test("a closed link is stale while either end still lists it", () => {
  expect(network([{}, { neighbors: [0] }]).links).toMatchObject([{ kind: "stale" }]);
});

test("a one-way link runs from its sender", () => {
  const { links } = network([{}, {}], oneWay(1, 0));
  expect(links).toMatchObject([{ kind: "oneWay", from: 1, to: 0 }]);
});

test("a one-way link that is listed as two-way is stale, and keeps its direction", () => {
  const { links } = network(NEIGHBORS, oneWay(1, 0));
  expect(links).toMatchObject([{ kind: "stale", from: 1, to: 0, openDirections: 1 }]);
});

test("a lossy link has the loss of its worse direction", () => {
  const { links } = network(NEIGHBORS, [...oneWay(0, 1, 0.1), ...oneWay(1, 0, 0.3)]);
  expect(links).toMatchObject([{ kind: "lossy", loss: 0.3 }]);
});

test("a link is not marked undetected if the protocol reports no neighbours", () => {
  const { links } = network([{ neighbors: null }, { neighbors: null }], twoWay(0, 1));
  expect(links).toMatchObject([{ kind: "symmetric" }]);
});

test("a node that is down has only the links that other nodes still list", () => {
  const { nodes, links } = network(
    [{ up: false }, { neighbors: [0], mprs: [0] }, {}],
    [...twoWay(0, 1), ...twoWay(0, 2)],
  );
  expect(nodes.get(0)?.kind).toBe("down");
  expect(links).toMatchObject([{ kind: "stale", from: 1, to: 0 }]);
});

test("a node is an MPR as soon as another node selects it", () => {
  const { nodes } = network([{ mprs: [1] }, { selectors: [] }, { mprs: [1] }]);
  expect([...nodes.values()].map(({ kind }) => kind)).toEqual(["node", "mpr", "node"]);
  expect(nodes.get(1)?.selectors).toEqual([0, 2]);
});

test("an empty MPR set counts only if the protocol has MPRs, which its willingness shows", () => {
  const { nodes } = network([{ willingness: 3 }, { willingness: null }]);
  expect(nodes.get(0)?.mprs).toEqual([]);
  expect(nodes.get(1)?.mprs).toBeNull();
});

test("links to a node that has not reported are omitted", () => {
  expect(network([{ neighbors: [5], mprs: [5] }], twoWay(0, 5)).links).toEqual([]);
});

test("a cut link stays on the map, so that it can be restored, and is stale while still listed", () => {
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

test("real links come from what the nodes hear, and need no schedule", () => {
  const states = [{ neighbors: [1] }, { neighbors: [0], heard: [2] }, {}];
  expect(buildNetwork([], snapshot(states), true).links).toMatchObject([
    { kind: "symmetric" },
    { kind: "oneWay", from: 2, to: 1 },
  ]);
});

test("with an external daemon, real links come from the radios' reports, with the weaker signal", () => {
  const reports = [
    { node: 0, peer: 1, signal_dbm: -60 },
    { node: 1, peer: 0, signal_dbm: -85 },
  ];
  const { links } = buildNetwork(
    [],
    snapshot([{ neighbors: null }, { neighbors: null }], { reports }),
    true,
  );
  expect(links).toMatchObject([{ kind: "symmetric", signalDbm: -85 }]);
  expect(links.map((link) => LINK_STYLES.signal.symbolOf(link).meaning)).toEqual(["Weak"]);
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
