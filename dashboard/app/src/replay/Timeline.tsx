import type { JSX } from "preact";

import { clock } from "../format";
import { Choice } from "../parts/Choice";
import { IconButton } from "../parts/Icon";
import { SPEEDS, type Playback, type Reel } from "./usePlayback";

interface Props {
  reel: Reel;
  playback: Playback;
  /** The times of things that happened. */
  ticks?: number[];
}

const MOST_TICKS = 200;

export function Timeline({ reel, playback, ticks = [] }: Props): JSX.Element {
  const { last, live, seek } = reel;
  const at = Math.min(reel.at ?? last, last);
  const places = new Set(ticks.map((time) => Math.round((time / last) * MOST_TICKS) / MOST_TICKS));
  return (
    <div class="timeline">
      <IconButton
        name={playback.playing ? "pause" : "play"}
        label={playback.playing ? "Pause" : "Play"}
        disabled={last === 0}
        onClick={playback.toggle}
      />
      <div class="track">
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={clock(at)}
          min={0}
          max={last}
          value={at}
          onInput={({ currentTarget: { valueAsNumber: time } }) =>
            seek(time < last ? time : undefined)
          }
        />
        <div class="ticks" aria-hidden="true">
          {[...places].map(
            (place) => place <= 1 && <span key={place} style={{ left: `${place * 100}%` }} />,
          )}
        </div>
      </div>
      <span class="time">
        <b>{clock(at)}</b> / {clock(last)}
      </span>
      <Choice
        label="Speed"
        options={SPEEDS.map((speed) => [speed, `${speed}×`] as const)}
        value={playback.speed}
        onChange={playback.setSpeed}
      />
      {live && (
        <button class="live" aria-pressed={reel.at === undefined} onClick={() => seek(undefined)}>
          Live
        </button>
      )}
    </div>
  );
}
