import type { Point } from "./geometry";
import type { MapNode } from "./network";
import { FADED, nodeRadius, type Brush, type Scene } from "./scene";
import { NODE_SYMBOLS, type NodeSymbol } from "./symbols";

/** `prominent` holds the nodes that are not faded. */
export function paintNodes(brush: Brush, scene: Scene, prominent: Set<MapNode>): void {
  const { network, points, focus, palette } = scene;
  const radius = nodeRadius(scene);
  for (const [kind, symbol] of Object.entries(NODE_SYMBOLS)) {
    const outline = new Path2D(symbol.path);
    for (const node of network.nodes.values()) {
      const point = points.get(node.number);
      if (node.kind !== kind || point === undefined) continue;
      brush.globalAlpha = prominent.has(node) ? 1 : FADED * 1.5;
      stamp(brush, scene, point, symbol, outline);
    }
  }
  brush.globalAlpha = 1;
  const center = focus === null ? undefined : points.get(focus.number);
  if (center === undefined) return;
  brush.strokeStyle = palette.ink;
  brush.lineWidth = 1.5;
  brush.beginPath();
  brush.arc(center.x, center.y, radius * 1.3 + 4, 0, 2 * Math.PI);
  brush.stroke();
}

function stamp(brush: Brush, scene: Scene, at: Point, symbol: NodeSymbol, outline: Path2D): void {
  const radius = nodeRadius(scene);
  brush.save();
  brush.translate(at.x, at.y);
  brush.scale(radius, radius);
  brush.lineJoin = brush.lineCap = "round";
  brush.strokeStyle = scene.palette.surface;
  brush.lineWidth = 0.8;
  brush.stroke(outline);
  brush.fillStyle = scene.palette[symbol.fill];
  brush.fill(outline);
  brush.strokeStyle = scene.palette[symbol.stroke];
  brush.lineWidth = 0.3;
  brush.stroke(outline);
  brush.restore();
}
