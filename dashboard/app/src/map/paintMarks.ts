/** What is drawn for the user's choices: a flow's path, a node's MPRs, the selection and a move. */

import { between, distance, type Point } from "./geometry";
import type { Brush, Scene } from "./scene";
import { arrowhead, line, ring } from "./strokes";
import { CHOICE_COLORS, PATH_COLOR } from "./symbols";
import { toCanvas } from "./viewport";

/** A band along the links, with a chevron on each hop. */
export function paintTrail(brush: Brush, { trail, points, palette, radius }: Scene): void {
  if (trail === undefined) return;
  const stops = trail.nodes.flatMap((node) => points.get(node) ?? []);
  const hops = stops.slice(1).map((to, index) => [stops[index] ?? to, to] as const);
  brush.save();
  brush.lineCap = "round";
  brush.strokeStyle = palette[PATH_COLOR];
  brush.lineWidth = radius + 4;
  for (const [from, to] of hops) line(brush, from, to);
  brush.fillStyle = palette.ink;
  for (const [from, to] of hops) arrowhead(brush, from, between(from, to, 0.42), radius + 3);

  const [goal, last] = [points.get(trail.destination), stops.at(-1)];
  brush.lineWidth = 3;
  if (goal !== undefined) ring(brush, goal, radius * 1.3 + 4);
  brush.strokeStyle = palette.red;
  if (last !== undefined && !trail.arrives) ring(brush, last, radius * 1.3 + 4);
  brush.restore();
}

/** Arrows for the node in focus, each from a chooser to its MPR. */
export function paintChoices(brush: Brush, scene: Scene): void {
  const { focus, palette } = scene;
  if (focus === null) return;
  brush.lineWidth = 2;
  brush.strokeStyle = brush.fillStyle = palette[CHOICE_COLORS.chooser];
  for (const chooser of focus.chosenBy) choiceArrow(brush, scene, chooser, focus.number);
  brush.strokeStyle = brush.fillStyle = palette[CHOICE_COLORS.chosen];
  for (const relay of focus.mprs ?? []) choiceArrow(brush, scene, focus.number, relay);
}

/** It bows to one side, which leaves the link and an opposite arrow in sight. */
function choiceArrow(brush: Brush, scene: Scene, chooser: number, relay: number): void {
  const [from, to] = [scene.points.get(chooser), scene.points.get(relay)];
  if (from === undefined || to === undefined || distance(from, to) === 0) return;
  const middle = between(from, to, 0.5);
  const bow = Math.min(0.16, 24 / distance(from, to));
  const bend = { x: middle.x + (to.y - from.y) * bow, y: middle.y - (to.x - from.x) * bow };
  const short = (pixels: number): Point =>
    between(to, bend, Math.min((scene.radius + pixels) / distance(to, bend), 0.9));
  const end = short(11);
  brush.beginPath();
  brush.moveTo(from.x, from.y);
  brush.quadraticCurveTo(bend.x, bend.y, end.x, end.y);
  brush.stroke();
  arrowhead(brush, bend, short(4), 10);
}

/** A ring around a node, or an outline around a link. */
export function paintSelection(
  brush: Brush,
  { focus, link, points, palette, radius }: Scene,
): void {
  brush.strokeStyle = palette.ink;
  brush.lineWidth = 1.5;
  const reach = radius * 1.3 + 4;
  const center = points.get(focus?.number ?? -1);
  if (center !== undefined) ring(brush, center, reach);
  const [from, to] = (link ?? []).map((end) => points.get(end));
  if (from === undefined || to === undefined) return;
  const across = Math.atan2(to.y - from.y, to.x - from.x) + Math.PI / 2;
  brush.beginPath();
  brush.arc(from.x, from.y, reach, across, across + Math.PI);
  brush.arc(to.x, to.y, reach, across + Math.PI, across);
  brush.closePath();
  brush.stroke();
}

export function paintGhost(
  brush: Brush,
  { ghost, points, viewport, palette, radius }: Scene,
): void {
  const from = points.get(ghost?.node ?? -1);
  if (ghost === undefined || from === undefined) return;
  const to = toCanvas(ghost.place, viewport);
  brush.strokeStyle = palette.blue;
  brush.lineWidth = 2;
  brush.setLineDash([4, 3]);
  line(brush, from, to);
  ring(brush, to, radius + 3);
  brush.setLineDash([]);
}
