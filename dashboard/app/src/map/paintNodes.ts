import { LOW_CHARGE } from "../components/BatteryGauge";
import type { Palette } from "../page/theme";
import type { Point } from "./geometry";
import type { MapNode } from "./network";
import { fadedOpacity, type CanvasContext, type Scene } from "./scene";
import { NODE_SYMBOLS, type NodeSymbol } from "./symbols";
import { isInside } from "./viewport";

/** The radius of a symbol with its outline, as a multiple of the node radius. */
const SYMBOL_EXTENT = 1.8;

/** While a node has focus, nodes that are not in `prominent` are faded. */
export function paintNodes(context: CanvasContext, scene: Scene, prominent: Set<MapNode>): void {
  const { network, points, viewport, focus, palette, radius } = scene;
  const ratio = context.getTransform().a;
  for (const [kind, symbol] of Object.entries(NODE_SYMBOLS)) {
    const image = sprite(symbol, radius * ratio, palette);
    const side = image.width / ratio;
    for (const node of network.nodes.values()) {
      const point = node.kind === kind ? points.get(node.number) : undefined;
      if (point === undefined || !isInside(point, viewport.size, -side)) continue;
      context.globalAlpha = focus === null || prominent.has(node) ? 1 : fadedOpacity(scene) * 1.5;
      context.drawImage(image, point.x - side / 2, point.y - side / 2, side, side);
      if (node.charge !== null) paintBattery(context, scene, point, node.charge);
    }
  }
  context.globalAlpha = 1;
}

/** Paints the battery's charge as a bar below the node. */
function paintBattery(
  context: CanvasContext,
  { palette, radius }: Scene,
  at: Point,
  charge: number,
): void {
  const width = radius * 2.8;
  const height = Math.max(radius * 0.55, 2);
  const left = at.x - width / 2;
  const top = at.y + radius * 1.3 + 2;
  context.fillStyle = charge < LOW_CHARGE ? `${palette.red}55` : `${palette.grey}77`;
  context.fillRect(left, top, width, height);
  context.fillStyle = charge < LOW_CHARGE ? palette.red : palette.green;
  context.fillRect(left, top, width * Math.min(Math.max(charge, 0), 1), height);
}

const sprites = new WeakMap<Palette, Map<string, HTMLCanvasElement>>();

/**
 * Renders a symbol once per size and theme, because copying an image is faster than drawing a path.
 */
function sprite(symbol: NodeSymbol, radius: number, palette: Palette): HTMLCanvasElement {
  const cache = sprites.get(palette) ?? new Map<string, HTMLCanvasElement>();
  const key = `${symbol.label} ${radius}`;
  const cached = cache.get(key);
  if (cached !== undefined) return cached;

  const image = document.createElement("canvas");
  sprites.set(palette, cache.set(key, image));
  image.width = image.height = 2 * Math.ceil(radius * SYMBOL_EXTENT);
  const context = image.getContext("2d");
  if (context === null) return image;
  const outline = new Path2D(symbol.path);
  context.setTransform(radius, 0, 0, radius, image.width / 2, image.height / 2);
  context.lineJoin = context.lineCap = "round";
  context.strokeStyle = palette.surface;
  context.lineWidth = 0.8;
  context.stroke(outline);
  context.fillStyle = palette[symbol.fill];
  context.fill(outline);
  context.strokeStyle = palette[symbol.stroke];
  context.lineWidth = palette.bold ? 0.42 : 0.3;
  context.stroke(outline);
  return image;
}
