/** Finds room for text on the map. */

import type { Size } from "../parts/useSize";
import type { Point } from "./geometry";

/** `x` and `y` are its centre. */
export type Box = Point & Size;

const CELL_PIXELS = 48;

/** The parts of the canvas that are taken. */
export class LabelSpace {
  /** Each box is listed under every cell of a grid that it touches. */
  private readonly taken = new Map<number, Box[]>();

  constructor(private readonly canvas: Size) {}

  take(box: Box): void {
    for (const cell of cellsOf(box)) this.taken.set(cell, [...(this.taken.get(cell) ?? []), box]);
  }

  /** Takes the box if it is free and on the canvas. */
  claim(box: Box): boolean {
    const { width, height } = this.canvas;
    const inside =
      Math.abs(box.x - width / 2) <= (width - box.width) / 2 &&
      Math.abs(box.y - height / 2) <= (height - box.height) / 2;
    const clashes = (cell: number): boolean =>
      this.taken.get(cell)?.some((other) => overlap(box, other)) ?? false;
    if (!inside || cellsOf(box).some(clashes)) return false;
    this.take(box);
    return true;
  }

  /** Claims the first free side of `point`, at `gap` from it, and returns the label's centre. */
  claimBeside(point: Point, gap: number, size: Size): Point | null {
    const [across, down] = [gap + size.width / 2, gap + size.height / 2];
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

const LONGEST_NAME = 18;

/** Keeps both ends of a long name, since names often differ only at one of them. */
export function shorten(name: string): string {
  const characters = Array.from(name);
  if (characters.length <= LONGEST_NAME) return name;
  return `${characters.slice(0, 10).join("")}…${characters.slice(-7).join("")}`;
}
