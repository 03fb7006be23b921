import { expect, test } from "vitest";

import { network, oneWay, twoWay } from "./fixtures";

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
