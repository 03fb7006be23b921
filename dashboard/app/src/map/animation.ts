/** Animates the nodes from one sample to the next. */

import { between, type Bounds, type Places } from "./geometry";

export interface Keyframe {
  places: Places;
  bounds: Bounds;
}

export interface Animation {
  from: Keyframe;
  to: Keyframe;
  startMs: number;
  transitionMs: number;
}

/**
 * Starts a transition from the current state of `animation` to `to`. Without a previous animation,
 * it jumps there.
 */
export function animateTo(
  animation: Animation | null,
  to: Keyframe,
  nowMs: number,
  transitionMs: number,
): Animation {
  if (animation === null) return { from: to, to, startMs: nowMs, transitionMs: 0 };
  return { from: keyframeAt(animation, nowMs), to, startMs: nowMs, transitionMs };
}

export function isFinished(animation: Animation, nowMs: number): boolean {
  return nowMs - animation.startMs >= animation.transitionMs;
}

export function keyframeAt(animation: Animation, nowMs: number): Keyframe {
  const { from, to, startMs } = animation;
  if (isFinished(animation, nowMs)) return to;
  const share = (nowMs - startMs) / animation.transitionMs;
  const places: Places = new Map();
  for (const [node, target] of to.places) {
    places.set(node, between(from.places.get(node) ?? target, target, share));
  }
  const low = between(from.bounds.low, to.bounds.low, share);
  const high = between(from.bounds.high, to.bounds.high, share);
  return { places, bounds: { low, high } };
}

/** Whether a transition from `first` to `second` would show no movement. */
export function isSameKeyframe(first: Keyframe, second: Keyframe): boolean {
  if (JSON.stringify(first.bounds) !== JSON.stringify(second.bounds)) return false;
  return [...second.places].every(([node, { x, y }]) => {
    const before = first.places.get(node);
    return before?.x === x && before.y === y;
  });
}
