import type { Size } from "../components/useSize";
import { between, type Point } from "./geometry";
import { touches, type MapLink } from "./network";
import { fadedOpacity, type CanvasContext, type Scene } from "./scene";
import { arrowhead, cutMark, line } from "./shapes";

/**
 * With more visible links than this, they are drawn as hairlines, which paint many times faster.
 */
const MAX_THICK_LINKS = 400;

interface Segment {
  link: MapLink;
  from: Point;
  to: Point;
}

export function paintLinks(context: CanvasContext, scene: Scene): void {
  const { network, points, viewport, focus, palette } = scene;
  const focused: Segment[] = [];
  const others: Segment[] = [];
  for (const link of network.links) {
    const from = points.get(link.from);
    const to = points.get(link.to);
    if (from === undefined || to === undefined || isOffScreen(from, to, viewport.size)) continue;
    (touches(link, focus?.number) ? focused : others).push({ link, from, to });
  }
  // The more links there are, the fainter each is drawn, so that the nodes stay visible.
  const weight = Math.min(
    Math.max(Math.sqrt(120 / (others.length || 1)), palette.bold ? 0.5 : 0.3),
    1,
  );
  const baseWidth = palette.bold ? 2 : 1.5;
  const hairline = others.length > MAX_THICK_LINKS ? 1 / context.getTransform().a : null;
  context.globalAlpha = (0.35 + 0.65 * weight) * (focus === null ? 1 : fadedOpacity(scene));
  strokeLinks(context, scene, others, (factor) => hairline ?? (baseWidth - 1 + weight) * factor);
  context.globalAlpha = 1;
  strokeLinks(context, scene, focused, (factor) => baseWidth * factor);

  context.strokeStyle = palette.red;
  context.lineWidth = 2;
  for (const { link, from, to } of [...others, ...focused])
    if (link.cut) cutMark(context, from, to);
}

function isOffScreen(from: Point, to: Point, { width, height }: Size): boolean {
  const beside = Math.max(from.x, to.x) < 0 || Math.min(from.x, to.x) > width;
  return beside || Math.max(from.y, to.y) < 0 || Math.min(from.y, to.y) > height;
}

function strokeLinks(
  context: CanvasContext,
  { linkStyle, palette }: Scene,
  segments: Segment[],
  widthOf: (factor: number) => number,
): void {
  for (const symbol of linkStyle.symbols) {
    context.lineWidth = widthOf(symbol.width ?? 1);
    context.strokeStyle = context.fillStyle = palette[symbol.color];
    context.setLineDash(symbol.dashes);
    for (const { link, from, to } of segments) {
      if (linkStyle.symbolOf(link) !== symbol) continue;
      line(context, from, to);
      if (link.openDirections === 1)
        arrowhead(context, from, between(from, to, 0.75), 4 + 4 * widthOf(1));
    }
  }
  context.setLineDash([]);
}
