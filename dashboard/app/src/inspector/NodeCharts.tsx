import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import { describeError, get } from "../api/client";
import { Chart } from "../charts/Chart";
import { battery, power } from "../charts/plots";
import { usePolled } from "../live/usePolled";
import { timeAxis, type SeekControls } from "../run/RunCharts";
import type { RunState } from "../run/state";
import { CHART_POINTS } from "../run/useRun";

interface Props {
  runState: RunState;
  node: number;
  /** Whether the node's power is `measured` or `modelled`. */
  source: string;
  axis: SeekControls;
}

export function NodeCharts({
  runState: { run, progress },
  node,
  source,
  axis,
}: Props): JSX.Element {
  const running = progress.status === "running";
  const { value, error } = usePolled(
    {
      load: () => get("runs/{run}/nodes/{node}/series", { run, node, points: CHART_POINTS }),
      expensive: true,
    },
    { revision: running ? Math.floor(progress.latest_s) : progress.records },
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
        {error === null
          ? "Loading the power chart…"
          : `The power chart cannot be loaded: ${describeError(error)}.`}
      </p>
    );
  }
  const shared = { ...timeAxis(progress, value.time_s), ...axis };
  return (
    <>
      {plots.map((plot) => (
        <Chart key={plot.title} plot={plot} axis={shared} />
      ))}
    </>
  );
}
