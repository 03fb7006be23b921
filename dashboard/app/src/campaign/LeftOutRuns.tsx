import type { JSX } from "preact";

import type { Results } from "../api/types";
import { Card } from "../components/Card";
import { usePaged } from "../components/usePaged";
import { formatHash } from "../page/urlState";
import { RunActions } from "./RunActions";
import { actionsFor, outcomeOf, pointLabel } from "./runs";

interface Props {
  results: Results;
  onChange: () => void;
}

/** The runs that are in no mean, each with its reason. Nothing is shown if every run counts. */
export function LeftOutRuns({ results, onChange }: Props): JSX.Element | null {
  const [shown, more] = usePaged(results.left_out ?? [], 20);
  if (shown.length === 0) return null;
  return (
    <Card title="Runs left out" subtitle="in no mean and no difference">
      <ol class="rows reviewed">
        {shown.map((each) => (
          <li key={`${each.point} ${each.run}`}>
            <a href={formatHash({ run: each.run })}>
              <span>
                <b>#{each.run}</b> {pointLabel(results, each.point)}{" "}
                <span class="muted">seed {each.seed}</span> · {outcomeOf(each)}
                <small>{each.reason}</small>
              </span>
            </a>
            <RunActions run={each.run} actions={actionsFor(each)} onChange={onChange} />
          </li>
        ))}
      </ol>
      {more}
    </Card>
  );
}
