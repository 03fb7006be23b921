import type { JSX } from "preact";

import type { Details, FlowPath } from "../api/types";
import { percent, plural, quantity } from "../format";
import type { Address } from "../page/address";
import { Card } from "../parts/Card";
import { usePaged } from "../parts/usePaged";
import { nameOf, type Scope } from "../run/scope";

interface Props {
  scope: Scope;
  flow: number | null;
  path: FlowPath | null;
  amend: (changes: Address) => void;
}

export function FlowList({ scope: { details }, flow: chosen, path, amend }: Props): JSX.Element {
  const [shown, more] = usePaged(details.flows, Math.max(30, (chosen ?? 0) + 1));
  return (
    <Card class="flows" title="Flows" subtitle={shown.length > 0 && "choose one to see its path"}>
      {shown.length === 0 && <p class="hint">The experiment has no traffic.</p>}
      <ol class="rows">
        {shown.map(({ source, destination, rate, offered, delivered }, flow) => (
          <li key={flow}>
            <button
              aria-pressed={flow === chosen}
              onClick={() => amend({ flow: flow === chosen ? undefined : flow })}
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
          {verdict(path, details)}
        </p>
      )}
    </Card>
  );
}

function verdict({ outcome, nodes, next_hop: next, shortest }: FlowPath, details: Details): string {
  const hop = next == null ? "its next hop" : nameOf(details, next);
  const endings: Record<FlowPath["outcome"], string> = {
    arrives: `arrives in ${plural(nodes.length - 1, "hop")}`,
    no_route: "has no route",
    loop: `loops back to ${hop}`,
    link_closed: `sends to ${hop} over a closed link`,
    node_down: next == null ? "is down" : `sends to ${hop}, which is down`,
    unknown_next_hop: "sends to an unknown address",
  };
  const best = shortest != null && (outcome !== "arrives" || shortest.length < nodes.length);
  return (
    endings[outcome] + (best ? `; the shortest path has ${plural(shortest.length - 1, "hop")}` : "")
  );
}
