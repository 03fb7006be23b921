/** The shapes that several layers of the map share. */

import type { Point } from "./geometry";
import type { Brush } from "./scene";

export function line(brush: Brush, from: Point, to: Point): void {
  brush.beginPath();
  brush.moveTo(from.x, from.y);
  brush.lineTo(to.x, to.y);
  brush.stroke();
}

export function arrowhead(brush: Brush, from: Point, tip: Point, length: number): void {
  const heading = Math.atan2(tip.y - from.y, tip.x - from.x);
  brush.beginPath();
  brush.moveTo(tip.x, tip.y);
  for (const angle of [heading - 0.42, heading + 0.42]) {
    brush.lineTo(tip.x - length * Math.cos(angle), tip.y - length * Math.sin(angle));
  }
  brush.fill();
}

export function ring(brush: Brush, center: Point, radius: number): void {
  brush.beginPath();
  brush.arc(center.x, center.y, radius, 0, 2 * Math.PI);
  brush.stroke();
}

/** Two bars across the middle of a link, as in a circuit that is broken. */
export function breakMark(brush: Brush, from: Point, to: Point): void {
  brush.save();
  brush.translate((from.x + to.x) / 2, (from.y + to.y) / 2);
  brush.rotate(Math.atan2(to.y - from.y, to.x - from.x));
  brush.stroke(new Path2D("M-5 6-1-6M1 6 5-6"));
  brush.restore();
}
