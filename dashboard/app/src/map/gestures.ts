/** Handles mouse, touch and keyboard input on the map. */

import type { LinkEnds } from "../page/urlState";
import { between, distance, nextToward, type Point } from "./geometry";
import type { MapRenderer } from "./renderer";
import type { PendingMove } from "./scene";
import { toMap } from "./viewport";

/** In pixels: the hit radius of a node and of a link, and how far a pointer may move in a click. */
const MOUSE = { node: 14, link: 7, clickTolerance: 5 };
const TOUCH = { node: 24, link: 14, clickTolerance: 10 };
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
  link?: LinkEnds;
}

export interface Handlers {
  selected: number | undefined;
  onSelect?: (selection: Selection) => void;
  /** Absent if nodes cannot be moved. */
  onMove?: (pendingMove: PendingMove) => void;
}

interface Press {
  start: Point;
  /** The node that a drag would move. If null, a drag pans the map. */
  grabbed: number | null;
  moved: boolean;
}

export class Gestures {
  private readonly pointers = new Map<number, Point>();
  private press: Press | null = null;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly renderer: MapRenderer,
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
    on("pointercancel", () => this.cancelPress());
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
    const node = this.renderer.nodeAt(start, tolerancesFor(event).node);
    // A pan often starts on a node by accident, so touch drags only a node that is already
    // selected.
    const movable = onMove !== undefined && (event.pointerType !== "touch" || node === selected);
    const alone = this.pointers.size === 1;
    this.press = { start, grabbed: alone && movable ? node : null, moved: !alone };
    this.renderer.dragged = null;
  }

  private move(event: PointerEvent): void {
    const point = pointOf(event);
    const before = this.pointers.get(event.pointerId);
    const { press, renderer } = this;
    if (press === null || before === undefined) {
      if (event.pointerType !== "touch") this.hover(point);
      return;
    }
    press.moved ||= distance(press.start, point) > tolerancesFor(event).clickTolerance;
    if (!press.moved) return;
    this.pointers.set(event.pointerId, point);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other !== undefined) {
      const factor = distance(point, other) / distance(before, other);
      if (factor > 0 && factor < Infinity) {
        renderer.shift(between(before, other, 0.5), between(point, other, 0.5), factor);
      }
    } else if (press.grabbed === null) {
      renderer.shift(before, point);
    } else {
      renderer.dragged = { node: press.grabbed, place: toMap(point, renderer.viewport) };
      renderer.repaint();
    }
  }

  private up(event: PointerEvent): void {
    const { press, renderer } = this;
    if (!this.pointers.delete(event.pointerId) || this.pointers.size > 0 || press === null) return;
    const { onSelect, onMove } = this.handlers();
    if (renderer.dragged !== null) onMove?.(renderer.dragged);
    if (!press.moved) {
      const node = renderer.nodeAt(press.start, tolerancesFor(event).node);
      const link = renderer.linkAt(press.start, tolerancesFor(event).link) ?? undefined;
      onSelect?.(node === null ? { link } : { node });
    }
    this.cancelPress();
  }

  private cancelPress(): void {
    this.pointers.clear();
    this.press = this.renderer.dragged = null;
    this.renderer.repaint();
  }

  private hover(point: Point | null): void {
    const { onSelect, onMove } = this.handlers();
    if (onSelect === undefined) return;
    const node = point && this.renderer.nodeAt(point, MOUSE.node);
    const target = node ?? (point && this.renderer.linkAt(point, MOUSE.link));
    this.canvas.style.cursor = node !== null && onMove ? "move" : target === null ? "" : "pointer";
    if (node === this.renderer.hovered) return;
    this.renderer.hovered = node;
    this.renderer.repaint();
  }

  /**
   * Zooms, but lets the wheel scroll the page until the map has focus. A touchpad pinch arrives as
   * a wheel event with Ctrl set.
   */
  private wheel(event: WheelEvent): void {
    if (!event.ctrlKey && document.activeElement !== this.canvas) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30) * (event.ctrlKey ? 4 : 1);
    const steps = Math.min(Math.max(-pixels / 200, -1), 1);
    this.renderer.shift(pointOf(event), pointOf(event), ZOOM_STEP ** steps);
  }

  private key(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { renderer } = this;
    const arrow = ARROWS[event.key];
    const { center } = renderer;
    if (arrow !== undefined && event.shiftKey) {
      const to = {
        x: center.x - arrow.x * PAN_STEP_PIXELS,
        y: center.y - arrow.y * PAN_STEP_PIXELS,
      };
      renderer.shift(center, to);
    } else if (arrow !== undefined) this.step(arrow);
    else if (event.key === "+" || event.key === "=") renderer.shift(center, center, ZOOM_STEP);
    else if (event.key === "-") renderer.shift(center, center, 1 / ZOOM_STEP);
    else if (event.key === "0") renderer.fit();
    else if (event.key === "Escape" && this.press !== null) this.cancelPress();
    else if (event.key === "Escape") this.handlers().onSelect?.({});
    else return;
    event.preventDefault();
  }

  /** Selects the next node in a direction or, if none is selected, the node nearest the centre. */
  private step(direction: Point): void {
    const { points, center } = this.renderer;
    const { selected, onSelect } = this.handlers();
    const start = points.get(selected ?? -1);
    const node = start
      ? nextToward(points, start, direction)
      : this.renderer.nodeAt(center, Infinity);
    this.renderer.hovered = null;
    if (node !== null) onSelect?.({ node });
  }
}

function pointOf(event: MouseEvent): Point {
  return { x: event.offsetX, y: event.offsetY };
}

function tolerancesFor(event: PointerEvent): typeof MOUSE {
  return event.pointerType === "touch" ? TOUCH : MOUSE;
}
