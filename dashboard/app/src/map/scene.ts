import type { Ends } from "../page/address";
import type { Palette } from "../page/theme";
import type { Places, Point } from "./geometry";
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
  /** Of a node, in pixels. */
  radius: number;
  palette: Palette;
}

export type Brush = CanvasRenderingContext2D;

/** How faint the things are that have nothing to do with the node in focus. */
export function faded({ palette }: Scene): number {
  return palette.bold ? 0.55 : 0.3;
}

/** Nodes shrink as the part of the map that is in sight gets crowded. */
export function nodeRadius(points: Places, { size }: Viewport): number {
  let inSight = 1;
  for (const point of points.values()) inSight += isInside(point, size) ? 1 : 0;
  const spacing = Math.sqrt((size.width * size.height) / inSight);
  return Math.round(Math.min(Math.max(spacing / 12, 2.5), 7) * 2) / 2;
}
