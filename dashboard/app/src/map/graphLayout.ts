/**
 * Lays out nodes from their links alone, by stress majorization: the distance between two nodes
 * approximates the hop count between them. The result is deterministic.
 */

import { distance, type Places, type Point } from "./geometry";

export type Edge = readonly [number, number];

/** The cost is quadratic, so larger graphs are only spread evenly on a spiral. */
const MAX_NODES = 1000;
/** The most node pairs to evaluate over all rounds, which keeps the page responsive. */
const PAIR_BUDGET = { fresh: 2e7, incremental: 2e6 };
const MAX_ROUNDS = 300;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Starts from the `earlier` layout if it covers every node, so that a new link moves nodes little.
 */
export function layOutGraph(nodes: number[], edges: Edge[], earlier?: Places): Places {
  if (nodes.length > MAX_NODES) return new Map(nodes.map((node, index) => [node, spiral(index)]));
  const hops = hopCounts(nodes, edges);
  const incremental = nodes
    .flatMap((node) => earlier?.get(node) ?? [])
    .map((point) => ({ ...point }));
  const fresh = incremental.length < nodes.length;
  const points = fresh ? initialLayout(hops) : incremental;
  const rounds = Math.min(
    MAX_ROUNDS,
    PAIR_BUDGET[fresh ? "fresh" : "incremental"] / nodes.length ** 2,
  );
  for (let round = 0; round < rounds; round += 1) relax(points, hops);
  const placed = fresh ? rotateToHorizontal(points) : points;
  return new Map(placed.map((point, index) => [nodes[index] ?? index, point]));
}

function spiral(index: number): Point {
  const radius = Math.sqrt(index + 0.5);
  const angle = index * GOLDEN_ANGLE;
  return { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
}

/**
 * The hop count between all pairs, by index in `nodes`. Disconnected pairs get a moderate finite
 * distance.
 */
function hopCounts(nodes: number[], edges: Edge[]): number[][] {
  const indices = new Map(nodes.map((node, index) => [node, index]));
  const adjacent = nodes.map((): number[] => []);
  for (const [from, to] of edges) {
    const first = indices.get(from);
    const second = indices.get(to);
    if (first === undefined || second === undefined) continue;
    adjacent[first]?.push(second);
    adjacent[second]?.push(first);
  }
  let longest = 0;
  const rows = nodes.map((_node, start) => {
    const row = nodes.map(() => -1);
    row[start] = 0;
    const queue = [start];
    for (const current of queue) {
      const reached = row[current] ?? 0;
      longest = Math.max(longest, reached);
      for (const next of adjacent[current] ?? []) {
        if (row[next] !== -1) continue;
        row[next] = reached + 1;
        queue.push(next);
      }
    }
    return row;
  });
  return rows.map((row) => row.map((count) => (count < 0 ? longest * 0.45 + 1.5 : count)));
}

/**
 * An initial layout in which each axis runs between two distant nodes. A small spiral offset
 * separates nodes that would coincide.
 */
function initialLayout(hops: number[][]): Point[] {
  const farthestFrom = (...rows: number[][]): number[] => {
    const remoteness = hops.map((_row, index) => Math.min(...rows.map((row) => row[index] ?? 0)));
    return hops[remoteness.indexOf(Math.max(...remoteness))] ?? [];
  };
  const west = farthestFrom(hops[0] ?? []);
  const east = farthestFrom(west);
  const south = farthestFrom(west, east);
  const north = farthestFrom(west, east, south);
  return hops.map((_row, index) => ({
    x: ((west[index] ?? 0) - (east[index] ?? 0)) / 2 + spiral(index).x / 50,
    y: ((south[index] ?? 0) - (north[index] ?? 0)) / 2 + spiral(index).y / 50,
  }));
}

/** One round: moves each point to the weighted mean of the positions that its hop counts imply. */
function relax(points: Point[], hops: number[][]): void {
  points.forEach((point, index) => {
    const row = hops[index] ?? [];
    const sum = { x: 0, y: 0, weight: 0 };
    points.forEach((other, otherIndex) => {
      const wanted = row[otherIndex] ?? 0;
      if (wanted === 0) return;
      const weight = 1 / (wanted * wanted);
      const stretch = wanted / (distance(point, other) || 1);
      sum.x += weight * (other.x + (point.x - other.x) * stretch);
      sum.y += weight * (other.y + (point.y - other.y) * stretch);
      sum.weight += weight;
    });
    if (sum.weight > 0) {
      point.x = sum.x / sum.weight;
      point.y = sum.y / sum.weight;
    }
  });
}

/**
 * Rotates the points so that their principal axis is horizontal, because the map is wider than
 * tall.
 */
function rotateToHorizontal(points: Point[]): Point[] {
  const mean = (of: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const center = { x: mean(({ x }) => x), y: mean(({ y }) => y) };
  const covariance = mean(({ x, y }) => (x - center.x) * (y - center.y));
  const excess = mean(({ x, y }) => (x - center.x) ** 2 - (y - center.y) ** 2);
  const angle = Math.atan2(2 * covariance, excess) / 2;
  const cosine = Math.cos(angle);
  const sine = Math.sin(angle);
  return points.map(({ x, y }) => ({ x: x * cosine + y * sine, y: y * cosine - x * sine }));
}
