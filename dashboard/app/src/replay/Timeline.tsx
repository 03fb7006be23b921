import type { JSX } from "preact";

import { IconButton } from "../components/Icon";
import { Select } from "../components/Select";
import { clock } from "../format";
import { SPEEDS, type Playback, type TimeCursor } from "./usePlayback";

interface Props {
  cursor: TimeCursor;
  playback: Playback;
  /** The times of events, in seconds, to mark on the slider. */
  ticks?: number[];
}

const MAX_TICKS = 200;

export function Timeline({ cursor, playback, ticks = [] }: Props): JSX.Element {
  const { last, live, seek } = cursor;
  const at = Math.min(cursor.at ?? last, last);
  const places = new Set(ticks.map((time) => Math.round((time / last) * MAX_TICKS) / MAX_TICKS));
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
      <Select
        label="Speed"
        options={SPEEDS.map((speed) => [speed, `${speed}×`] as const)}
        value={playback.speed}
        onChange={playback.setSpeed}
      />
      {live && (
        <button class="live" aria-pressed={cursor.at === undefined} onClick={() => seek(undefined)}>
          Live
        </button>
      )}
    </div>
  );
}
