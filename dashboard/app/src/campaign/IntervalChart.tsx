import type { JSX } from "preact";
import { useRef } from "preact/hooks";

import type { Metric, Results } from "../api/types";
import { nthStyle } from "../charts/plot";
import { Card } from "../components/Card";
import { useSize } from "../components/useSize";
import { decimal, plural } from "../format";
import { shorten } from "../map/labels";
import { definitionOf, useCatalog } from "../metrics/catalog";
import { formatDifference, formatValue, metricLabel, preference } from "../metrics/format";
import { runCounts } from "./runs";
import { estimateOf, rangeOf, ticksOver, type Line } from "./slice";

const MARGIN = { left: 76, right: 14, top: 10, bottom: 42 };
const CHARACTER_PIXELS = 6.5;
/** A marker shape for each line, as an SVG path, so that lines differ by more than colour. */
const MARKERS = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  "M-3.5-3.5h7v7h-7z",
  "M0-5 4.5 3.5h-9z",
  "M0-5 5 0 0 5-5 0z",
  "M0 5 4.5-3.5h-9z",
  "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
  "M5 0-3.5 4.5v-9z",
  "M-5 0 3.5 4.5v-9z",
];

interface Props {
  results: Results;
  metric: Metric;
  axis: Results["axes"][number] | undefined;
  lines: Line[];
}

/** Plots means with confidence intervals. A line joins the means only if the x axis is numeric. */
export function IntervalChart({ results, metric, axis, lines }: Props): JSX.Element {
  const container = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(container);
  const estimates = lines.map(({ points }) =>
    points.flatMap((point, position) => {
      const { mean, ci95: halfWidth } = estimateOf(point, metric.key) ?? {};
      return point === undefined || mean == null
        ? []
        : [
            {
              position,
              mean,
              halfWidth,
              runs: runCounts(results, point, metric.key),
              low: mean - (halfWidth ?? 0),
              high: mean + (halfWidth ?? 0),
            },
          ];
    }),
  );
  const all = estimates.flat();
  const definition = definitionOf(useCatalog(), metric);
  const ticks = ticksOver(...rangeOf(all, definition?.maximum ?? Infinity));
  const yMin = ticks[0] ?? 0;
  const yMax = ticks.at(-1) ?? 1;
  const right = width - MARGIN.right;
  const bottom = height - MARGIN.bottom;
  const y = (value: number): number =>
    bottom - ((value - yMin) / (yMax - yMin)) * (bottom - MARGIN.top);

  // A whisker that runs past the end of the y axis has no cap at that end.
  const whisker = (low: number, high: number): string =>
    `M0 ${y(Math.max(low, yMin))}V${y(Math.min(high, yMax))}` +
    [low, high].map((end) => (end < yMin || end > yMax ? "" : `M-3 ${y(end)}h6`)).join("");

  const values = axis?.values ?? [];
  const numbers = values.flatMap(({ number }) => number ?? []);
  const minimum = Math.min(...numbers);
  const maximum = Math.max(...numbers);
  const numeric = numbers.length === values.length && maximum > minimum;
  const band = (right - MARGIN.left) / Math.max(values.length, 1);
  const x = (position: number): number =>
    MARGIN.left +
    band / 2 +
    (numeric
      ? (((numbers[position] ?? 0) - minimum) / (maximum - minimum)) * (values.length - 1)
      : position) *
      band;
  const lineOffset = (line: number): number =>
    (line - (lines.length - 1) / 2) * Math.min(numeric ? 9 : 14, band / (lines.length + 1));
  const labels = arrangeLabels(
    values.map(({ label }, position) => ({ text: shorten(label), at: x(position) })),
    numeric,
  );

  return (
    <Card class="chart intervals" title={metricLabel(metric)} subtitle={preference(metric)}>
      <div class="plot">
        <div ref={container}>
          {all.length > 0 && width > 0 && (
            <svg
              {...{ width, height }}
              role="img"
              aria-label={`${metric.label}: ${plural(all.length, "mean")}, as in the table`}
            >
              {ticks.map((tick) => (
                <g key={tick}>
                  <path class="grid" d={`M${MARGIN.left} ${Math.round(y(tick)) + 0.5}H${right}`} />
                  <text x={MARGIN.left - 6} y={y(tick) + 4} text-anchor="end">
                    {metric.unit === "share"
                      ? `${decimal(tick * 100)}%`
                      : formatValue(metric, tick)}
                  </text>
                </g>
              ))}
              {labels.map(({ text, at, row }) => (
                <text key={at} x={at} y={bottom + 15 + 12 * row} text-anchor="middle">
                  {text}
                </text>
              ))}
              {labels.every(({ row }) => row === 0) && (
                <text x={(MARGIN.left + right) / 2} y={height - 8} text-anchor="middle">
                  {axis?.label}
                </text>
              )}
              {estimates.map((means, line) => (
                <g
                  key={line}
                  class="means"
                  style={{ color: `var(--${nthStyle(line).color})` }}
                  transform={`translate(${lineOffset(line)})`}
                >
                  {numeric && (
                    <polyline
                      points={[...means]
                        .sort((one, other) => x(one.position) - x(other.position))
                        .map(({ position, mean }) => `${x(position)},${y(mean)}`)
                        .join(" ")}
                    />
                  )}
                  {means.map(({ position, mean, halfWidth, runs, low, high }) => (
                    <g key={position} transform={`translate(${x(position)})`}>
                      <title>{`${lines[line]?.label ?? ""} ${values[position]?.label ?? ""}: ${formatValue(metric, mean)} ± ${formatDifference(metric, halfWidth)}, runs: ${runs}`}</title>
                      {halfWidth != null && <path class="whisker" d={whisker(low, high)} />}
                      <path d={MARKERS[line]} transform={`translate(0 ${y(mean)})`} />
                    </g>
                  ))}
                </g>
              ))}
            </svg>
          )}
        </div>
        {all.length === 0 && <p class="overlay">No run has a value for this metric</p>}
      </div>
      {lines.length > 1 && (
        <ul class="legend">
          {lines.map(({ label }, line) => (
            <li key={line}>
              <svg width="12" height="12" viewBox="-6 -6 12 12" aria-hidden="true">
                <path d={MARKERS[line]} fill={`var(--${nthStyle(line).color})`} />
              </svg>
              {label}
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}

interface Label {
  text: string;
  at: number;
}

/**
 * Moves overlapping labels to a lower row. A numeric axis is readable without them, so there they
 * are dropped.
 */
function arrangeLabels(labels: Label[], numeric: boolean): (Label & { row: number })[] {
  const rowEnds = numeric ? [-Infinity] : [-Infinity, -Infinity, -Infinity];
  return [...labels]
    .sort((one, other) => one.at - other.at)
    .flatMap((label) => {
      const halfWidth = (label.text.length * CHARACTER_PIXELS) / 2 + 2;
      const row = rowEnds.findIndex((end) => label.at - halfWidth >= end);
      if (row < 0) return [];
      rowEnds[row] = label.at + halfWidth;
      return [{ ...label, row }];
    });
}
