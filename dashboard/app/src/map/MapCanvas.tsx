import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

import { plural } from "../format";
import { usePalette } from "../page/usePalette";
import { useSize } from "../page/useSize";
import { nearest, type Places } from "./geometry";
import type { Layout } from "./layout";
import { hasArrived, isSamePose, poseAt, steer, type Motion } from "./motion";
import type { MapNode, Network } from "./network";
import { paint } from "./paint";
import { fit, project } from "./viewport";

/** How near to a node a pointer must come. A fingertip needs this much. */
const REACH_PIXELS = 22;

interface Props {
  network: Network;
  layout: Layout;
  focus: MapNode | null;
  onHover: (node: number | null) => void;
  onSelect: (node: number | null) => void;
}

/** Paints when something changes, and on every frame only while nodes are moving. */
export function MapCanvas({ network, layout, focus, onHover, onSelect }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const motion = useRef<Motion | null>(null);
  const painted = useRef<Places>(new Map());
  const palette = usePalette();
  const size = useSize(canvas);

  useLayoutEffect(() => {
    if (motion.current !== null && isSamePose(motion.current.to, layout)) return;
    const jump = matchMedia("(prefers-reduced-motion: reduce)").matches;
    motion.current = steer(jump ? null : motion.current, layout, performance.now());
  }, [layout]);

  useLayoutEffect(() => {
    let request = 0;
    function paintFrame(): void {
      if (canvas.current === null || motion.current === null || size.width === 0) return;
      const nowMs = performance.now();
      const pose = poseAt(motion.current, nowMs);
      const viewport = fit(pose.frame, size);
      const points = project(pose.places, viewport);
      paint(canvas.current, { network, points, viewport, toScale: layout.toScale, focus, palette });
      painted.current = points;
      if (!hasArrived(motion.current, nowMs)) request = requestAnimationFrame(paintFrame);
    }
    paintFrame();
    return () => cancelAnimationFrame(request);
  }, [network, layout, focus, palette, size]);

  const nodeAt = (event: MouseEvent): number | null =>
    nearest(painted.current, { x: event.offsetX, y: event.offsetY }, REACH_PIXELS);

  return (
    <canvas
      ref={canvas}
      role="img"
      aria-label={`Map of ${plural(network.nodes.size, "node")}`}
      onPointerMove={(event) => onHover(event.pointerType === "touch" ? null : nodeAt(event))}
      onPointerLeave={() => onHover(null)}
      onClick={(event) => onSelect(nodeAt(event))}
    />
  );
}
