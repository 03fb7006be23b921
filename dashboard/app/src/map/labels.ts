/** Finds room for text on the map. */

import type { Size } from "../page/useSize";
import type { Point } from "./geometry";

/** `x` and `y` are its centre. */
export type Box = Point & Size;

/** The parts of the canvas that are taken. */
export class LabelSpace {
  private readonly taken: Box[] = [];

  constructor(private readonly canvas: Size) {}

  take(box: Box): void {
    this.taken.push(box);
  }

  /** Takes the box if it is free and on the canvas. */
  claim(box: Box): boolean {
    const { width, height } = this.canvas;
    const inside =
      Math.abs(box.x - width / 2) <= (width - box.width) / 2 &&
      Math.abs(box.y - height / 2) <= (height - box.height) / 2;
    if (!inside || this.taken.some((other) => overlap(box, other))) return false;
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
