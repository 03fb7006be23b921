import type { JSX } from "preact";

import type { Details, FlowPath } from "../api/types";
import { Card } from "../components/Card";
import { usePaged } from "../components/usePaged";
import { percent, plural, quantity } from "../format";
import type { UrlState } from "../page/urlState";
import { nameOf, type RunState } from "../run/state";

interface Props {
  runState: RunState;
  flow: number | null;
  path: FlowPath | null;
  updateUrl: (changes: UrlState) => void;
}

export function FlowList({
  runState: { details },
  flow: selected,
  path,
  updateUrl,
}: Props): JSX.Element {
  const [shown, more] = usePaged(details.flows, Math.max(30, (selected ?? 0) + 1));
  return (
    <Card class="flows" title="Flows" subtitle={shown.length > 0 && "select one to see its path"}>
      {shown.length === 0 && <p class="hint">The experiment has no traffic.</p>}
      <ol class="rows">
        {shown.map(({ source, destination, rate, offered, delivered }, flow) => (
          <li key={flow}>
            <button
              aria-pressed={flow === selected}
              onClick={() => updateUrl({ flow: flow === selected ? undefined : flow })}
            >
              <span>
                <b>
                  {nameOf(details, source)} → {nameOf(details, destination)}
                </b>{" "}
                <span class="muted">· {quantity(rate, "packets/s")}</span>
              </span>
              <span>PDR {percent(offered > 0 ? delivered / offered : null)}</span>
            </button>
          </li>
        ))}
        {more && <li>{more}</li>}
      </ol>
      {path !== null && (
        <p class={path.outcome === "arrives" ? "path" : "path broken"} aria-label="Path">
          <b>{path.nodes.map((node) => nameOf(details, node)).join(" → ")}</b>{" "}
          {describeOutcome(path, details)}
        </p>
      )}
    </Card>
  );
}

function describeOutcome(
  { outcome, nodes, next_hop: next, shortest }: FlowPath,
  details: Details,
): string {
  const hop = next == null ? "its next hop" : nameOf(details, next);
  const endings: Record<FlowPath["outcome"], string> = {
    arrives: `arrives in ${plural(nodes.length - 1, "hop")}`,
    no_route: "has no route",
    loop: `loops back to ${hop}`,
    link_closed: `sends to ${hop} over a closed link`,
    node_down: next == null ? "is down" : `sends to ${hop}, which is down`,
    unknown_next_hop: "sends to an unknown address",
  };
  const showShortest =
    shortest != null && (outcome !== "arrives" || shortest.length < nodes.length);
  return (
    endings[outcome] +
    (showShortest ? `; the shortest path has ${plural(shortest.length - 1, "hop")}` : "")
  );
}
