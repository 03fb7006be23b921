/** Places text labels on the map without overlaps. */

import type { Size } from "../components/useSize";
import type { Point } from "./geometry";

/** A rectangle whose centre is at `x` and `y`. */
export type Box = Point & Size;

const CELL_PIXELS = 48;

/** Tracks which parts of the canvas are occupied. */
export class LabelSpace {
  /** A spatial index: each box is listed under every grid cell that it touches. */
  private readonly occupied = new Map<number, Box[]>();

  constructor(private readonly canvas: Size) {}

  occupy(box: Box): void {
    for (const cell of cellsOf(box))
      this.occupied.set(cell, [...(this.occupied.get(cell) ?? []), box]);
  }

  /** Occupies the box if it is free and inside the canvas, and returns whether it did. */
  claim(box: Box): boolean {
    const { width, height } = this.canvas;
    const inside =
      Math.abs(box.x - width / 2) <= (width - box.width) / 2 &&
      Math.abs(box.y - height / 2) <= (height - box.height) / 2;
    const collides = (cell: number): boolean =>
      this.occupied.get(cell)?.some((other) => overlap(box, other)) ?? false;
    if (!inside || cellsOf(box).some(collides)) return false;
    this.occupy(box);
    return true;
  }

  /** Claims the first free side of `point`, `gap` pixels away, and returns the label's centre. */
  claimBeside(point: Point, gap: number, size: Size): Point | null {
    const across = gap + size.width / 2;
    const down = gap + size.height / 2;
    const sides = [
      { x: point.x, y: point.y - down },
      { x: point.x + across, y: point.y },
      { x: point.x, y: point.y + down },
      { x: point.x - across, y: point.y },
    ];
    return sides.find((center) => this.claim({ ...center, ...size })) ?? null;
  }
}

function cellsOf({ x, y, width, height }: Box): number[] {
  const cells = [];
  const cell = (pixels: number): number => Math.floor(pixels / CELL_PIXELS);
  for (let column = cell(x - width / 2); column <= cell(x + width / 2); column += 1) {
    for (let row = cell(y - height / 2); row <= cell(y + height / 2); row += 1) {
      cells.push(column * 1024 + row);
    }
  }
  return cells;
}

function overlap(first: Box, second: Box): boolean {
  return (
    Math.abs(first.x - second.x) < (first.width + second.width) / 2 &&
    Math.abs(first.y - second.y) < (first.height + second.height) / 2
  );
}

const MAX_NAME_LENGTH = 18;

/** Elides the middle of a long name, because names often differ only at the start or the end. */
export function shorten(name: string): string {
  const characters = Array.from(name);
  if (characters.length <= MAX_NAME_LENGTH) return name;
  return `${characters.slice(0, 10).join("")}…${characters.slice(-7).join("")}`;
}
