/** Shapes that several layers of the map draw. */

import type { Point } from "./geometry";
import type { CanvasContext } from "./scene";

export function line(context: CanvasContext, from: Point, to: Point): void {
  context.beginPath();
  context.moveTo(from.x, from.y);
  context.lineTo(to.x, to.y);
  context.stroke();
}

export function arrowhead(context: CanvasContext, from: Point, tip: Point, length: number): void {
  const heading = Math.atan2(tip.y - from.y, tip.x - from.x);
  context.beginPath();
  context.moveTo(tip.x, tip.y);
  for (const angle of [heading - 0.42, heading + 0.42]) {
    context.lineTo(tip.x - length * Math.cos(angle), tip.y - length * Math.sin(angle));
  }
  context.fill();
}

export function ring(context: CanvasContext, center: Point, radius: number): void {
  context.beginPath();
  context.arc(center.x, center.y, radius, 0, 2 * Math.PI);
  context.stroke();
}

/** Two bars across the middle of a link, to mark it as cut. */
export function cutMark(context: CanvasContext, from: Point, to: Point): void {
  context.save();
  context.translate((from.x + to.x) / 2, (from.y + to.y) / 2);
  context.rotate(Math.atan2(to.y - from.y, to.x - from.x));
  context.stroke(new Path2D("M-5 6-1-6M1 6 5-6"));
  context.restore();
}
