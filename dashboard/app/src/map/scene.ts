import type { Palette } from "../page/usePalette";
import type { Places } from "./geometry";
import type { MapNode, Network } from "./network";
import type { Viewport } from "./viewport";

/** All that one frame of the map is painted from. */
export interface Scene {
  network: Network;
  /** In canvas pixels. */
  points: Places;
  viewport: Viewport;
  toScale: boolean;
  /** The node under the pointer, or else the selected one. */
  focus: MapNode | null;
  palette: Palette;
}

export type Brush = CanvasRenderingContext2D;

/** How faint the things are that have nothing to do with the node in focus. */
export const FADED = 0.22;

/** Nodes shrink as the map gets crowded. */
export function nodeRadius({ points, viewport: { size } }: Scene): number {
  const spacing = Math.sqrt((size.width * size.height) / Math.max(points.size, 1));
  return Math.min(Math.max(spacing / 15, 2.5), 7);
}
