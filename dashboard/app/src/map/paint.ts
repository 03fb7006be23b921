import { touches, type MapNode } from "./network";
import { paintLinks } from "./paintLinks";
import { paintNodes } from "./paintNodes";
import { paintFlowPath, paintMprArrows, paintPendingMove, paintSelection } from "./paintOverlays";
import { paintText } from "./paintText";
import type { Scene } from "./scene";

/** Higher pixel ratios, common on phones, cost painting time for little visible gain. */
const MAX_PIXEL_RATIO = 2;
const MAX_LINKS_OVER_PATH = 150;

/** Paints one frame, from back to front. */
export function paint(canvas: HTMLCanvasElement, scene: Scene): void {
  const context = canvas.getContext("2d", { alpha: false });
  if (context === null) return;
  const { size } = scene.viewport;
  const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
  const width = Math.round(size.width * ratio);
  const height = Math.round(size.height * ratio);
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
  }
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.fillStyle = scene.palette.surface;
  context.fillRect(0, 0, size.width + 1, size.height + 1);

  const prominent = prominentNodes(scene);
  // In a dense network the links would hide the flow's path, so the path is painted on top.
  const layers =
    scene.network.links.length > MAX_LINKS_OVER_PATH
      ? [paintLinks, paintFlowPath]
      : [paintFlowPath, paintLinks];
  for (const layer of layers) layer(context, scene);
  paintMprArrows(context, scene);
  paintSelection(context, scene);
  paintNodes(context, scene, prominent);
  paintPendingMove(context, scene);
  paintText(context, scene, prominent);
}

/** The nodes that the overlays refer to, in the order in which their labels get space. */
function prominentNodes({ network, focus, link, flowPath }: Scene): Set<MapNode> {
  const linked = (center: number): number[] =>
    network.links.filter((each) => touches(each, center)).flatMap(({ from, to }) => [from, to]);
  const numbers = [
    ...(focus === null ? [] : [focus.number]),
    ...(link ?? []),
    ...(flowPath === undefined ? [] : [flowPath.destination, ...flowPath.nodes]),
    ...(focus === null ? [] : linked(focus.number)),
  ];
  return new Set(numbers.flatMap((number) => network.nodes.get(number) ?? []));
}
