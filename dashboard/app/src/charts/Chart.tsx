import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import uPlot from "uplot";

import { Card } from "../components/Card";
import { useSize } from "../components/useSize";
import { clock, plural } from "../format";
import { usePalette } from "../page/theme";
import { chartData, chartOptions } from "./options";
import { intervalAt, type Plot } from "./plot";

/** The time axis that all charts of a view share. */
export interface TimeAxis {
  endSeconds: number;
  running: boolean;
  /** The time shown on the map, in seconds. Undefined while the map shows the latest time. */
  playhead?: number;
  onSeek?: (seconds: number) => void;
}

/**
 * A chart over time. Its legend shows the values under the pointer, else those at the playhead,
 * else the latest.
 */
export function Chart({ plot, axis }: { plot: Plot; axis: TimeAxis }): JSX.Element {
  const { endSeconds, running, playhead, onSeek } = axis;
  const container = useRef<HTMLDivElement>(null);
  const [chart, setChart] = useState<uPlot | null>(null);
  const [cursorSeconds, setCursorSeconds] = useState<number | null>(null);
  const palette = usePalette();
  const size = useSize(container);
  const latest = useRef(plot);
  latest.current = plot;
  const styles = plot.traces.map(({ color, style }) => color + style).join();

  useLayoutEffect(() => {
    if (container.current === null) return;
    const options = chartOptions(latest.current, palette, setCursorSeconds);
    const created = new uPlot(options, chartData(latest.current), container.current);
    created.over.append(Object.assign(document.createElement("div"), { className: "playhead" }));
    setChart(created);
    return () => created.destroy();
  }, [styles, palette]);

  useLayoutEffect(() => {
    // If the number of traces has changed, the effect above is about to replace the chart.
    if (size.width === 0 || chart?.series.length !== plot.traces.length + 1) return;
    chart.batch(() => {
      chart.setSize(size);
      chart.setData(chartData(plot), false);
      chart.setScale("x", { min: 0, max: endSeconds });
    });
  }, [chart, size, plot, endSeconds]);

  const { ends, traces } = plot;
  const withValues = useMemo(
    () => [...ends.keys()].filter((index) => traces.some(({ values }) => values[index] != null)),
    [ends, traces],
  );
  const seconds = cursorSeconds ?? playhead;
  const interval =
    seconds === undefined ? withValues.at(-1) : (intervalAt(ends, seconds) ?? undefined);
  const span = interval !== undefined && withValues.length > 0 && (
    <span class="interval">
      {clock(ends[interval - 1] ?? 0)}–{clock(ends[interval] ?? 0)}
    </span>
  );

  return (
    <Card class="chart" title={plot.title} subtitle={plot.subtitle} controls={span}>
      <div class="plot">
        <div
          ref={container}
          class={withValues.length === 0 ? "empty" : ""}
          style={{ "--playhead": playhead === undefined ? -1 : playhead / endSeconds }}
          role="img"
          aria-label={`${plot.title} over time, ${plural(withValues.length, "point")}`}
          onClick={() => cursorSeconds !== null && onSeek?.(Math.round(cursorSeconds))}
        />
        {withValues.length === 0 && <p class="overlay">{plot.empty + (running ? " yet" : "")}</p>}
      </div>
      <ul class="legend">
        {traces.map(({ label, style, color, values }) => (
          <li key={label}>
            <span class={`swatch ${style}`} style={{ color: `var(--${color})` }} />
            {label} <b>{plot.format(values[interval ?? -1])}</b>
          </li>
        ))}
      </ul>
    </Card>
  );
}
