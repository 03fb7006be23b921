import type { MapNode } from "./network";
import { paintChoices, paintLinks, touches } from "./paintLinks";
import { paintNodes } from "./paintNodes";
import { paintText } from "./paintText";
import type { Scene } from "./scene";

/** Paints one frame, from back to front. */
export function paint(canvas: HTMLCanvasElement, scene: Scene): void {
  const brush = canvas.getContext("2d");
  if (brush === null) return;
  const { size } = scene.viewport;
  const width = Math.round(size.width * devicePixelRatio);
  const height = Math.round(size.height * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) {
    [canvas.width, canvas.height] = [width, height];
  }
  brush.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  brush.clearRect(0, 0, size.width, size.height);

  const prominent = prominentNodes(scene);
  paintLinks(brush, scene);
  paintChoices(brush, scene);
  paintNodes(brush, scene, prominent);
  paintText(brush, scene, prominent);
}

/** The node in focus and then those linked to it, or all nodes if there is no focus. */
function prominentNodes({ network, focus }: Scene): Set<MapNode> {
  if (focus === null) return new Set(network.nodes.values());
  const linked = network.links
    .filter((link) => touches(link, focus.number))
    .flatMap(({ from, to }) => network.nodes.get(from === focus.number ? to : from) ?? []);
  return new Set([focus, ...linked]);
}
