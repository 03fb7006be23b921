import { useEffect, useRef, useState } from "preact/hooks";

export const SPEEDS = [1, 2, 5, 10, 30, 60, 300];

/** The shortest time between updates. At high speeds, playback skips seconds to keep to it. */
const MIN_STEP_MS = 200;
/**
 * A transition lasts a little longer than a step, so that nodes do not stop when a sample is late.
 */
const TRANSITION_FACTOR = 1.2;
const SEEK_TRANSITION_MS = 120;

export interface Playback {
  playing: boolean;
  speed: number;
  /** How long nodes should take to move between two displayed times. */
  transitionMs: number;
  setSpeed: (speed: number) => void;
  toggle: () => void;
}

export interface TimeCursor {
  /** The time shown, in seconds. Undefined means the latest time, even as that advances. */
  at: number | undefined;
  last: number;
  /** Whether the run is in progress, so that `last` is still advancing. */
  live: boolean;
  seek: (at: number | undefined) => void;
}

/**
 * Advances the cursor during playback. At the end it stops, and resets the cursor to the latest
 * time.
 */
export function usePlayback(cursor: TimeCursor, initialSpeed = 1): Playback {
  const [playRequested, setPlayRequested] = useState(false);
  const [speed, setSpeed] = useState(initialSpeed);
  const latest = useRef(cursor);
  latest.current = cursor;
  const stepMs = Math.max(1000 / speed, MIN_STEP_MS);
  const following = cursor.live && cursor.at === undefined;

  useEffect(() => {
    if (!playRequested) return;
    const timer = setInterval(() => {
      const { at, last, seek } = latest.current;
      const next = (at ?? last) + Math.round((speed * stepMs) / 1000);
      seek(next < last ? next : undefined);
      if (next >= last) setPlayRequested(false);
    }, stepMs);
    return () => clearInterval(timer);
  }, [playRequested, speed, stepMs]);

  function toggle(): void {
    if (following) cursor.seek(cursor.last);
    else if (!playRequested && !cursor.live && (cursor.at ?? cursor.last) >= cursor.last)
      cursor.seek(0);
    setPlayRequested(!playRequested && !following);
  }

  const transitionMs = following
    ? 1000 * TRANSITION_FACTOR
    : playRequested
      ? stepMs * TRANSITION_FACTOR
      : SEEK_TRANSITION_MS;
  return { playing: playRequested || following, speed, transitionMs, setSpeed, toggle };
}
