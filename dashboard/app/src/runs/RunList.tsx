import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Summary } from "../api/types";
import { percent, plural } from "../format";
import { formatAddress } from "../page/address";
import { Progress } from "./Progress";
import { StatusBadge } from "./StatusBadge";

const PAGE_LENGTH = 50;

interface Props {
  /** Newest first. */
  runs: Summary[];
  shown: Summary | null;
  /** No run is chosen, so the page moves on to each new one. */
  following: boolean;
}

export function RunList({ runs, shown, following }: Props): JSX.Element {
  const [limit, setLimit] = useState(PAGE_LENGTH);
  return (
    <nav class="runs" aria-label="Runs">
      <div class="runs-heading">
        <h2>Runs</h2>
        {following ? (
          <span>Following the newest</span>
        ) : (
          <a href={formatAddress({ run: null })}>Follow the newest</a>
        )}
      </div>
      <ol>
        {runs.slice(0, limit).map((summary) => (
          <li key={summary.run}>
            <RunLink summary={summary} current={summary === shown} />
          </li>
        ))}
        {runs.length > limit && (
          <li>
            <button onClick={() => setLimit(limit + PAGE_LENGTH)}>Show older runs</button>
          </li>
        )}
      </ol>
    </nav>
  );
}

function RunLink({ summary, current }: { summary: Summary; current: boolean }): JSX.Element {
  return (
    <a class="run-link" href={formatAddress({ run: summary.run })} aria-current={current}>
      <span class="run-line">
        <strong title={summary.name}>{summary.name}</strong>
        <span>#{summary.run}</span>
      </span>
      <span>
        {summary.backend} · {summary.protocol} · {plural(summary.nodes, "node")}
      </span>
      <span class="run-line">
        <StatusBadge status={summary.status} />
        <span>PDR {percent(summary.pdr)}</span>
      </span>
      {summary.status !== "completed" && <Progress summary={summary} />}
    </a>
  );
}
