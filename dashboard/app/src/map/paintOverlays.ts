/** Paints the overlays: a flow's path, a node's MPR arrows, the selection and a pending move. */

import { between, distance, type Point } from "./geometry";
import type { CanvasContext, Scene } from "./scene";
import { arrowhead, line, ring } from "./shapes";
import { MPR_ARROW_COLORS, PATH_COLOR } from "./symbols";
import { toCanvas } from "./viewport";

/** Paints a flow's path as a band along its links, with an arrowhead on each hop. */
export function paintFlowPath(
  context: CanvasContext,
  { flowPath, points, palette, radius }: Scene,
): void {
  if (flowPath === undefined) return;
  const stops = flowPath.nodes.flatMap((node) => points.get(node) ?? []);
  const hops = stops.slice(1).map((to, index) => [stops[index] ?? to, to] as const);
  context.save();
  context.lineCap = "round";
  context.strokeStyle = palette[PATH_COLOR];
  context.lineWidth = radius + 4;
  for (const [from, to] of hops) line(context, from, to);
  context.fillStyle = palette.ink;
  for (const [from, to] of hops) arrowhead(context, from, between(from, to, 0.42), radius + 3);

  const destination = points.get(flowPath.destination);
  const last = stops.at(-1);
  context.lineWidth = 3;
  if (destination !== undefined) ring(context, destination, radius * 1.3 + 4);
  context.strokeStyle = palette.red;
  if (last !== undefined && !flowPath.arrives) ring(context, last, radius * 1.3 + 4);
  context.restore();
}

/**
 * Paints an arrow from the focused node to each of its MPRs, and one from each of its selectors.
 */
export function paintMprArrows(context: CanvasContext, scene: Scene): void {
  const { focus, palette } = scene;
  if (focus === null) return;
  context.lineWidth = 2;
  context.strokeStyle = context.fillStyle = palette[MPR_ARROW_COLORS.selector];
  for (const selector of focus.selectors) paintMprArrow(context, scene, selector, focus.number);
  context.strokeStyle = context.fillStyle = palette[MPR_ARROW_COLORS.mpr];
  for (const mpr of focus.mprs ?? []) paintMprArrow(context, scene, focus.number, mpr);
}

/**
 * The arrow is curved, so that it hides neither the link nor an arrow in the opposite direction.
 */
function paintMprArrow(context: CanvasContext, scene: Scene, selector: number, mpr: number): void {
  const from = scene.points.get(selector);
  const to = scene.points.get(mpr);
  if (from === undefined || to === undefined || distance(from, to) === 0) return;
  const middle = between(from, to, 0.5);
  const curvature = Math.min(0.16, 24 / distance(from, to));
  const bend = {
    x: middle.x + (to.y - from.y) * curvature,
    y: middle.y - (to.x - from.x) * curvature,
  };
  const beforeTarget = (pixels: number): Point =>
    between(to, bend, Math.min((scene.radius + pixels) / distance(to, bend), 0.9));
  const end = beforeTarget(11);
  context.beginPath();
  context.moveTo(from.x, from.y);
  context.quadraticCurveTo(bend.x, bend.y, end.x, end.y);
  context.stroke();
  arrowhead(context, bend, beforeTarget(4), 10);
}

/** Paints a ring around the focused node, and an outline around the selected link. */
export function paintSelection(
  context: CanvasContext,
  { focus, link, points, palette, radius }: Scene,
): void {
  context.strokeStyle = palette.ink;
  context.lineWidth = 1.5;
  const ringRadius = radius * 1.3 + 4;
  const center = points.get(focus?.number ?? -1);
  if (center !== undefined) ring(context, center, ringRadius);
  const [from, to] = (link ?? []).map((end) => points.get(end));
  if (from === undefined || to === undefined) return;
  const across = Math.atan2(to.y - from.y, to.x - from.x) + Math.PI / 2;
  context.beginPath();
  context.arc(from.x, from.y, ringRadius, across, across + Math.PI);
  context.arc(to.x, to.y, ringRadius, across + Math.PI, across);
  context.closePath();
  context.stroke();
}

export function paintPendingMove(
  context: CanvasContext,
  { pendingMove, points, viewport, palette, radius }: Scene,
): void {
  const from = points.get(pendingMove?.node ?? -1);
  if (pendingMove === undefined || from === undefined) return;
  const to = toCanvas(pendingMove.place, viewport);
  context.strokeStyle = palette.blue;
  context.lineWidth = 2;
  context.setLineDash([4, 3]);
  line(context, from, to);
  ring(context, to, radius + 3);
  context.setLineDash([]);
}
