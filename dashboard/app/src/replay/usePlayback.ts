import { useEffect, useRef, useState } from "preact/hooks";

export const SPEEDS = [1, 2, 5, 10, 30, 60, 300];

/** At high speeds, seconds are skipped rather than shown more often than this. */
const SHORTEST_STEP_MS = 200;
/** Nodes glide a little longer than the time between samples, so that a late one does not halt them. */
const GLIDE_FACTOR = 1.2;
const SEEK_GLIDE_MS = 120;

export interface Playback {
  playing: boolean;
  speed: number;
  /** How long nodes should take from one shown time to the next. */
  glideMs: number;
  setSpeed: (speed: number) => void;
  toggle: () => void;
}

export interface Reel {
  /** The second that is shown, or undefined for the last, whichever that is. */
  at: number | undefined;
  last: number;
  /** The last second is still moving on. */
  live: boolean;
  seek: (at: number | undefined) => void;
}

/** Moves a reel's time on with the clock, and lets go of it at the end. */
export function usePlayback(reel: Reel, firstSpeed = 1): Playback {
  const [wanted, setWanted] = useState(false);
  const [speed, setSpeed] = useState(firstSpeed);
  const latest = useRef(reel);
  latest.current = reel;
  const stepMs = Math.max(1000 / speed, SHORTEST_STEP_MS);
  const following = reel.live && reel.at === undefined;

  useEffect(() => {
    if (!wanted) return;
    const timer = setInterval(() => {
      const { at, last, seek } = latest.current;
      const next = (at ?? last) + Math.round((speed * stepMs) / 1000);
      seek(next < last ? next : undefined);
      if (next >= last) setWanted(false);
    }, stepMs);
    return () => clearInterval(timer);
  }, [wanted, speed, stepMs]);

  function toggle(): void {
    if (following) reel.seek(reel.last);
    else if (!wanted && !reel.live && (reel.at ?? reel.last) >= reel.last) reel.seek(0);
    setWanted(!wanted && !following);
  }

  const glideMs = following ? 1000 * GLIDE_FACTOR : wanted ? stepMs * GLIDE_FACTOR : SEEK_GLIDE_MS;
  return { playing: wanted || following, speed, glideMs, setSpeed, toggle };
}
