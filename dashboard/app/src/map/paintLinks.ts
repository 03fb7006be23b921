import type { Size } from "../parts/useSize";
import { between, type Point } from "./geometry";
import { touches, type MapLink } from "./network";
import { faded, type Brush, type Scene } from "./scene";
import { arrowhead, breakMark, line } from "./strokes";

/** With more links than this in sight, they are hairlines, which are many times quicker to paint. */
const MOST_THICK_LINKS = 400;

interface Segment {
  link: MapLink;
  from: Point;
  to: Point;
}

export function paintLinks(brush: Brush, scene: Scene): void {
  const { network, points, viewport, focus, palette } = scene;
  const [near, far]: [Segment[], Segment[]] = [[], []];
  for (const link of network.links) {
    const [from, to] = [points.get(link.from), points.get(link.to)];
    if (from === undefined || to === undefined || isOutOfSight(from, to, viewport.size)) continue;
    (touches(link, focus?.number) ? near : far).push({ link, from, to });
  }
  // The more links there are, the lighter each is, so that the nodes stay in front.
  const weight = Math.min(
    Math.max(Math.sqrt(120 / (far.length || 1)), palette.bold ? 0.5 : 0.3),
    1,
  );
  const usual = palette.bold ? 2 : 1.5;
  const hairline = far.length > MOST_THICK_LINKS ? 1 / brush.getTransform().a : null;
  brush.globalAlpha = (0.35 + 0.65 * weight) * (focus === null ? 1 : faded(scene));
  strokeLinks(brush, scene, far, (factor) => hairline ?? (usual - 1 + weight) * factor);
  brush.globalAlpha = 1;
  strokeLinks(brush, scene, near, (factor) => usual * factor);

  brush.strokeStyle = palette.red;
  brush.lineWidth = 2;
  for (const { link, from, to } of [...far, ...near]) if (link.cut) breakMark(brush, from, to);
}

function isOutOfSight(from: Point, to: Point, { width, height }: Size): boolean {
  const beside = Math.max(from.x, to.x) < 0 || Math.min(from.x, to.x) > width;
  return beside || Math.max(from.y, to.y) < 0 || Math.min(from.y, to.y) > height;
}

function strokeLinks(
  brush: Brush,
  { lens, palette }: Scene,
  segments: Segment[],
  widthOf: (factor: number) => number,
): void {
  for (const symbol of lens.symbols) {
    brush.lineWidth = widthOf(symbol.width ?? 1);
    brush.strokeStyle = brush.fillStyle = palette[symbol.color];
    brush.setLineDash(symbol.dashes);
    for (const { link, from, to } of segments) {
      if (lens.symbolOf(link) !== symbol) continue;
      line(brush, from, to);
      if (link.openDirections === 1)
        arrowhead(brush, from, between(from, to, 0.75), 4 + 4 * widthOf(1));
    }
  }
  brush.setLineDash([]);
}
