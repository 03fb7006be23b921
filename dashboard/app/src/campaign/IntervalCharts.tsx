import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Metric, Results } from "../api/types";
import { Select } from "../components/Select";
import { plural } from "../format";
import { IntervalChart } from "./IntervalChart";
import { protocolsNotOnAxes } from "./runs";
import { defaultXAxis, linesOf, sliceOf } from "./slice";

interface Props {
  results: Results;
  /** The metrics that apply to the campaign. */
  metrics: Metric[];
  /** The key of the metric that the user has selected. */
  selected: string | undefined;
}

/** A chart for each of the campaign's featured metrics, and one for the selected metric. */
export function IntervalCharts({ results, metrics, selected }: Props): JSX.Element {
  const { axes, featured } = results;
  const [xAxis, setXAxis] = useState(() => defaultXAxis(results));
  const [fixed, setFixed] = useState(() => axes.map(() => 0));
  const slice = sliceOf(results, xAxis, fixed);
  const lines = linesOf(results, slice);
  const protocols = protocolsNotOnAxes(results);
  const sweptAxes = [...axes.entries()].filter(([, { values }]) => values.length > 1);
  const shown = [...new Set([...featured, selected])].flatMap(
    (key) => metrics.find((each) => each.key === key) ?? [],
  );
  return (
    <>
      <div class="toolbar">
        <p>
          Means of up to {plural(results.seeds.length, "seed")}, with 95% Student-t intervals
          {protocols.length === 1 && `. Protocol: ${protocols.join()}`}
        </p>
        {sweptAxes.length > 1 && (
          <Select
            label="X axis"
            showLabel
            options={sweptAxes.map(([axis, { label }]) => [axis, label] as const)}
            value={xAxis}
            onChange={setXAxis}
          />
        )}
        {sweptAxes
          .filter(([axis]) => axis !== xAxis && axis !== slice.lines)
          .map(([axis, { label, values }]) => (
            <Select
              key={axis}
              label={label}
              showLabel
              options={values.map((value, position) => [position, value.label] as const)}
              value={fixed[axis] ?? 0}
              onChange={(position) =>
                setFixed(fixed.map((each, other) => (other === axis ? position : each)))
              }
            />
          ))}
      </div>
      <div class="charts">
        {shown.map((each) => (
          <IntervalChart
            key={each.key}
            results={results}
            metric={each}
            axis={axes[xAxis]}
            lines={lines}
          />
        ))}
      </div>
    </>
  );
}
