import type { ComponentChildren, JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";

import type { FlowPath } from "../api/types";
import { clock } from "../format";
import type { Bounds } from "../map/geometry";
import { MapCanvas } from "../map/MapCanvas";
import { MapLegend } from "../map/MapLegend";
import type { Ghost, Marks } from "../map/scene";
import { LENSES } from "../map/symbols";
import type { Address } from "../page/address";
import { amendAddress } from "../page/useAddress";
import { Card } from "../parts/Card";
import { Choice } from "../parts/Choice";
import { IconButton } from "../parts/Icon";
import { moveNode } from "./actions";
import type { Scope } from "./scope";

interface Props {
  scope: Scope;
  address: Address;
  amend: (changes: Address) => void;
  extent: Bounds | undefined;
  path: FlowPath | null;
  glideMs: number;
  children: ComponentChildren;
}

const LENS_OPTIONS = [
  ["state", "By state"],
  ["signal", "By signal"],
] as const;

export function MapCard({
  scope,
  address,
  amend,
  extent,
  path,
  glideMs,
  children,
}: Props): JSX.Element {
  const { run, standing, details, snapshot, network, interventions } = scope;
  const { ghost, outcome, send } = interventions;
  const { node, link } = address;
  const [lens, setLens] = useState<keyof typeof LENSES>("state");
  const [large, setLarge] = useState(false);
  const area = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (large) area.current?.parentElement?.scrollIntoView();
  }, [large]);
  const destination = details.flows[address.flow ?? -1]?.destination;
  const marks = useMemo((): Marks => {
    const known = path !== null && destination !== undefined;
    const trail = known
      ? { nodes: path.nodes, arrives: path.outcome === "arrives", destination }
      : undefined;
    return { lens: LENSES[lens], node, link, ghost, trail };
  }, [lens, node, link, ghost, path, destination]);

  const nodeChoice = useMemo(
    () => (
      <Choice
        label="Node"
        options={[
          [-1, "All nodes"],
          ...details.nodes.map(({ name }, number) => [number, name] as const),
        ]}
        value={node ?? -1}
        onChange={(number) =>
          amendAddress({ run, node: number < 0 ? undefined : number, link: undefined })
        }
      />
    ),
    [run, details, node],
  );
  const hasSignals = lens === "signal" || network.links.some(({ signalDbm }) => signalDbm !== null);
  const controls = (
    <>
      {hasSignals && (
        <Choice label="Links" options={LENS_OPTIONS} value={lens} onChange={setLens} />
      )}
      {nodeChoice}
      <IconButton
        name={large ? "shrink" : "enlarge"}
        label={large ? "Shrink the map" : "Enlarge the map"}
        onClick={() => setLarge(!large)}
      />
    </>
  );
  const movable = send !== null && standing.takes_moves;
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
            {standing.status === "running"
              ? "Waiting for the nodes to report…"
              : "No node reported"}
          </p>
        ) : (
          <MapCanvas
            {...{ network, extent, marks, glideMs }}
            onSelect={(chosen) => amend({ node: chosen.node, link: chosen.link })}
            onMove={movable ? (target: Ghost) => moveNode(scope, target) : undefined}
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
      {!empty && <MapLegend network={network} marks={marks} />}
      {children}
    </Card>
  );
}
