import type { Palette } from "../page/theme";
import type { LinkEnds } from "../page/urlState";
import { boundsOf, type Places, type Point } from "./geometry";
import type { MapNode, Network } from "./network";
import type { LinkStyle } from "./symbols";
import { isInside, type Viewport } from "./viewport";

/** A flow's path through the network. */
export interface PathOverlay {
  nodes: number[];
  /** Whether the path reaches the destination. If not, it ends at its last node. */
  arrives: boolean;
  destination: number;
}

/** The target of a node that is being moved, in map coordinates. */
export interface PendingMove {
  node: number;
  place: Point;
}

/** What the user has selected to display on top of the network. */
export interface Overlays {
  linkStyle: LinkStyle;
  node?: number;
  link?: LinkEnds;
  flowPath?: PathOverlay;
  pendingMove?: PendingMove;
}

/** Everything needed to paint one frame of the map. */
export interface Scene extends Overlays {
  network: Network;
  /** The nodes' coordinates in canvas pixels. */
  points: Places;
  viewport: Viewport;
  toScale: boolean;
  /** The node under the pointer, or else the selected one. */
  focus: MapNode | null;
  /** Square pixels per visible node. */
  areaPerNode: number;
  /** The radius of a node's symbol, in pixels. */
  radius: number;
  palette: Palette;
}

export type CanvasContext = CanvasRenderingContext2D;

/** The opacity of nodes and links that are unrelated to the focused node. */
export function fadedOpacity({ palette }: Scene): number {
  return palette.bold ? 0.55 : 0.3;
}

/** Added to the width and the height, because the bounding box of nodes in a line has no area. */
const PADDING_PIXELS = 80;

/** The area that the visible nodes cover, in square pixels, divided by their number. */
export function visibleAreaPerNode(points: Places, { size }: Viewport): number {
  const visible = [...points.values()].filter((point) => isInside(point, size));
  const { low, high } = boundsOf(visible);
  const area = (high.x - low.x + PADDING_PIXELS) * (high.y - low.y + PADDING_PIXELS);
  return area / Math.max(visible.length, 1);
}

/** Nodes shrink as the map gets crowded, in steps of half a pixel. */
export function nodeRadius(areaPerNode: number): number {
  return Math.round(Math.min(Math.max(Math.sqrt(areaPerNode) / 11, 2), 7) * 2) / 2;
}
