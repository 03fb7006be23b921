/** Movement between samples. */

import { between, type Bounds, type Places } from "./geometry";

export interface Pose {
  places: Places;
  frame: Bounds;
}

export interface Motion {
  from: Pose;
  to: Pose;
  startMs: number;
}

/** A little longer than the second between samples, so that a late one does not halt the nodes. */
export const GLIDE_MS = 1300;

/** Heads for `to` from wherever `motion` has got to. With no earlier motion it is there at once. */
export function steer(motion: Motion | null, to: Pose, nowMs: number): Motion {
  if (motion === null) return { from: to, to, startMs: -Infinity };
  return { from: poseAt(motion, nowMs), to, startMs: nowMs };
}

export function hasArrived(motion: Motion, nowMs: number): boolean {
  return nowMs - motion.startMs >= GLIDE_MS;
}

export function poseAt(motion: Motion, nowMs: number): Pose {
  const { from, to, startMs } = motion;
  if (hasArrived(motion, nowMs)) return to;
  const share = (nowMs - startMs) / GLIDE_MS;
  const places: Places = new Map();
  for (const [node, target] of to.places) {
    places.set(node, between(from.places.get(node) ?? target, target, share));
  }
  const low = between(from.frame.low, to.frame.low, share);
  const high = between(from.frame.high, to.frame.high, share);
  return { places, frame: { low, high } };
}

/** Whether going from one pose to the other would show no movement. */
export function isSamePose(first: Pose, second: Pose): boolean {
  return [...second.places].every(([node, { x, y }]) => {
    const before = first.places.get(node);
    return before?.x === x && before.y === y;
  });
}
