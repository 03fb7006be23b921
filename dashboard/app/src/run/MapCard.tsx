import type { ComponentChildren, JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";

import type { FlowPath } from "../api/types";
import { Card } from "../components/Card";
import { IconButton } from "../components/Icon";
import { Select } from "../components/Select";
import { clock } from "../format";
import type { Bounds } from "../map/geometry";
import { MapCanvas } from "../map/MapCanvas";
import { MapLegend } from "../map/MapLegend";
import type { Overlays, PendingMove } from "../map/scene";
import { LINK_STYLES } from "../map/symbols";
import type { UrlState } from "../page/urlState";
import { updateUrlState } from "../page/useUrlState";
import { moveNode } from "./actions";
import type { RunState } from "./state";

interface Props {
  runState: RunState;
  urlState: UrlState;
  updateUrl: (changes: UrlState) => void;
  extent: Bounds | undefined;
  path: FlowPath | null;
  transitionMs: number;
  children: ComponentChildren;
}

const LINK_STYLE_OPTIONS = [
  ["state", "By state"],
  ["signal", "By signal"],
] as const;

export function MapCard({
  runState,
  urlState,
  updateUrl,
  extent,
  path,
  transitionMs,
  children,
}: Props): JSX.Element {
  const { run, progress, details, snapshot, network, interventions } = runState;
  const { pendingMove, outcome, send } = interventions;
  const { node, link } = urlState;
  const [linkStyle, setLinkStyle] = useState<keyof typeof LINK_STYLES>("state");
  const [large, setLarge] = useState(false);
  const area = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (large) area.current?.parentElement?.scrollIntoView();
  }, [large]);
  const destination = details.flows[urlState.flow ?? -1]?.destination;
  const overlays = useMemo((): Overlays => {
    const known = path !== null && destination !== undefined;
    const flowPath = known
      ? { nodes: path.nodes, arrives: path.outcome === "arrives", destination }
      : undefined;
    return { linkStyle: LINK_STYLES[linkStyle], node, link, pendingMove, flowPath };
  }, [linkStyle, node, link, pendingMove, path, destination]);

  const nodeSelect = useMemo(
    () => (
      <Select
        label="Node"
        options={[
          [-1, "All nodes"],
          ...details.nodes.map(({ name }, number) => [number, name] as const),
        ]}
        value={node ?? -1}
        onChange={(number) =>
          updateUrlState({ run, node: number < 0 ? undefined : number, link: undefined })
        }
      />
    ),
    [run, details, node],
  );
  const hasSignals =
    linkStyle === "signal" || network.links.some(({ signalDbm }) => signalDbm !== null);
  const controls = (
    <>
      {hasSignals && (
        <Select
          label="Links"
          options={LINK_STYLE_OPTIONS}
          value={linkStyle}
          onChange={setLinkStyle}
        />
      )}
      {nodeSelect}
      <IconButton
        name={large ? "shrink" : "enlarge"}
        label={large ? "Shrink the map" : "Enlarge the map"}
        onClick={() => setLarge(!large)}
      />
    </>
  );
  const movable = send !== null && progress.takes_moves;
  const empty = network.nodes.size === 0;

  return (
    <Card
      class={large ? "map large" : "map"}
      title="Network"
      subtitle={!empty && `at ${clock(snapshot.time_s)}`}
      controls={controls}
    >
      <div class="map-area" ref={area}>
        {empty ? (
          <p class="overlay">
            {progress.status === "running"
              ? "Waiting for the nodes to report…"
              : "No node reported"}
          </p>
        ) : (
          <MapCanvas
            {...{ network, extent, overlays, transitionMs }}
            onSelect={(selected) => updateUrl({ node: selected.node, link: selected.link })}
            onMove={movable ? (target: PendingMove) => moveNode(runState, target) : undefined}
          />
        )}
        <div role="status">
          {outcome !== null && (
            <p class={`notice outcome ${outcome.tone}`}>
              {outcome.text}
              <IconButton name="close" label="Dismiss" onClick={interventions.dismiss} />
            </p>
          )}
        </div>
      </div>
      {!empty && <MapLegend network={network} overlays={overlays} />}
      {children}
    </Card>
  );
}
