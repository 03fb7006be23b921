/** A canvas with the map on it. It paints when something changes, and on every frame only while nodes move. */

import type { Ends } from "../page/address";
import type { Palette } from "../page/theme";
import type { Size } from "../parts/useSize";
import { distanceToSegment, nearest, type Places, type Point } from "./geometry";
import type { Layout } from "./layout";
import { hasArrived, isSamePose, poseAt, steer, type Motion } from "./motion";
import type { Network } from "./network";
import { paint } from "./paint";
import { nodeRadius, roomForEach, type Ghost, type Marks } from "./scene";
import { fit, isInside, project, shifted, type Camera, type Viewport } from "./viewport";

/** How far the camera can go from the view that holds everything. */
const ZOOM_RANGE = { least: 0.25, most: 2000 };

export interface Setting {
  network: Network;
  layout: Layout;
  marks: Marks;
  palette: Palette;
  size: Size;
  /** How long nodes take to reach their new places. */
  glideMs: number;
}

export class Stage {
  /** The node under the pointer. */
  hovered: number | null = null;
  /** The node that is being dragged. */
  dragged: Ghost | null = null;
  /** As last painted. */
  points: Places = new Map();
  /** Null while the view follows the frame. */
  private camera: Camera | null = null;
  private motion: Motion;
  private request: number | null = null;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private setting: Setting,
    private readonly onCamera: (free: boolean) => void,
  ) {
    this.motion = steer(null, setting.layout, 0, 0);
  }

  get viewport(): Viewport {
    return this.camera === null ? this.fitted() : { ...this.camera, size: this.setting.size };
  }

  show(setting: Setting): void {
    const { layout, glideMs } = setting;
    if (layout.toScale !== this.setting.layout.toScale) this.fit();
    if (!isSamePose(this.motion.to, layout)) {
      this.motion = steer(this.motion, layout, performance.now(), glideMs);
    }
    this.setting = setting;
    this.repaint();
  }

  close(): void {
    if (this.request !== null) cancelAnimationFrame(this.request);
  }

  fit(): void {
    this.aim(null);
  }

  /** Zooms by `factor`, and brings what is at the pixel `from` to the pixel `to`. */
  shift(from: Point, to: Point, factor = 1): void {
    const present = this.viewport;
    const zoom = present.pixelsPerUnit / this.fitted().pixelsPerUnit;
    const allowed = Math.min(Math.max(zoom * factor, ZOOM_RANGE.least), ZOOM_RANGE.most) / zoom;
    this.aim(shifted(present, from, to, allowed));
  }

  get middle(): Point {
    return { x: this.setting.size.width / 2, y: this.setting.size.height / 2 };
  }

  /** Pans to a node if it is out of sight. */
  reveal(node: number): void {
    const point = this.points.get(node);
    if (point !== undefined && !isInside(point, this.setting.size)) this.shift(point, this.middle);
  }

  nodeAt(point: Point, reach: number): number | null {
    return nearest(this.points, point, reach);
  }

  linkAt(point: Point, reach: number): Ends | null {
    let [found, least]: [Ends | null, number] = [null, reach];
    for (const link of this.setting.network.links) {
      const [from, to] = [this.points.get(link.from), this.points.get(link.to)];
      const away = from && to ? distanceToSegment(point, from, to) : Infinity;
      if (away < least) [found, least] = [[link.from, link.to], away];
    }
    return found;
  }

  repaint(): void {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      if (this.setting.size.width > 0) this.paintFrame();
    });
  }

  private aim(camera: Camera | null): void {
    this.camera = camera;
    this.onCamera(camera !== null);
    this.repaint();
  }

  private fitted(): Viewport {
    return fit(poseAt(this.motion, performance.now()).frame, this.setting.size);
  }

  private paintFrame(): void {
    const { network, layout, marks, palette } = this.setting;
    const nowMs = performance.now();
    const viewport = this.viewport;
    const points = (this.points = project(poseAt(this.motion, nowMs).places, viewport));
    const room = roomForEach(points, viewport);
    paint(this.canvas, {
      ...marks,
      ...{ network, points, viewport, room, palette },
      toScale: layout.toScale,
      ghost: this.dragged ?? marks.ghost,
      focus: network.nodes.get(this.hovered ?? marks.node ?? -1) ?? null,
      radius: nodeRadius(room),
    });
    if (!hasArrived(this.motion, nowMs)) this.repaint();
  }
}
