import type { JSX } from "preact";
import { useRef } from "preact/hooks";

import type { Metric, Results } from "../api/types";
import { nthLook } from "../charts/plot";
import { amount, caption, spread } from "../compare/metrics";
import { decimal, plural } from "../format";
import { shorten } from "../map/labels";
import { Card } from "../parts/Card";
import { useSize } from "../parts/useSize";
import { estimateOf, rangeOf, ticksOver, type Line } from "./slice";

const MARGIN = { left: 76, right: 14, top: 10, bottom: 42 };
const CHARACTER_PIXELS = 6.5;
/** Marks around the origin, so that no two lines differ by colour alone. */
const MARKS = [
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
  metric: Metric;
  axis: Results["axes"][number] | undefined;
  lines: Line[];
}

/** Means with their intervals. They are joined only along a scale. */
export function IntervalChart({ metric, axis, lines }: Props): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(holder);
  const known = lines.map(({ points }) =>
    points.flatMap((point, place) => {
      const { mean, ci95: half, n = 0 } = estimateOf(point, metric.key) ?? {};
      return mean == null
        ? []
        : [{ place, mean, half, n, low: mean - (half ?? 0), high: mean + (half ?? 0) }];
    }),
  );
  const all = known.flat();
  const ticks = ticksOver(...rangeOf(all, metric.unit === "share"));
  const [floor = 0, ceiling = 1] = [ticks[0], ticks.at(-1)];
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const y = (value: number): number =>
    bottom - ((value - floor) / (ceiling - floor)) * (bottom - MARGIN.top);

  // An interval that runs off the axis has no cap at that end.
  const whisker = (low: number, high: number): string =>
    `M0 ${y(Math.max(low, floor))}V${y(Math.min(high, ceiling))}` +
    [low, high].map((end) => (end < floor || end > ceiling ? "" : `M-3 ${y(end)}h6`)).join("");

  const values = axis?.values ?? [];
  const numbers = values.flatMap(({ number }) => number ?? []);
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  const scaled = numbers.length === values.length && most > least;
  const band = (right - MARGIN.left) / Math.max(values.length, 1);
  const x = (place: number): number =>
    MARGIN.left +
    band / 2 +
    (scaled ? (((numbers[place] ?? 0) - least) / (most - least)) * (values.length - 1) : place) *
      band;
  const aside = (line: number): number =>
    (line - (lines.length - 1) / 2) * Math.min(scaled ? 9 : 14, band / (lines.length + 1));
  const labels = spaced(
    values.map(({ label }, place) => ({ text: shorten(label), at: x(place) })),
    scaled,
  );

  const better = metric.better === "neither" ? "" : `${metric.better} is better`;
  return (
    <Card class="chart intervals" title={caption(metric)} subtitle={better}>
      <div class="plot">
        <div ref={holder}>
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
                    {metric.unit === "share" ? `${decimal(tick * 100)}%` : amount(metric, tick)}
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
              {known.map((means, line) => (
                <g
                  key={line}
                  class="means"
                  style={{ color: `var(--${nthLook(line).color})` }}
                  transform={`translate(${aside(line)})`}
                >
                  {scaled && (
                    <polyline
                      points={[...means]
                        .sort((one, other) => x(one.place) - x(other.place))
                        .map(({ place, mean }) => `${x(place)},${y(mean)}`)
                        .join(" ")}
                    />
                  )}
                  {means.map(({ place, mean, half, n, low, high }) => (
                    <g key={place} transform={`translate(${x(place)})`}>
                      <title>{`${lines[line]?.label ?? ""} ${values[place]?.label ?? ""}: ${amount(metric, mean)} ± ${spread(metric, half)}, ${plural(n, "run")}`}</title>
                      {half != null && <path class="whisker" d={whisker(low, high)} />}
                      <path d={MARKS[line]} transform={`translate(0 ${y(mean)})`} />
                    </g>
                  ))}
                </g>
              ))}
            </svg>
          )}
        </div>
        {all.length === 0 && <p class="overlay">No run has this figure</p>}
      </div>
      {lines.length > 1 && (
        <ul class="legend">
          {lines.map(({ label }, line) => (
            <li key={line}>
              <svg width="12" height="12" viewBox="-6 -6 12 12" aria-hidden="true">
                <path d={MARKS[line]} fill={`var(--${nthLook(line).color})`} />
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

/** Labels that would collide go to a lower row. On a scale, which can do without, they are left out. */
function spaced(labels: Label[], scaled: boolean): (Label & { row: number })[] {
  const rowEnds = scaled ? [-Infinity] : [-Infinity, -Infinity, -Infinity];
  return [...labels]
    .sort((one, other) => one.at - other.at)
    .flatMap((label) => {
      const reach = (label.text.length * CHARACTER_PIXELS) / 2 + 2;
      const row = rowEnds.findIndex((end) => label.at - reach >= end);
      if (row < 0) return [];
      rowEnds[row] = label.at + reach;
      return [{ ...label, row }];
    });
}
