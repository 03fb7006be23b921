import type { Palette } from "../page/theme";
import { LOW_CHARGE } from "../parts/Gauge";
import type { Point } from "./geometry";
import type { MapNode } from "./network";
import { faded, type Brush, type Scene } from "./scene";
import { NODE_SYMBOLS, type NodeSymbol } from "./symbols";
import { isInside } from "./viewport";

/** How far a symbol and its rim reach, in radii. */
const REACH = 1.8;

/** While a node is in focus, those that are not `prominent` are faded. */
export function paintNodes(brush: Brush, scene: Scene, prominent: Set<MapNode>): void {
  const { network, points, viewport, focus, palette, radius } = scene;
  const ratio = brush.getTransform().a;
  for (const [kind, symbol] of Object.entries(NODE_SYMBOLS)) {
    const image = stamp(symbol, radius * ratio, palette);
    const side = image.width / ratio;
    for (const node of network.nodes.values()) {
      const point = node.kind === kind ? points.get(node.number) : undefined;
      if (point === undefined || !isInside(point, viewport.size, -side)) continue;
      brush.globalAlpha = focus === null || prominent.has(node) ? 1 : faded(scene) * 1.5;
      brush.drawImage(image, point.x - side / 2, point.y - side / 2, side, side);
      if (node.charge !== null) paintBattery(brush, scene, point, node.charge);
    }
  }
  brush.globalAlpha = 1;
}

/** A bar below the node. */
function paintBattery(brush: Brush, { palette, radius }: Scene, at: Point, charge: number): void {
  const [width, height] = [radius * 2.8, Math.max(radius * 0.55, 2)];
  const [left, top] = [at.x - width / 2, at.y + radius * 1.3 + 2];
  brush.fillStyle = charge < LOW_CHARGE ? `${palette.red}55` : `${palette.grey}77`;
  brush.fillRect(left, top, width, height);
  brush.fillStyle = charge < LOW_CHARGE ? palette.red : palette.green;
  brush.fillRect(left, top, width * Math.min(Math.max(charge, 0), 1), height);
}

const stamps = new WeakMap<Palette, Map<string, HTMLCanvasElement>>();

/** A symbol is painted once for each size and theme, and then copied. */
function stamp(symbol: NodeSymbol, radius: number, palette: Palette): HTMLCanvasElement {
  const made = stamps.get(palette) ?? new Map<string, HTMLCanvasElement>();
  const key = `${symbol.label} ${radius}`;
  const known = made.get(key);
  if (known !== undefined) return known;

  const image = document.createElement("canvas");
  stamps.set(palette, made.set(key, image));
  image.width = image.height = 2 * Math.ceil(radius * REACH);
  const brush = image.getContext("2d");
  if (brush === null) return image;
  const outline = new Path2D(symbol.path);
  brush.setTransform(radius, 0, 0, radius, image.width / 2, image.height / 2);
  brush.lineJoin = brush.lineCap = "round";
  brush.strokeStyle = palette.surface;
  brush.lineWidth = 0.8;
  brush.stroke(outline);
  brush.fillStyle = palette[symbol.fill];
  brush.fill(outline);
  brush.strokeStyle = palette[symbol.stroke];
  brush.lineWidth = palette.bold ? 0.42 : 0.3;
  brush.stroke(outline);
  return image;
}
