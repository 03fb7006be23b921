import { percent, prefixed, signal } from "../format";
import type { Size } from "../parts/useSize";
import { between, type Point } from "./geometry";
import { LabelSpace, shorten } from "./labels";
import { touches, type MapLink, type MapNode } from "./network";
import type { Brush, Scene } from "./scene";
import { LENSES, LINK_SYMBOLS } from "./symbols";
import { isInside, roundLength } from "./viewport";

/** With less canvas than this for each, names and links' figures would hide the network. */
const LEAST_PIXELS_PER_NAME = 2000;
const LEAST_PIXELS_PER_FIGURE = 12_000;
const LONGEST_SCALE_PIXELS = 120;

/** Paints the scale, names and figures, and leaves out the labels for which there is no room. */
export function paintText(brush: Brush, scene: Scene, prominent: Set<MapNode>): void {
  const { network, points, viewport, palette, radius } = scene;
  const space = new LabelSpace(viewport.size);
  const inSight = [...network.nodes.values()].filter((node) => {
    const point = points.get(node.number);
    return point !== undefined && isInside(point, viewport.size);
  });
  const roomy = scene.room >= LEAST_PIXELS_PER_NAME;
  const named = new Set([...prominent, ...(roomy ? inSight : [])]);
  for (const node of named) {
    const point = points.get(node.number);
    if (point !== undefined) space.take({ ...point, width: 2 * radius, height: 2 * radius });
  }
  brush.font = `${palette.bold ? 600 : 400} ${fontPixels(scene)}px ${palette.font}`;
  brush.textAlign = "center";
  brush.textBaseline = "middle";
  if (scene.toScale) paintScale(brush, scene);
  else writeFootnote(brush, scene, "Not to scale", 16);
  paintNames(brush, scene, named, space);
  paintFigures(brush, scene, space);
}

function paintNames(brush: Brush, scene: Scene, nodes: Set<MapNode>, space: LabelSpace): void {
  for (const node of nodes) {
    const point = scene.points.get(node.number);
    if (point === undefined) continue;
    const name = shorten(node.name);
    const ringed =
      node === scene.focus ||
      scene.link?.includes(node.number) === true ||
      node.number === scene.trail?.destination;
    const center = space.claimBeside(
      point,
      scene.radius * 1.3 + (ringed ? 7 : 2),
      measure(brush, scene, name),
    );
    if (center !== null) write(brush, scene, name, center, scene.palette.ink);
  }
}

/** A link's loss, or its signal if that is what the map is about or its node is in focus. */
function paintFigures(brush: Brush, scene: Scene, space: LabelSpace): void {
  const { network, points, focus, lens, palette } = scene;
  const isLoss = ({ loss }: MapLink): boolean => loss > 0 && lens !== LENSES.signal;
  const isSignal = ({ signalDbm }: MapLink): boolean =>
    signalDbm !== null && (lens === LENSES.signal || focus !== null);
  const links = network.links.filter(
    (link) => (isLoss(link) || isSignal(link)) && (focus === null || touches(link, focus.number)),
  );
  if (focus === null && links.length * LEAST_PIXELS_PER_FIGURE > area(scene)) return;
  for (const link of links) {
    const [from, to] = [points.get(link.from), points.get(link.to)];
    if (from === undefined || to === undefined || link.cut) continue;
    const text = isLoss(link) ? percent(link.loss).replace(".0", "") : signal(link.signalDbm);
    const center = between(from, to, 0.5);
    if (space.claim({ ...center, ...measure(brush, scene, text) })) {
      write(brush, scene, text, center, palette[isLoss(link) ? LINK_SYMBOLS.lossy.color : "muted"]);
    }
  }
}

function paintScale(brush: Brush, scene: Scene): void {
  const { size, pixelsPerUnit } = scene.viewport;
  const metres = roundLength(Math.min(LONGEST_SCALE_PIXELS, size.width / 4) / pixelsPerUnit);
  const [left, right, level] = [16.5, 16.5 + Math.round(metres * pixelsPerUnit), size.height - 8.5];
  const bar = new Path2D(`M${left} ${level - 5}v5H${right}v-5`);
  brush.strokeStyle = scene.palette.surface;
  brush.lineWidth = 5;
  brush.stroke(bar);
  brush.strokeStyle = scene.palette.muted;
  brush.lineWidth = 1;
  brush.stroke(bar);
  writeFootnote(brush, scene, prefixed(metres, "m"), right + 6);
}

function writeFootnote(brush: Brush, scene: Scene, text: string, left: number): void {
  const center = {
    x: left + brush.measureText(text).width / 2,
    y: scene.viewport.size.height - 10,
  };
  write(brush, scene, text, center, scene.palette.muted);
}

function area({ viewport: { size } }: Scene): number {
  return size.width * size.height;
}

function fontPixels({ radius, palette }: Scene): number {
  return (radius > 5 ? 12 : 11) + (palette.bold ? 1 : 0);
}

function measure(brush: Brush, scene: Scene, text: string): Size {
  return { width: brush.measureText(text).width + 4, height: fontPixels(scene) + 2 };
}

/** With a rim of the background, so that it can be read over links. */
function write(brush: Brush, scene: Scene, text: string, center: Point, color: string): void {
  brush.lineJoin = "round";
  brush.lineWidth = 4;
  brush.strokeStyle = scene.palette.surface;
  brush.strokeText(text, center.x, center.y);
  brush.fillStyle = color;
  brush.fillText(text, center.x, center.y);
}
