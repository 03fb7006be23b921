import { between, distance, type Point } from "./geometry";
import type { MapLink } from "./network";
import { FADED, nodeRadius, type Brush, type Scene } from "./scene";
import { CHOICE_COLORS, LINK_SYMBOLS } from "./symbols";

export function touches({ from, to }: MapLink, node: number | undefined): boolean {
  return from === node || to === node;
}

export function paintLinks(brush: Brush, scene: Scene): void {
  const { network, focus } = scene;
  // The more links there are, the lighter each is, so that the nodes stay in front.
  const weight = Math.min(Math.max(Math.sqrt(120 / (network.links.length || 1)), 0.3), 1);
  const near = network.links.filter((link) => touches(link, focus?.number));
  const far = network.links.filter((link) => !touches(link, focus?.number));
  brush.globalAlpha = (0.35 + 0.65 * weight) * (focus === null ? 1 : FADED);
  strokeLinks(brush, scene, far, 0.5 + weight);
  brush.globalAlpha = 1;
  strokeLinks(brush, scene, near, 1.5);
}

function strokeLinks(brush: Brush, scene: Scene, links: MapLink[], width: number): void {
  brush.lineWidth = width;
  for (const [kind, { color, dashes }] of Object.entries(LINK_SYMBOLS)) {
    brush.strokeStyle = brush.fillStyle = scene.palette[color];
    brush.setLineDash(dashes);
    for (const link of links.filter((each) => each.kind === kind)) {
      const [from, to] = [scene.points.get(link.from), scene.points.get(link.to)];
      if (from === undefined || to === undefined) continue;
      line(brush, from, to);
      if (link.openDirections === 1) arrowhead(brush, from, between(from, to, 0.7), 4 + 4 * width);
    }
  }
  brush.setLineDash([]);
}

/** Arrows for the node in focus, each from a chooser to its MPR. */
export function paintChoices(brush: Brush, scene: Scene): void {
  const { focus, palette } = scene;
  if (focus === null) return;
  brush.lineWidth = 2;
  brush.strokeStyle = brush.fillStyle = palette[CHOICE_COLORS.chooser];
  for (const chooser of focus.chosenBy) choiceArrow(brush, scene, chooser, focus.number);
  brush.strokeStyle = brush.fillStyle = palette[CHOICE_COLORS.chosen];
  for (const relay of focus.state.mprs ?? []) choiceArrow(brush, scene, focus.number, relay);
}

/** It bows to one side, which leaves the link and an opposite arrow in sight. */
function choiceArrow(brush: Brush, scene: Scene, chooser: number, relay: number): void {
  const [from, to] = [scene.points.get(chooser), scene.points.get(relay)];
  if (from === undefined || to === undefined || distance(from, to) === 0) return;
  const middle = between(from, to, 0.5);
  const bow = Math.min(0.16, 24 / distance(from, to));
  const bend = { x: middle.x + (to.y - from.y) * bow, y: middle.y - (to.x - from.x) * bow };
  const short = (pixels: number): Point =>
    between(to, bend, Math.min((nodeRadius(scene) + pixels) / distance(to, bend), 0.9));
  const end = short(11);
  brush.beginPath();
  brush.moveTo(from.x, from.y);
  brush.quadraticCurveTo(bend.x, bend.y, end.x, end.y);
  brush.stroke();
  arrowhead(brush, bend, short(4), 10);
}

function line(brush: Brush, from: Point, to: Point): void {
  brush.beginPath();
  brush.moveTo(from.x, from.y);
  brush.lineTo(to.x, to.y);
  brush.stroke();
}

function arrowhead(brush: Brush, from: Point, tip: Point, length: number): void {
  const heading = Math.atan2(tip.y - from.y, tip.x - from.x);
  brush.beginPath();
  brush.moveTo(tip.x, tip.y);
  for (const angle of [heading - 0.42, heading + 0.42]) {
    brush.lineTo(tip.x - length * Math.cos(angle), tip.y - length * Math.sin(angle));
  }
  brush.fill();
}
