/** What mice, fingers and keys do to the map. */

import type { Ends } from "../page/address";
import { between, distance, nextToward, type Point } from "./geometry";
import type { Ghost } from "./scene";
import type { Stage } from "./stage";
import { toMap } from "./viewport";

/** In pixels: how near a pointer must come to a node and to a link, and how far it may slip in a click. */
const MOUSE = { node: 14, link: 7, slip: 5 };
const FINGER = { node: 24, link: 14, slip: 10 };
export const ZOOM_STEP = 1.5;
const PAN_STEP_PIXELS = 60;

const ARROWS: Record<string, Point | undefined> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

export interface Selection {
  node?: number;
  link?: Ends;
}

export interface Handlers {
  selected: number | undefined;
  onSelect?: (selection: Selection) => void;
  /** Absent if nodes cannot be moved. */
  onMove?: (ghost: Ghost) => void;
}

interface Press {
  start: Point;
  /** The node that a drag would move. */
  grabbed: number | null;
  moved: boolean;
}

export class Gestures {
  private readonly pointers = new Map<number, Point>();
  private press: Press | null = null;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly stage: Stage,
    private readonly handlers: () => Handlers,
  ) {}

  listen(signal: AbortSignal): void {
    const on = <Type extends keyof HTMLElementEventMap>(
      type: Type,
      handle: (event: HTMLElementEventMap[Type]) => void,
    ): void => this.canvas.addEventListener(type, handle, { signal, passive: false });
    on("pointerdown", (event) => this.down(event));
    on("pointermove", (event) => this.move(event));
    on("pointerup", (event) => this.up(event));
    on("pointercancel", () => this.abandon());
    on("pointerleave", () => this.hover(null));
    on("wheel", (event) => this.wheel(event));
    on("keydown", (event) => this.key(event));
  }

  private down(event: PointerEvent): void {
    if (event.button !== 0) return;
    const start = pointOf(event);
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, start);
    const { selected, onMove } = this.handlers();
    const node = this.stage.nodeAt(start, reachOf(event).node);
    // A finger that means to pan often lands on a node, so it moves only one that it has chosen.
    const movable = onMove !== undefined && (event.pointerType !== "touch" || node === selected);
    const alone = this.pointers.size === 1;
    this.press = { start, grabbed: alone && movable ? node : null, moved: !alone };
    this.stage.dragged = null;
  }

  private move(event: PointerEvent): void {
    const [point, before] = [pointOf(event), this.pointers.get(event.pointerId)];
    const { press, stage } = this;
    if (press === null || before === undefined) {
      if (event.pointerType !== "touch") this.hover(point);
      return;
    }
    press.moved ||= distance(press.start, point) > reachOf(event).slip;
    if (!press.moved) return;
    this.pointers.set(event.pointerId, point);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other !== undefined) {
      const factor = distance(point, other) / distance(before, other);
      if (factor > 0 && factor < Infinity) {
        stage.shift(between(before, other, 0.5), between(point, other, 0.5), factor);
      }
    } else if (press.grabbed === null) {
      stage.shift(before, point);
    } else {
      stage.dragged = { node: press.grabbed, place: toMap(point, stage.viewport) };
      stage.repaint();
    }
  }

  private up(event: PointerEvent): void {
    const { press, stage } = this;
    if (!this.pointers.delete(event.pointerId) || this.pointers.size > 0 || press === null) return;
    const { onSelect, onMove } = this.handlers();
    if (stage.dragged !== null) onMove?.(stage.dragged);
    if (!press.moved) {
      const node = stage.nodeAt(press.start, reachOf(event).node);
      const link = stage.linkAt(press.start, reachOf(event).link) ?? undefined;
      onSelect?.(node === null ? { link } : { node });
    }
    this.abandon();
  }

  private abandon(): void {
    this.pointers.clear();
    this.press = this.stage.dragged = null;
    this.stage.repaint();
  }

  private hover(point: Point | null): void {
    const { onSelect, onMove } = this.handlers();
    if (onSelect === undefined) return;
    const node = point && this.stage.nodeAt(point, MOUSE.node);
    const target = node ?? (point && this.stage.linkAt(point, MOUSE.link));
    this.canvas.style.cursor = node !== null && onMove ? "move" : target === null ? "" : "pointer";
    if (node === this.stage.hovered) return;
    this.stage.hovered = node;
    this.stage.repaint();
  }

  /** Until the map has been clicked, the wheel scrolls the page. A pinch on a touchpad sets Ctrl. */
  private wheel(event: WheelEvent): void {
    if (!event.ctrlKey && document.activeElement !== this.canvas) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30) * (event.ctrlKey ? 4 : 1);
    const steps = Math.min(Math.max(-pixels / 200, -1), 1);
    this.stage.shift(pointOf(event), pointOf(event), ZOOM_STEP ** steps);
  }

  private key(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { stage } = this;
    const arrow = ARROWS[event.key];
    const { middle } = stage;
    if (arrow !== undefined && event.shiftKey) {
      const to = {
        x: middle.x - arrow.x * PAN_STEP_PIXELS,
        y: middle.y - arrow.y * PAN_STEP_PIXELS,
      };
      stage.shift(middle, to);
    } else if (arrow !== undefined) this.step(arrow);
    else if (event.key === "+" || event.key === "=") stage.shift(middle, middle, ZOOM_STEP);
    else if (event.key === "-") stage.shift(middle, middle, 1 / ZOOM_STEP);
    else if (event.key === "0") stage.fit();
    else if (event.key === "Escape" && this.press !== null) this.abandon();
    else if (event.key === "Escape") this.handlers().onSelect?.({});
    else return;
    event.preventDefault();
  }

  /** Chooses the next node in a direction, or at first the one in the middle. */
  private step(direction: Point): void {
    const { points, middle } = this.stage;
    const { selected, onSelect } = this.handlers();
    const start = points.get(selected ?? -1);
    const node = start ? nextToward(points, start, direction) : this.stage.nodeAt(middle, Infinity);
    this.stage.hovered = null;
    if (node !== null) onSelect?.({ node });
  }
}

function pointOf(event: MouseEvent): Point {
  return { x: event.offsetX, y: event.offsetY };
}

function reachOf(event: PointerEvent): typeof MOUSE {
  return event.pointerType === "touch" ? FINGER : MOUSE;
}
