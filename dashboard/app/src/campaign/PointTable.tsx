import type { JSX } from "preact";

import type { Metric, Results } from "../api/types";
import { amount, caption, change, spread } from "../compare/metrics";
import { count, DASH, signed } from "../format";
import { amendAddress } from "../page/useAddress";
import { Card } from "../parts/Card";
import { Choice } from "../parts/Choice";
import { usePaged } from "../parts/usePaged";
import { estimateOf, type Point } from "./slice";

/** One metric at every point, with its paired difference from the baseline. */
export function PointTable({
  results,
  metric: key,
}: {
  results: Results;
  metric: string | undefined;
}): JSX.Element | null {
  const { axes, metrics, featured, points } = results;
  const [shown, more] = usePaged(points, 60);
  const metric =
    [key, featured[0]].map((wanted) => metrics.find((each) => each.key === wanted)).find(Boolean) ??
    metrics[0];
  if (metric === undefined) return null;
  const paired = points.some(({ baseline }) => baseline != null);
  const baselines = new Set(points.map(({ baseline }) => baseline));
  const choice = (
    <Choice
      label="Metric"
      options={metrics.map((each) => [each.key, caption(each)] as const)}
      value={metric.key}
      onChange={(chosen) => amendAddress({ metric: chosen })}
    />
  );
  return (
    <Card
      title="Points"
      subtitle={[
        paired && "differences are paired by seed",
        metric.unit === "share" && "pp: percentage points",
      ]
        .filter(Boolean)
        .join("; ")}
      controls={choice}
    >
      <div class="wide" tabIndex={0}>
        <table aria-label="Points">
          <thead>
            <tr>
              {axes.map(({ key, label }) => (
                <th key={key}>{label}</th>
              ))}
              <th class="number">Mean</th>
              <th>95% interval</th>
              {paired && <th>Verdict</th>}
              {paired && <th>From the baseline</th>}
              <th>Runs</th>
            </tr>
          </thead>
          <tbody>
            {shown.map((point, index) => {
              const { mean, ci95 } = estimateOf(point, metric.key) ?? {};
              const verdict = point.differences[metric.key]?.verdict;
              return (
                <tr key={index}>
                  {axes.map(({ key, values }, axis) => (
                    <th key={key} scope="row">
                      {values[point.coordinates[axis] ?? -1]?.label}
                    </th>
                  ))}
                  <td class="number">
                    <b>{amount(metric, mean)}</b>
                  </td>
                  <td>{ci95 == null ? DASH : `± ${spread(metric, ci95)}`}</td>

                  {paired && (
                    <td class={verdict === "better" || verdict === "worse" ? verdict : "muted"}>
                      {baselines.has(index) ? "baseline" : verdict}
                    </td>
                  )}
                  {paired && <td>{difference(point, metric)}</td>}
                  <td>{tally(point, metric)}</td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
      {more}
    </Card>
  );
}

function difference(point: Point, metric: Metric): JSX.Element | null {
  const { mean, ci95, relative } = point.differences[metric.key] ?? {};
  if (mean == null) return null;
  return (
    <>
      {signed(mean, (size) => spread(metric, size))}
      {ci95 != null && ` ± ${spread(metric, ci95)}`}{" "}
      {relative != null && <small>({change(relative)})</small>}
    </>
  );
}

/** How many runs the mean is of, and why the others are not in it. */
function tally(point: Point, metric: Metric): string {
  const { n = 0, nulls = 0 } = estimateOf(point, metric.key) ?? {};
  const others = { "without this figure": nulls, failed: point.failed, "not made": point.missing };
  const told = Object.entries(others).filter(([, runs]) => runs > 0);
  return [count(n), ...told.map(([why, runs]) => `${count(runs)} ${why}`)].join("; ");
}
