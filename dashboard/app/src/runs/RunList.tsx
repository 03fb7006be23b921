import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import type { Summary } from "../api/types";
import { DisturbedTag } from "../components/DisturbedTag";
import { Progress } from "../components/Progress";
import { percent, plural } from "../format";
import { formatHash } from "../page/urlState";
import type { Runs } from "./useRuns";

interface Props {
  runs: Runs;
  shown: number | undefined;
  /** No run is selected, so the page switches to each new run. */
  following: boolean;
}

export function RunList({ runs: { listed, showOlder }, shown, following }: Props): JSX.Element {
  // Memoized, because a replay renders the page many times a second.
  const items = useMemo(
    () =>
      listed.map((summary) => (
        <li key={summary.run}>
          <RunLink summary={summary} current={summary.run === shown} />
        </li>
      )),
    [listed, shown],
  );
  return (
    <nav class="runs" aria-label="Runs">
      {listed.length > 0 && (
        <div class="runs-heading">
          <h2>Runs</h2>
          {following ? <span>Following the newest</span> : <a href="#">Follow the newest</a>}
        </div>
      )}
      <ol>
        {items}
        {showOlder !== null && (
          <li>
            <button onClick={showOlder}>Show older runs</button>
          </li>
        )}
      </ol>
    </nav>
  );
}

function RunLink({ summary, current }: { summary: Summary; current: boolean }): JSX.Element {
  return (
    <a class="run-link" href={formatHash({ run: summary.run })} aria-current={current}>
      <span class="run-line">
        <strong title={summary.name}>{summary.name}</strong>
        <span>
          <DisturbedTag summary={summary} /> #{summary.run}
        </span>
      </span>
      <span class="run-setting" title={describeSetup(summary)}>
        {describeSetup(summary)}
      </span>
      <Progress
        status={summary.status}
        done={summary.elapsed_s}
        total={summary.duration_s}
        text={`PDR ${percent(summary.pdr)}`}
      />
    </a>
  );
}

export function describeSetup(summary: Summary): string {
  return `${summary.backend} · ${protocolOf(summary)} · ${plural(summary.nodes, "node")}`;
}

/** The protocol as it ran, with its daemon or the parts that differ from its preset. */
export function protocolOf({ protocol, protocol_label: label }: Summary): string {
  return label ?? protocol;
}
