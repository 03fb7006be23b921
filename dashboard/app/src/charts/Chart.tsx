import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import uPlot from "uplot";

import { clock, plural } from "../format";
import { usePalette } from "../page/theme";
import { Card } from "../parts/Card";
import { useSize } from "../parts/useSize";
import { chartData, chartOptions } from "./options";
import { intervalAt, type Plot } from "./plot";

/** What the charts of one view have in common. */
export interface TimeAxis {
  endSeconds: number;
  running: boolean;
  /** The time that the map shows, unless that is the latest. */
  playhead?: number;
  onSeek?: (seconds: number) => void;
}

/** A plot, with a legend that gives the values under the pointer, at the playhead, or the last. */
export function Chart({ plot, axis }: { plot: Plot; axis: TimeAxis }): JSX.Element {
  const { endSeconds, running, playhead, onSeek } = axis;
  const holder = useRef<HTMLDivElement>(null);
  const [chart, setChart] = useState<uPlot | null>(null);
  const [cursorSeconds, setCursorSeconds] = useState<number | null>(null);
  const [palette, size] = [usePalette(), useSize(holder)];
  const latest = useRef(plot);
  latest.current = plot;
  const looks = plot.traces.map(({ color, look }) => color + look).join();

  useLayoutEffect(() => {
    if (holder.current === null) return;
    const options = chartOptions(latest.current, palette, setCursorSeconds);
    const created = new uPlot(options, chartData(latest.current), holder.current);
    created.over.append(Object.assign(document.createElement("div"), { className: "playhead" }));
    setChart(created);
    return () => created.destroy();
  }, [looks, palette]);

  useLayoutEffect(() => {
    // A chart for other traces is about to be replaced.
    if (size.width === 0 || chart?.series.length !== plot.traces.length + 1) return;
    chart.batch(() => {
      chart.setSize(size);
      chart.setData(chartData(plot), false);
      chart.setScale("x", { min: 0, max: endSeconds });
    });
  }, [chart, size, plot, endSeconds]);

  const { ends, traces } = plot;
  const filled = useMemo(
    () => [...ends.keys()].filter((index) => traces.some(({ values }) => values[index] != null)),
    [ends, traces],
  );
  const seconds = cursorSeconds ?? playhead;
  const interval = seconds === undefined ? filled.at(-1) : (intervalAt(ends, seconds) ?? undefined);
  const span = interval !== undefined && filled.length > 0 && (
    <span class="interval">
      {clock(ends[interval - 1] ?? 0)}–{clock(ends[interval] ?? 0)}
    </span>
  );

  return (
    <Card class="chart" title={plot.title} subtitle={plot.subtitle} controls={span}>
      <div class="plot">
        <div
          ref={holder}
          class={filled.length === 0 ? "unfilled" : ""}
          style={{ "--playhead": playhead === undefined ? -1 : playhead / endSeconds }}
          role="img"
          aria-label={`${plot.title} over time, ${plural(filled.length, "point")}`}
          onClick={() => cursorSeconds !== null && onSeek?.(Math.round(cursorSeconds))}
        />
        {filled.length === 0 && <p class="overlay">{plot.empty + (running ? " yet" : "")}</p>}
      </div>
      <ul class="legend">
        {traces.map(({ label, look, color, values }) => (
          <li key={label}>
            <span class={`swatch ${look}`} style={{ color: `var(--${color})` }} />
            {label} <b>{plot.format(values[interval ?? -1])}</b>
          </li>
        ))}
      </ul>
    </Card>
  );
}
