import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Results } from "../api/types";
import { plural } from "../format";
import { Choice } from "../parts/Choice";
import { IntervalChart } from "./IntervalChart";
import { linesOf, sliceOf, usualAcross } from "./slice";

/** A chart for each featured metric, and for the chosen one. */
export function IntervalCharts({
  results,
  metric,
}: {
  results: Results;
  metric: string | undefined;
}): JSX.Element {
  const { axes, metrics, featured } = results;
  const [across, setAcross] = useState(() => usualAcross(results));
  const [held, setHeld] = useState(() => axes.map(() => 0));
  const slice = sliceOf(results, across, held);
  const lines = linesOf(results, slice);
  const varied = [...axes.entries()].filter(([, { values }]) => values.length > 1);
  const shown = [...new Set([...featured, metric])].flatMap(
    (key) => metrics.find((each) => each.key === key) ?? [],
  );
  return (
    <>
      <div class="toolbar">
        <p>Means of up to {plural(results.seeds.length, "seed")}, with 95% Student-t intervals</p>
        {varied.length > 1 && (
          <Choice
            label="Across"
            titled
            options={varied.map(([axis, { label }]) => [axis, label] as const)}
            value={across}
            onChange={setAcross}
          />
        )}
        {varied
          .filter(([axis]) => axis !== across && axis !== slice.lines)
          .map(([axis, { label, values }]) => (
            <Choice
              key={axis}
              label={label}
              titled
              options={values.map((value, place) => [place, value.label] as const)}
              value={held[axis] ?? 0}
              onChange={(place) =>
                setHeld(held.map((each, other) => (other === axis ? place : each)))
              }
            />
          ))}
      </div>
      <div class="charts">
        {shown.map((each) => (
          <IntervalChart key={each.key} metric={each} axis={axes[across]} lines={lines} />
        ))}
      </div>
    </>
  );
}
