import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";

import type { Series } from "../api/types";
import { clock, plural } from "../format";
import { usePalette } from "../page/usePalette";
import { useSize } from "../page/useSize";
import { chartData, chartOptions } from "./options";
import { intervalAt, type Plot } from "./plots";

interface Props {
  plot: Plot;
  series: Series;
  /** Where the time axis ends. */
  endSeconds: number;
  running: boolean;
}

/** A plot, with a legend that gives the values under the pointer, or else the last ones. */
export function Chart({ plot, series, endSeconds, running }: Props): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [chart, setChart] = useState<uPlot | null>(null);
  const [cursorSeconds, setCursorSeconds] = useState<number | null>(null);
  const palette = usePalette();
  const size = useSize(holder);

  useLayoutEffect(() => {
    if (holder.current === null) return;
    const created = new uPlot(chartOptions(plot, palette, setCursorSeconds), [], holder.current);
    setChart(created);
    return () => created.destroy();
  }, [plot, palette]);

  useLayoutEffect(() => {
    if (size.width === 0) return;
    chart?.batch(() => {
      chart.setSize(size);
      chart.setData(chartData(plot, series), false);
      chart.setScale("x", { min: 0, max: endSeconds });
    });
  }, [chart, size, plot, series, endSeconds]);

  const ends = series.time_s;
  const columns = plot.traces.map((trace) => trace.values(series));
  const filled = [...ends.keys()].filter((index) => columns.some((each) => each[index] !== null));
  const pointed = cursorSeconds === null ? null : intervalAt(ends, cursorSeconds);
  const interval = pointed ?? filled.at(-1);

  return (
    <section class="card chart" aria-label={plot.title}>
      <header>
        <h2>{plot.title}</h2>
        <span class="subtitle">{plot.subtitle}</span>
        {interval !== undefined && (
          <span class="interval">
            {clock(ends[interval - 1] ?? 0)}–{clock(ends[interval] ?? 0)}
          </span>
        )}
      </header>
      <div class="plot">
        <div
          ref={holder}
          class={filled.length === 0 ? "unfilled" : ""}
          role="img"
          aria-label={`${plot.title} over time, ${plural(filled.length, "point")}`}
        />
        {filled.length === 0 && <p class="overlay">{plot.empty + (running ? " yet" : "")}</p>}
      </div>
      <ul class="legend">
        {plot.traces.map(({ label, look, color }, index) => (
          <li key={label}>
            <span class={`swatch ${look}`} style={{ color: `var(--${color})` }} />
            {label} <b>{plot.format(interval === undefined ? null : columns[index]?.[interval])}</b>
          </li>
        ))}
      </ul>
    </section>
  );
}
