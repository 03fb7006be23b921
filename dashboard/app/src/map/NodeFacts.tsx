import type { JSX } from "preact";

import { DASH, percent } from "../format";
import type { MapNode, Network } from "./network";
import { CHOICE_COLORS } from "./symbols";

interface Props {
  network: Network;
  node: MapNode | null;
}

/** Who chose whom, and what else the node reports. It is also the key to the arrows. */
export function NodeFacts({ network, node }: Props): JSX.Element {
  if (node === null) {
    return <p class="node-facts">Point at a node, or choose one, to see who chose whom as MPR.</p>;
  }
  const names = (numbers: number[] | null | undefined): string =>
    numbers == null
      ? DASH
      : numbers.map((number) => network.nodes.get(number)?.name ?? number).join(", ") || "none";
  const { willingness, status, state, charge } = node.state;
  const readings = {
    Willingness: willingness,
    Status: status == null ? null : `${String(status)} of 4`,
    State: state,
    Battery: charge == null ? null : percent(charge),
  };
  return (
    <dl class="node-facts" aria-label="Node in focus" tabIndex={0}>
      <div>
        <dt>Node</dt>
        <dd>{node.name + (node.kind === "down" ? " (down)" : "")}</dd>
      </div>
      <div>
        <dt>
          <span style={{ color: `var(--${CHOICE_COLORS.chosen})` }}>→</span> Its MPRs
        </dt>
        <dd>{names(node.state.mprs)}</dd>
      </div>
      <div>
        <dt>
          <span style={{ color: `var(--${CHOICE_COLORS.chooser})` }}>←</span> Chosen by
        </dt>
        <dd>{names(node.state.mprs == null ? null : node.chosenBy)}</dd>
      </div>
      <div>
        <dt>Neighbours</dt>
        <dd>{names(node.state.neighbors)}</dd>
      </div>
      {Object.entries(readings)
        .filter(([, value]) => value != null)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
