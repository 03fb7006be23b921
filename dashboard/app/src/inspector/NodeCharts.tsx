import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import { explain, get } from "../api/client";
import { Chart } from "../charts/Chart";
import { battery, power } from "../charts/plots";
import { useFollowed } from "../live/useFollowed";
import { timeAxis, type Seeking } from "../run/RunCharts";
import type { Scope } from "../run/scope";
import { CHART_POINTS } from "../run/useRun";

interface Props {
  scope: Scope;
  node: number;
  /** Of its power figures. */
  source: string;
  axis: Seeking;
}

export function NodeCharts({ scope: { run, standing }, node, source, axis }: Props): JSX.Element {
  const running = standing.status === "running";
  const { value, error } = useFollowed(
    {
      load: () => get("runs/{run}/nodes/{node}/series", { run, node, points: CHART_POINTS }),
      dear: true,
    },
    { revision: running ? Math.floor(standing.latest_s) : standing.records },
  );
  const plots = useMemo(() => {
    if (value === null) return [];
    return [
      power(value, source),
      ...(value.charge.some((each) => each !== null) ? [battery(value)] : []),
    ];
  }, [value, source]);

  if (value === null) {
    return (
      <p class="hint">
        {error === null ? "Loading its power…" : `Its power cannot be loaded: ${explain(error)}.`}
      </p>
    );
  }
  const shared = { ...timeAxis(standing, value.time_s), ...axis };
  return (
    <>
      {plots.map((plot) => (
        <Chart key={plot.title} plot={plot} axis={shared} />
      ))}
    </>
  );
}
