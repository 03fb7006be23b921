/** Paints the map on a canvas: once when something changes, and on every frame while nodes move. */

import type { Size } from "../components/useSize";
import type { Palette } from "../page/theme";
import type { LinkEnds } from "../page/urlState";
import { animateTo, isFinished, isSameKeyframe, keyframeAt, type Animation } from "./animation";
import { distanceToSegment, nearest, type Places, type Point } from "./geometry";
import type { Layout } from "./layout";
import type { Network } from "./network";
import { paint } from "./paint";
import { nodeRadius, visibleAreaPerNode, type Overlays, type PendingMove } from "./scene";
import { fit, isInside, project, shifted, type Camera, type Viewport } from "./viewport";

/** The zoom limits, relative to the view that fits the whole network. */
const ZOOM_RANGE = { least: 0.25, most: 2000 };

export interface RenderInput {
  network: Network;
  layout: Layout;
  overlays: Overlays;
  palette: Palette;
  size: Size;
  /** How long nodes take to move to their new positions. */
  transitionMs: number;
}

export class MapRenderer {
  /** The node under the pointer. */
  hovered: number | null = null;
  /** The node that is being dragged. */
  dragged: PendingMove | null = null;
  /** The nodes' canvas coordinates in the last painted frame, for hit testing. */
  points: Places = new Map();
  /** Null until the user pans or zooms. While it is null, the view fits the layout's bounds. */
  private camera: Camera | null = null;
  private animation: Animation;
  private request: number | null = null;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private input: RenderInput,
    private readonly onCameraChange: (manualView: boolean) => void,
  ) {
    this.animation = animateTo(null, input.layout, 0, 0);
  }

  get viewport(): Viewport {
    return this.camera === null ? this.fitted() : { ...this.camera, size: this.input.size };
  }

  show(input: RenderInput): void {
    const { layout, transitionMs } = input;
    if (layout.toScale !== this.input.layout.toScale) this.fit();
    if (!isSameKeyframe(this.animation.to, layout)) {
      this.animation = animateTo(this.animation, layout, performance.now(), transitionMs);
    }
    this.input = input;
    this.repaint();
  }

  close(): void {
    if (this.request !== null) cancelAnimationFrame(this.request);
  }

  fit(): void {
    this.setCamera(null);
  }

  /** Zooms by `factor`, and pans so that the point at pixel `from` moves to pixel `to`. */
  shift(from: Point, to: Point, factor = 1): void {
    const present = this.viewport;
    const zoom = present.pixelsPerUnit / this.fitted().pixelsPerUnit;
    const allowed = Math.min(Math.max(zoom * factor, ZOOM_RANGE.least), ZOOM_RANGE.most) / zoom;
    this.setCamera(shifted(present, from, to, allowed));
  }

  get center(): Point {
    return { x: this.input.size.width / 2, y: this.input.size.height / 2 };
  }

  /** Pans to a node if it is outside the view. */
  reveal(node: number): void {
    const point = this.points.get(node);
    if (point !== undefined && !isInside(point, this.input.size)) this.shift(point, this.center);
  }

  nodeAt(point: Point, maxDistance: number): number | null {
    return nearest(this.points, point, maxDistance);
  }

  linkAt(point: Point, maxDistance: number): LinkEnds | null {
    let found: LinkEnds | null = null;
    let least = maxDistance;
    for (const link of this.input.network.links) {
      const from = this.points.get(link.from);
      const to = this.points.get(link.to);
      const gap = from && to ? distanceToSegment(point, from, to) : Infinity;
      if (gap < least) {
        found = [link.from, link.to];
        least = gap;
      }
    }
    return found;
  }

  repaint(): void {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      if (this.input.size.width > 0) this.paintFrame();
    });
  }

  private setCamera(camera: Camera | null): void {
    this.camera = camera;
    this.onCameraChange(camera !== null);
    this.repaint();
  }

  private fitted(): Viewport {
    return fit(keyframeAt(this.animation, performance.now()).bounds, this.input.size);
  }

  private paintFrame(): void {
    const { network, layout, overlays, palette } = this.input;
    const nowMs = performance.now();
    const viewport = this.viewport;
    const points = (this.points = project(keyframeAt(this.animation, nowMs).places, viewport));
    const areaPerNode = visibleAreaPerNode(points, viewport);
    paint(this.canvas, {
      ...overlays,
      ...{ network, points, viewport, areaPerNode, palette },
      toScale: layout.toScale,
      pendingMove: this.dragged ?? overlays.pendingMove,
      focus: network.nodes.get(this.hovered ?? overlays.node ?? -1) ?? null,
      radius: nodeRadius(areaPerNode),
    });
    if (!isFinished(this.animation, nowMs)) this.repaint();
  }
}
