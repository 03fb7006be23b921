import type { JSX } from "preact";

import type { Metric, Results } from "../api/types";
import { Card } from "../components/Card";
import { Select } from "../components/Select";
import { usePaged } from "../components/usePaged";
import { DASH, signed } from "../format";
import { formatDifference, formatRelative, formatValue, metricLabel } from "../metrics/format";
import { updateUrlState } from "../page/useUrlState";
import { protocolsNotOnAxes, runCounts } from "./runs";
import { estimateOf, type Point } from "./slice";

interface Props {
  results: Results;
  /** The metrics that apply to the campaign. */
  metrics: Metric[];
  /** The key of the metric that the user has selected. */
  selected: string | undefined;
}

/** A table of one metric at every point, with each point's paired difference from the baseline. */
export function PointTable({ results, metrics, selected }: Props): JSX.Element | null {
  const { axes, featured, points } = results;
  const [shown, more] = usePaged(points, 60);
  const metric =
    [selected, ...featured]
      .map((wanted) => metrics.find((each) => each.key === wanted))
      .find(Boolean) ?? metrics[0];
  if (metric === undefined) return null;
  const paired = points.some(({ baseline }) => baseline != null);
  const hasProtocols = protocolsNotOnAxes(results).length > 1;
  const baselines = new Set(points.map(({ baseline }) => baseline));
  const metricSelect = (
    <Select
      label="Metric"
      options={metrics.map((each) => [each.key, metricLabel(each)] as const)}
      value={metric.key}
      onChange={(key) => updateUrlState({ metric: key })}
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
      controls={metricSelect}
    >
      <div class="wide" tabIndex={0}>
        <table aria-label="Points">
          <thead>
            <tr>
              {axes.map(({ key, label }) => (
                <th key={key}>{label}</th>
              ))}
              {hasProtocols && <th>Runs as</th>}
              <th class="number">Mean</th>
              <th>95% interval</th>
              {paired && <th>Verdict</th>}
              {paired && <th>Difference from baseline</th>}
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
                  {hasProtocols && <td>{results.protocol_labels?.[index]}</td>}
                  <td class="number">
                    <b>{formatValue(metric, mean)}</b>
                  </td>
                  <td>{ci95 == null ? DASH : `± ${formatDifference(metric, ci95)}`}</td>

                  {paired && (
                    <td class={verdict === "better" || verdict === "worse" ? verdict : "muted"}>
                      {baselines.has(index) ? "baseline" : verdict}
                    </td>
                  )}
                  {paired && <td>{difference(point, metric)}</td>}
                  <td class="run-counts">{runCounts(results, point, metric.key)}</td>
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
  // Differences that cancel leave a rounding error, which would be shown with sixteen decimals.
  const shown = Math.abs(mean) < (ci95 ?? 0) * 1e-9 ? 0 : mean;
  return (
    <>
      {signed(shown, (size) => formatDifference(metric, size))}
      {ci95 != null && ` ± ${formatDifference(metric, ci95)}`}{" "}
      {relative != null && <small>({formatRelative(relative)})</small>}
    </>
  );
}
