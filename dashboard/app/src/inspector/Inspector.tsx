import type { JSX } from "preact";

import type { Address } from "../page/address";
import { Card } from "../parts/Card";
import { IconButton } from "../parts/Icon";
import type { Seeking } from "../run/RunCharts";
import { nameOf, type Scope } from "../run/scope";
import { LinkPanel } from "./LinkPanel";
import { NodePanel } from "./NodePanel";

interface Props {
  scope: Scope;
  address: Address;
  amend: (changes: Address) => void;
  axis: Seeking;
}

/** The panel of the node or the link that is selected. */
export function Inspector({ scope, address: { node, link }, amend, axis }: Props): JSX.Element {
  const { details, interventions } = scope;
  const close = (
    <IconButton
      name="close"
      label="Close the panel"
      onClick={() => amend({ node: undefined, link: undefined })}
    />
  );
  const refusal = interventions.refusal !== null && (
    <p class="hint">No interventions: {interventions.refusal}.</p>
  );

  if (node !== undefined && node in details.nodes) {
    const { protocol, address } = details.nodes[node] ?? {};
    return (
      <Card
        class="inspector"
        title={`Node ${nameOf(details, node)}`}
        subtitle={`${protocol ?? ""} · ${address ?? ""}`}
        controls={close}
      >
        <div class="scrolling" key={node}>
          {refusal}
          <NodePanel {...{ scope, node, amend, axis }} />
        </div>
      </Card>
    );
  }
  if (link?.every((end) => end in details.nodes) === true) {
    return (
      <Card
        class="inspector"
        title={`Link ${link.map((end) => nameOf(details, end)).join(" – ")}`}
        controls={close}
      >
        <div class="scrolling" key={link.join()}>
          {refusal}
          <LinkPanel scope={scope} ends={link} />
        </div>
      </Card>
    );
  }
  return (
    <div class="card invitation">
      <p class="hint">
        {interventions.send === null
          ? "Choose a node or a link on the map to look into it."
          : "Choose a node or a link to look into it or change it."}
        {interventions.send !== null && scope.standing.takes_moves && " Drag a node to move it."}
      </p>
      {refusal}
    </div>
  );
}
