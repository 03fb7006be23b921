import { touches, type MapNode } from "./network";
import { paintLinks } from "./paintLinks";
import { paintChoices, paintGhost, paintSelection, paintTrail } from "./paintMarks";
import { paintNodes } from "./paintNodes";
import { paintText } from "./paintText";
import type { Scene } from "./scene";

/** A phone's finest pixels would cost more time than they add sharpness. */
const MOST_PIXEL_RATIO = 2;
const MOST_LINKS_OVER_TRAIL = 150;

/** Paints one frame, from back to front. */
export function paint(canvas: HTMLCanvasElement, scene: Scene): void {
  const brush = canvas.getContext("2d", { alpha: false });
  if (brush === null) return;
  const { size } = scene.viewport;
  const ratio = Math.min(devicePixelRatio, MOST_PIXEL_RATIO);
  const [width, height] = [Math.round(size.width * ratio), Math.round(size.height * ratio)];
  if (canvas.width !== width || canvas.height !== height) {
    [canvas.width, canvas.height] = [width, height];
  }
  brush.setTransform(ratio, 0, 0, ratio, 0, 0);
  brush.fillStyle = scene.palette.surface;
  brush.fillRect(0, 0, size.width + 1, size.height + 1);

  const prominent = prominentNodes(scene);
  // A thicket of links would hide a path that lay under it.
  const layers =
    scene.network.links.length > MOST_LINKS_OVER_TRAIL
      ? [paintLinks, paintTrail]
      : [paintTrail, paintLinks];
  for (const layer of layers) layer(brush, scene);
  paintChoices(brush, scene);
  paintSelection(brush, scene);
  paintNodes(brush, scene, prominent);
  paintGhost(brush, scene);
  paintText(brush, scene, prominent);
}

/** The nodes that the marks are about, most telling first. Without marks there are none. */
function prominentNodes({ network, focus, link, trail }: Scene): Set<MapNode> {
  const linked = (center: number): number[] =>
    network.links.filter((each) => touches(each, center)).flatMap(({ from, to }) => [from, to]);
  const numbers = [
    ...(focus === null ? [] : [focus.number]),
    ...(link ?? []),
    ...(trail === undefined ? [] : [trail.destination, ...trail.nodes]),
    ...(focus === null ? [] : linked(focus.number)),
  ];
  return new Set(numbers.flatMap((number) => network.nodes.get(number) ?? []));
}
