import { percent, prefixed } from "../format";
import type { Size } from "../page/useSize";
import { between, type Point } from "./geometry";
import { LabelSpace, shorten } from "./labels";
import type { MapNode } from "./network";
import { touches } from "./paintLinks";
import { nodeRadius, type Brush, type Scene } from "./scene";
import { LINK_SYMBOLS } from "./symbols";
import { roundLength } from "./viewport";

/** With less canvas than this for each, names and losses would hide the network. */
const LEAST_PIXELS_PER_NAME = 2000;
const LEAST_PIXELS_PER_LOSS = 12_000;
const LONGEST_SCALE_PIXELS = 120;

/** Paints the scale, names and losses, and leaves out the labels for which there is no room. */
export function paintText(brush: Brush, scene: Scene, prominent: Set<MapNode>): void {
  const radius = nodeRadius(scene);
  const space = new LabelSpace(scene.viewport.size);
  for (const point of scene.points.values()) {
    space.take({ ...point, width: 2 * radius, height: 2 * radius });
  }
  brush.font = `${radius > 5 ? 12 : 10}px ${scene.palette.font}`;
  brush.textAlign = "center";
  brush.textBaseline = "middle";
  if (scene.toScale) paintScale(brush, scene);
  else writeFootnote(brush, scene, "Arranged by links, not to scale", 16);
  paintNames(brush, scene, prominent, space);
  paintLosses(brush, scene, space);
}

function paintNames(brush: Brush, scene: Scene, nodes: Set<MapNode>, space: LabelSpace): void {
  const { focus, palette } = scene;
  if (focus === null && nodes.size * LEAST_PIXELS_PER_NAME > area(scene)) return;
  for (const node of nodes) {
    const point = scene.points.get(node.number);
    if (point === undefined) continue;
    const name = shorten(node.name);
    const gap = nodeRadius(scene) * 1.3 + (node === focus ? 6 : 2);
    const center = space.claimBeside(point, gap, measure(brush, scene, name));
    if (center !== null) write(brush, scene, name, center, palette.ink);
  }
}

function paintLosses(brush: Brush, scene: Scene, space: LabelSpace): void {
  const { network, points, focus, palette } = scene;
  const lossy = network.links.filter(
    (link) => link.loss > 0 && (focus === null || touches(link, focus.number)),
  );
  if (focus === null && lossy.length * LEAST_PIXELS_PER_LOSS > area(scene)) return;
  for (const link of lossy) {
    const [from, to] = [points.get(link.from), points.get(link.to)];
    if (from === undefined || to === undefined) continue;
    const [text, center] = [percent(link.loss).replace(".0", ""), between(from, to, 0.5)];
    if (space.claim({ ...center, ...measure(brush, scene, text) })) {
      write(brush, scene, text, center, palette[LINK_SYMBOLS.lossy.color]);
    }
  }
}

function paintScale(brush: Brush, scene: Scene): void {
  const { size, pixelsPerUnit } = scene.viewport;
  const metres = roundLength(Math.min(LONGEST_SCALE_PIXELS, size.width / 4) / pixelsPerUnit);
  const [left, right, level] = [16.5, 16.5 + Math.round(metres * pixelsPerUnit), size.height - 8.5];
  brush.strokeStyle = scene.palette.muted;
  brush.lineWidth = 1;
  brush.stroke(new Path2D(`M${left} ${level - 5}v5H${right}v-5`));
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

function measure(brush: Brush, scene: Scene, text: string): Size {
  return { width: brush.measureText(text).width + 4, height: nodeRadius(scene) > 5 ? 14 : 11 };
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
