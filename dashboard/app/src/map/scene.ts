import type { Ends } from "../page/address";
import type { Palette } from "../page/theme";
import { boundsOf, type Places, type Point } from "./geometry";
import type { MapNode, Network } from "./network";
import type { Lens } from "./symbols";
import { isInside, type Viewport } from "./viewport";

/** A flow's way through the network. */
export interface Trail {
  nodes: number[];
  /** Otherwise it breaks off at its last node. */
  arrives: boolean;
  destination: number;
}

/** Where a node is being moved to, in the map's coordinates. */
export interface Ghost {
  node: number;
  place: Point;
}

/** What the user has asked to see on top of the network. */
export interface Marks {
  lens: Lens;
  node?: number;
  link?: Ends;
  trail?: Trail;
  ghost?: Ghost;
}

/** All that one frame of the map is painted from. */
export interface Scene extends Marks {
  network: Network;
  /** In canvas pixels. */
  points: Places;
  viewport: Viewport;
  toScale: boolean;
  /** The node under the pointer, or else the selected one. */
  focus: MapNode | null;
  /** Square pixels for each node in sight. */
  room: number;
  /** Of a node, in pixels. */
  radius: number;
  palette: Palette;
}

export type Brush = CanvasRenderingContext2D;

/** How faint the things are that have nothing to do with the node in focus. */
export function faded({ palette }: Scene): number {
  return palette.bold ? 0.55 : 0.3;
}

/** A line of nodes has room beside it, though its bounds have no area. */
const ELBOW_ROOM_PIXELS = 80;

/** The square pixels for each node in sight, of the ground that they cover. */
export function roomForEach(points: Places, { size }: Viewport): number {
  const inSight = [...points.values()].filter((point) => isInside(point, size));
  const { low, high } = boundsOf(inSight);
  const area = (high.x - low.x + ELBOW_ROOM_PIXELS) * (high.y - low.y + ELBOW_ROOM_PIXELS);
  return area / Math.max(inSight.length, 1);
}

/** Nodes shrink as the map gets crowded, in steps of half a pixel. */
export function nodeRadius(room: number): number {
  return Math.round(Math.min(Math.max(Math.sqrt(room) / 11, 2), 7) * 2) / 2;
}
