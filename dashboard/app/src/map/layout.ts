/** Computes where the nodes are drawn and which area the map shows, for each new snapshot. */

import { boundsOf, distance, type Bounds, type Places } from "./geometry";
import { layOutGraph, type Edge } from "./graphLayout";
import { pairKey, type Network } from "./network";

export interface Layout {
  places: Places;
  bounds: Bounds;
  /** Whether `places` are real positions in metres. If not, they are computed from the links. */
  toScale: boolean;
  /** How many nodes have no position on a map that is to scale. They are drawn in rows below it. */
  unplaced: number;
  /**
   * Every link seen so far, if the map is not to scale. Keeping broken links keeps the layout
   * stable.
   */
  edges: Map<number, Edge>;
}

/** The margin added when a node leaves the bounds, as a fraction of their diagonal. */
const GROWTH = 0.06;
const ROW_LENGTH = 16;

/** `extent` is the area that the nodes cover during the whole run, if known. */
export function nextLayout(previous: Layout | null, network: Network, extent?: Bounds): Layout {
  const positions: Places = new Map();
  for (const { number, position } of network.nodes.values()) {
    if (position !== null) positions.set(number, position);
  }
  const area = boundsOf([...positions.values(), ...(extent ? [extent.low, extent.high] : [])]);
  // Once to scale, the map stays so even if all nodes briefly pass through the same point.
  const spread = distance(area.low, area.high) > 0 || previous?.toScale === true;
  const toScale = spread && positions.size > 0;
  const comparable = previous?.toScale === toScale ? previous : null;
  return toScale ? byPosition(comparable, network, positions, area) : byLinks(comparable, network);
}

function byPosition(
  previous: Layout | null,
  network: Network,
  positions: Places,
  { low, high }: Bounds,
): Layout {
  const step = distance(low, high) / ROW_LENGTH;
  const places = new Map(positions);
  const unplaced = [...network.nodes.keys()].filter((node) => !positions.has(node));
  unplaced.forEach((node, index) => {
    const row = Math.floor(index / ROW_LENGTH);
    const column = index % ROW_LENGTH;
    places.set(node, { x: low.x + column * step, y: low.y - (row + 2) * step });
  });
  const needed = boundsOf([...places.values(), low, high]);
  const bounds = previous === null ? needed : grow(previous.bounds, needed);
  return { places, bounds, toScale: true, unplaced: unplaced.length, edges: new Map() };
}

function byLinks(previous: Layout | null, network: Network): Layout {
  const edges = new Map(previous?.edges);
  for (const { from, to } of network.links) edges.set(pairKey(from, to), [from, to]);
  const nodes = [...network.nodes.keys()];
  if (previous?.edges.size === edges.size && nodes.every((node) => previous.places.has(node))) {
    return previous;
  }
  const earlier = previous?.edges.size === 0 ? undefined : previous?.places;
  const places = layOutGraph(nodes, [...edges.values()], earlier);
  return { places, bounds: boundsOf([...places.values()]), toScale: false, unplaced: 0, edges };
}

/** The bounds never shrink, and they grow with a margin, so that the map rarely rescales. */
function grow(bounds: Bounds, needed: Bounds): Bounds {
  const margin = distance(needed.low, needed.high) * GROWTH;
  const lower = (edge: number, reached: number): number =>
    reached < edge ? reached - margin : edge;
  const upper = (edge: number, reached: number): number =>
    reached > edge ? reached + margin : edge;
  return {
    low: { x: lower(bounds.low.x, needed.low.x), y: lower(bounds.low.y, needed.low.y) },
    high: { x: upper(bounds.high.x, needed.high.x), y: upper(bounds.high.y, needed.high.y) },
  };
}
