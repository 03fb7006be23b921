import type { JSX } from "preact";

import type { Summary } from "../api/types";
import { clock, plural } from "../format";
import { Progress } from "../runs/Progress";
import { StatusBadge } from "../runs/StatusBadge";
import { CancelButton } from "./CancelButton";

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function RunHeader({ summary }: { summary: Summary }): JSX.Element {
  return (
    <header class="run-header">
      <div class="run-title">
        <h1>{summary.name}</h1>
        <p>
          Run {summary.run} · {summary.backend} · {summary.protocol} ·{" "}
          {plural(summary.nodes, "node")} ·{" "}
          <time dateTime={summary.created_at}>{DATE.format(new Date(summary.created_at))}</time>
        </p>
      </div>
      <div class="run-state">
        <div class="run-progress">
          <StatusBadge status={summary.status} />
          <span>
            {clock(summary.elapsed_s)} of {clock(summary.duration_s)}
          </span>
          <Progress summary={summary} />
        </div>
        {summary.status === "running" && <CancelButton run={summary.run} />}
      </div>
    </header>
  );
}
