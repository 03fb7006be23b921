/** From the map's own coordinates, with y upwards, to the canvas. */

import type { Size } from "../page/useSize";
import { between, type Bounds, type Places, type Point } from "./geometry";

export interface Viewport {
  size: Size;
  center: Point;
  pixelsPerUnit: number;
}

/** Room around the frame for names and the scale bar. */
const MARGIN_PIXELS = 36;

/** The closest view that holds all of `frame`, at one scale for both axes. */
export function fit({ low, high }: Bounds, size: Size): Viewport {
  const room = (pixels: number): number => Math.max(pixels - 2 * MARGIN_PIXELS, 1);
  const scale = Math.min(room(size.width) / (high.x - low.x), room(size.height) / (high.y - low.y));
  return {
    size,
    center: between(low, high, 0.5),
    pixelsPerUnit: Number.isFinite(scale) ? scale : 1,
  };
}

export function project(places: Places, { size, center, pixelsPerUnit }: Viewport): Places {
  const projected: Places = new Map();
  for (const [node, { x, y }] of places) {
    projected.set(node, {
      x: size.width / 2 + (x - center.x) * pixelsPerUnit,
      y: size.height / 2 - (y - center.y) * pixelsPerUnit,
    });
  }
  return projected;
}

/** The longest of 1, 2 or 5 times a power of ten that is at most `limit`. */
export function roundLength(limit: number): number {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((factor) => factor * power <= limit) ?? 1);
}
