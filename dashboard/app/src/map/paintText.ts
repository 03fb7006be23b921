import type { Size } from "../components/useSize";
import { percent, prefixed, signal } from "../format";
import { between, type Point } from "./geometry";
import { LabelSpace, shorten } from "./labels";
import { touches, type MapLink, type MapNode } from "./network";
import type { CanvasContext, Scene } from "./scene";
import { LINK_STYLES, LINK_SYMBOLS } from "./symbols";
import { isInside, roundLength } from "./viewport";

/**
 * With fewer square pixels for each than this, node names and link labels would hide the network.
 */
const MIN_PIXELS_PER_NAME = 2000;
const MIN_PIXELS_PER_LINK_LABEL = 12_000;
const MAX_SCALE_BAR_PIXELS = 120;

/** Paints the scale bar, node names and link labels. Labels that do not fit are omitted. */
export function paintText(context: CanvasContext, scene: Scene, prominent: Set<MapNode>): void {
  const { network, points, viewport, palette, radius } = scene;
  const space = new LabelSpace(viewport.size);
  const visible = [...network.nodes.values()].filter((node) => {
    const point = points.get(node.number);
    return point !== undefined && isInside(point, viewport.size);
  });
  const hasSpace = scene.areaPerNode >= MIN_PIXELS_PER_NAME;
  const named = new Set([...prominent, ...(hasSpace ? visible : [])]);
  for (const node of named) {
    const point = points.get(node.number);
    if (point !== undefined) space.occupy({ ...point, width: 2 * radius, height: 2 * radius });
  }
  context.font = `${palette.bold ? 600 : 400} ${fontPixels(scene)}px ${palette.font}`;
  context.textAlign = "center";
  context.textBaseline = "middle";
  if (scene.toScale) paintScale(context, scene);
  else writeFootnote(context, scene, "Not to scale", 16);
  paintNames(context, scene, named, space);
  paintLinkLabels(context, scene, space);
}

function paintNames(
  context: CanvasContext,
  scene: Scene,
  nodes: Set<MapNode>,
  space: LabelSpace,
): void {
  for (const node of nodes) {
    const point = scene.points.get(node.number);
    if (point === undefined) continue;
    const name = shorten(node.name);
    const ringed =
      node === scene.focus ||
      scene.link?.includes(node.number) === true ||
      node.number === scene.flowPath?.destination;
    const center = space.claimBeside(
      point,
      scene.radius * 1.3 + (ringed ? 7 : 2),
      measure(context, scene, name),
    );
    if (center !== null) write(context, scene, name, center, scene.palette.ink);
  }
}

/**
 * Labels links with their loss, or with their signal if links are styled by signal or a node has
 * focus.
 */
function paintLinkLabels(context: CanvasContext, scene: Scene, space: LabelSpace): void {
  const { network, points, focus, linkStyle, palette } = scene;
  const isLoss = ({ loss }: MapLink): boolean => loss > 0 && linkStyle !== LINK_STYLES.signal;
  const isSignal = ({ signalDbm }: MapLink): boolean =>
    signalDbm !== null && (linkStyle === LINK_STYLES.signal || focus !== null);
  const links = network.links.filter(
    (link) => (isLoss(link) || isSignal(link)) && (focus === null || touches(link, focus.number)),
  );
  if (focus === null && links.length * MIN_PIXELS_PER_LINK_LABEL > area(scene)) return;
  for (const link of links) {
    const from = points.get(link.from);
    const to = points.get(link.to);
    if (from === undefined || to === undefined || link.cut) continue;
    const text = isLoss(link) ? percent(link.loss).replace(".0", "") : signal(link.signalDbm);
    const center = between(from, to, 0.5);
    if (space.claim({ ...center, ...measure(context, scene, text) })) {
      write(
        context,
        scene,
        text,
        center,
        palette[isLoss(link) ? LINK_SYMBOLS.lossy.color : "muted"],
      );
    }
  }
}

function paintScale(context: CanvasContext, scene: Scene): void {
  const { size, pixelsPerUnit } = scene.viewport;
  const metres = roundLength(Math.min(MAX_SCALE_BAR_PIXELS, size.width / 4) / pixelsPerUnit);
  const left = 16.5;
  const right = 16.5 + Math.round(metres * pixelsPerUnit);
  const level = size.height - 8.5;
  const bar = new Path2D(`M${left} ${level - 5}v5H${right}v-5`);
  context.strokeStyle = scene.palette.surface;
  context.lineWidth = 5;
  context.stroke(bar);
  context.strokeStyle = scene.palette.muted;
  context.lineWidth = 1;
  context.stroke(bar);
  writeFootnote(context, scene, prefixed(metres, "m"), right + 6);
}

function writeFootnote(context: CanvasContext, scene: Scene, text: string, left: number): void {
  const center = {
    x: left + context.measureText(text).width / 2,
    y: scene.viewport.size.height - 10,
  };
  write(context, scene, text, center, scene.palette.muted);
}

function area({ viewport: { size } }: Scene): number {
  return size.width * size.height;
}

function fontPixels({ radius, palette }: Scene): number {
  return (radius > 5 ? 12 : 11) + (palette.bold ? 1 : 0);
}

function measure(context: CanvasContext, scene: Scene, text: string): Size {
  return { width: context.measureText(text).width + 4, height: fontPixels(scene) + 2 };
}

/** Draws text with an outline in the background colour, so that it stays readable over links. */
function write(
  context: CanvasContext,
  scene: Scene,
  text: string,
  center: Point,
  color: string,
): void {
  context.lineJoin = "round";
  context.lineWidth = 4;
  context.strokeStyle = scene.palette.surface;
  context.strokeText(text, center.x, center.y);
  context.fillStyle = color;
  context.fillText(text, center.x, center.y);
}
