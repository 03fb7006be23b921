import type { JSX } from "preact";

import { Card } from "../components/Card";
import { IconButton } from "../components/Icon";
import type { UrlState } from "../page/urlState";
import type { SeekControls } from "../run/RunCharts";
import { nameOf, type RunState } from "../run/state";
import { LinkPanel } from "./LinkPanel";
import { NodePanel } from "./NodePanel";

interface Props {
  runState: RunState;
  urlState: UrlState;
  updateUrl: (changes: UrlState) => void;
  axis: SeekControls;
}

/** The panel of the selected node or link, or a hint if nothing is selected. */
export function Inspector({
  runState,
  urlState: { node, link },
  updateUrl,
  axis,
}: Props): JSX.Element {
  const { details, interventions } = runState;
  const close = (
    <IconButton
      name="close"
      label="Close the panel"
      onClick={() => updateUrl({ node: undefined, link: undefined })}
    />
  );
  const unavailableHint = interventions.unavailableReason !== null && (
    <p class="hint">Interventions are unavailable: {interventions.unavailableReason}.</p>
  );

  if (node !== undefined && node in details.nodes) {
    const { protocol_label: protocol, address: ipAddress } = details.nodes[node] ?? {};
    return (
      <Card
        class="inspector"
        title={`Node ${nameOf(details, node)}`}
        subtitle={`${protocol ?? ""} · ${ipAddress ?? ""}`}
        controls={close}
      >
        <div class="scrolling" key={node}>
          {unavailableHint}
          <NodePanel {...{ runState, node, updateUrl, axis }} />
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
          {unavailableHint}
          <LinkPanel runState={runState} ends={link} />
        </div>
      </Card>
    );
  }
  return (
    <div class="card selection-hint">
      <p class="hint">
        {interventions.send === null
          ? "Select a node or a link on the map to inspect it."
          : "Select a node or a link to inspect or change it."}
        {interventions.send !== null && runState.progress.takes_moves && " Drag a node to move it."}
      </p>
      {unavailableHint}
    </div>
  );
}
