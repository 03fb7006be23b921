/** Converts between map coordinates, in which y points up, and canvas pixels. */

import type { Size } from "../components/useSize";
import { between, type Bounds, type Places, type Point } from "./geometry";

export interface Camera {
  center: Point;
  pixelsPerUnit: number;
}

export interface Viewport extends Camera {
  size: Size;
}

/** Space around the layout's bounds for node names and the scale bar. */
const MARGIN_PIXELS = 36;

/** The closest view that contains the given bounds, with the same scale on both axes. */
export function fit({ low, high }: Bounds, size: Size): Viewport {
  const available = (pixels: number): number => Math.max(pixels - 2 * MARGIN_PIXELS, 1);
  const scale = Math.min(
    available(size.width) / (high.x - low.x),
    available(size.height) / (high.y - low.y),
  );
  return {
    size,
    center: between(low, high, 0.5),
    pixelsPerUnit: Number.isFinite(scale) ? scale : 1,
  };
}

export function toCanvas({ x, y }: Point, { size, center, pixelsPerUnit }: Viewport): Point {
  return {
    x: size.width / 2 + (x - center.x) * pixelsPerUnit,
    y: size.height / 2 - (y - center.y) * pixelsPerUnit,
  };
}

export function toMap({ x, y }: Point, { size, center, pixelsPerUnit }: Viewport): Point {
  return {
    x: center.x + (x - size.width / 2) / pixelsPerUnit,
    y: center.y - (y - size.height / 2) / pixelsPerUnit,
  };
}

export function project(places: Places, viewport: Viewport): Places {
  const projected: Places = new Map();
  for (const [node, place] of places) projected.set(node, toCanvas(place, viewport));
  return projected;
}

/**
 * The viewport zoomed by `factor`, and panned so that the point at pixel `from` is at pixel `to`.
 */
export function shifted(viewport: Viewport, from: Point, to: Point, factor: number): Viewport {
  const anchor = toMap(from, viewport);
  const zoomed = { ...viewport, pixelsPerUnit: viewport.pixelsPerUnit * factor };
  const reached = toMap(to, zoomed);
  const { x, y } = viewport.center;
  return { ...zoomed, center: { x: x + anchor.x - reached.x, y: y + anchor.y - reached.y } };
}

export function isInside({ x, y }: Point, { width, height }: Size, margin = 0): boolean {
  return x >= margin && y >= margin && x <= width - margin && y <= height - margin;
}

/** The largest value of the form 1, 2 or 5 times a power of ten that is at most `limit`. */
export function roundLength(limit: number): number {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((factor) => factor * power <= limit) ?? 1);
}
