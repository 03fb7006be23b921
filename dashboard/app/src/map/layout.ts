/** Where nodes go and what the map frames, from one sample to the next. */

import { boundsOf, distance, type Bounds, type Places } from "./geometry";
import { layOutGraph, type Edge } from "./graphLayout";
import { pairKey, type Network } from "./network";

export interface Layout {
  places: Places;
  frame: Bounds;
  /** The places are positions in metres. Otherwise they follow from the links. */
  toScale: boolean;
  /** How many nodes have no position on a map that is to scale. They stand in rows below it. */
  unplaced: number;
  /** When not to scale, every link seen so far: one that breaks does not rearrange the map. */
  edges: Map<number, Edge>;
}

/** The share of its size by which the frame outgrows a node that leaves it. */
const GROWTH = 0.06;
const ROW_LENGTH = 16;

/** `extent` is the ground that the whole run covers, if that is known. */
export function nextLayout(previous: Layout | null, network: Network, extent?: Bounds): Layout {
  const positions: Places = new Map();
  for (const { number, position } of network.nodes.values()) {
    if (position !== null) positions.set(number, position);
  }
  const ground = boundsOf([...positions.values(), ...(extent ? [extent.low, extent.high] : [])]);
  // Nodes that only pass through one point must not turn the map into a graph for a second.
  const spread = distance(ground.low, ground.high) > 0 || previous?.toScale === true;
  const toScale = spread && positions.size > 0;
  const comparable = previous?.toScale === toScale ? previous : null;
  return toScale
    ? byPosition(comparable, network, positions, ground)
    : byLinks(comparable, network);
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
    const [row, column] = [Math.floor(index / ROW_LENGTH), index % ROW_LENGTH];
    places.set(node, { x: low.x + column * step, y: low.y - (row + 2) * step });
  });
  const needed = boundsOf([...places.values(), low, high]);
  const frame = previous === null ? needed : grow(previous.frame, needed);
  return { places, frame, toScale: true, unplaced: unplaced.length, edges: new Map() };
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
  return { places, frame: boundsOf([...places.values()]), toScale: false, unplaced: 0, edges };
}

/** The frame never shrinks, and grows in steps, so that it mostly holds still. */
function grow(frame: Bounds, needed: Bounds): Bounds {
  const margin = distance(needed.low, needed.high) * GROWTH;
  const lower = (edge: number, reached: number): number =>
    reached < edge ? reached - margin : edge;
  const upper = (edge: number, reached: number): number =>
    reached > edge ? reached + margin : edge;
  return {
    low: { x: lower(frame.low.x, needed.low.x), y: lower(frame.low.y, needed.low.y) },
    high: { x: upper(frame.high.x, needed.high.x), y: upper(frame.high.y, needed.high.y) },
  };
}
