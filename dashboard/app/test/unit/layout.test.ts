import { expect, test } from "vitest";

import { boundsOf, distance, type Places } from "../../src/map/geometry";
import { layOutGraph, type Edge } from "../../src/map/graphLayout";
import { nextLayout } from "../../src/map/layout";
import { network, twoWay } from "./fixtures";

const at = (x: number, y: number) => ({ position: [x, y, 0] });
const numbers = (length: number): number[] => [...Array(length).keys()];

function closestPair(places: Places): number {
  const points = [...places.values()];
  const gaps = points.flatMap((point, index) =>
    points.slice(index + 1).map((other) => distance(point, other)),
  );
  return Math.min(...gaps);
}

test("positions are kept as they are", () => {
  const layout = nextLayout(null, network([at(0, 0), at(200, 50)]));
  expect(layout.toScale).toBe(true);
  expect(layout.places.get(1)).toEqual({ x: 200, y: 50 });
});

test("the bounds stay fixed while nodes move inside them, and grow when a node leaves", () => {
  const first = nextLayout(null, network([at(0, 0), at(200, 200)]));
  const second = nextLayout(first, network([at(90, 90), at(90, 90)]));
  expect(second).toMatchObject({ bounds: first.bounds, toScale: true });
  const third = nextLayout(second, network([at(90, 90), at(300, 90)]));
  expect(third.bounds.high.x).toBeGreaterThan(300);
  expect(third.bounds.low).toEqual(first.bounds.low);
});

test.each([{}, at(5, 5)])("nodes that are all at %j are spread out, not to scale", (state) => {
  const layout = nextLayout(null, network([state, state, state], twoWay(0, 1)));
  expect(layout.toScale).toBe(false);
  expect(closestPair(layout.places)).toBeGreaterThan(0.5);
});

test("a node with no position is drawn below the others", () => {
  const layout = nextLayout(null, network([at(0, 0), at(100, 100), {}]));
  expect(layout.unplaced).toBe(1);
  expect(layout.places.get(2)?.y).toBeLessThan(0);
});

test("a link that breaks does not rearrange a graph", () => {
  const first = nextLayout(null, network([{}, {}, {}], [...twoWay(0, 1), ...twoWay(1, 2)]));
  expect(nextLayout(first, network([{}, {}, {}], twoWay(0, 1))).places).toEqual(first.places);
});

test("a chain is laid out horizontally and nearly straight", () => {
  const edges = numbers(9).map((node): Edge => [node, node + 1]);
  const { low, high } = boundsOf([...layOutGraph(numbers(10), edges).values()]);
  expect(high.x - low.x).toBeCloseTo(9, 0);
  expect(high.y - low.y).toBeLessThan(1);
});

test.each<[string, Edge[]]>([
  ["a star", numbers(29).map((leaf) => [29, leaf])],
  ["a clique", numbers(30).flatMap((from) => numbers(from).map((to): Edge => [from, to]))],
  ["a graph with no links", []],
])("the nodes of %s stay apart", (_name, edges) => {
  expect(closestPair(layOutGraph(numbers(30), edges))).toBeGreaterThan(0.1);
});

test.each([0, 1, 2000])("each of %i nodes gets finite coordinates", (length) => {
  const points = [...layOutGraph(numbers(length), []).values()];
  expect(points.filter(({ x, y }) => Number.isFinite(x + y))).toHaveLength(length);
});

test("the bounds cover the whole run's extent, even if all nodes start at one point", () => {
  const extent = { low: { x: -5, y: 0 }, high: { x: 500, y: 300 } };
  const layout = nextLayout(null, network([at(0, 0), at(0, 0)]), extent);
  expect(layout).toMatchObject({ toScale: true, bounds: extent });
});
