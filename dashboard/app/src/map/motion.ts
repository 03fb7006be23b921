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
  glideMs: number;
}

/** Heads for `to` from wherever `motion` has got to. With no earlier motion it is there at once. */
export function steer(motion: Motion | null, to: Pose, nowMs: number, glideMs: number): Motion {
  if (motion === null) return { from: to, to, startMs: nowMs, glideMs: 0 };
  return { from: poseAt(motion, nowMs), to, startMs: nowMs, glideMs };
}

export function hasArrived(motion: Motion, nowMs: number): boolean {
  return nowMs - motion.startMs >= motion.glideMs;
}

export function poseAt(motion: Motion, nowMs: number): Pose {
  const { from, to, startMs } = motion;
  if (hasArrived(motion, nowMs)) return to;
  const share = (nowMs - startMs) / motion.glideMs;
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
  if (JSON.stringify(first.frame) !== JSON.stringify(second.frame)) return false;
  return [...second.places].every(([node, { x, y }]) => {
    const before = first.places.get(node);
    return before?.x === x && before.y === y;
  });
}
