import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";

import type { CheckedExperiment } from "../api/types";
import { boundsOf } from "../map/geometry";
import { MapCanvas } from "../map/MapCanvas";
import { pointOf, type MapLink, type MapNode, type Network } from "../map/network";
import { LINK_STYLES } from "../map/symbols";
import { Timeline } from "../replay/Timeline";
import { usePlayback } from "../replay/usePlayback";

type Frames = NonNullable<CheckedExperiment["preview"]>["frames"];

const OVERLAYS = { linkStyle: LINK_STYLES.state };
const INITIAL_SPEED = 10;

/** A playable preview of the planned movement and links. */
export function Preview({
  checked,
  preview: { frames },
}: {
  checked: CheckedExperiment;
  preview: { frames: Frames };
}): JSX.Element {
  const [at, seek] = useState<number | undefined>(0);
  const last = Math.floor(checked.duration_s);
  const cursor = { at, last, live: false, seek };
  const playback = usePlayback(cursor, INITIAL_SPEED);
  const frame = frames[Math.round(Math.min((at ?? last) / (last || 1), 1) * (frames.length - 1))];

  const network = useMemo(() => networkOf(checked, frame), [checked, frame]);
  const extent = useMemo(() => {
    const points = frames.flatMap(({ positions }) =>
      positions.flatMap((each) => pointOf(each) ?? []),
    );
    return points.length > 0 ? boundsOf(points) : undefined;
  }, [frames]);
  return (
    <>
      <div class="map-area">
        {/* A map's bounds never shrink, so the key creates a new map when the extent changes. */}
        <MapCanvas
          key={JSON.stringify([extent, checked.nodes])}
          {...{ network, extent }}
          overlays={OVERLAYS}
          transitionMs={playback.transitionMs}
        />
      </div>
      <Timeline cursor={cursor} playback={playback} />
    </>
  );
}

function networkOf(
  { node_names: names, real_radios: real }: CheckedExperiment,
  frame: Frames[number] | undefined,
): Network {
  const nodes = names.map((name, number): MapNode => {
    const position = pointOf(frame?.positions[number]);
    return { number, name, kind: "node", position, charge: null, mprs: null, selectors: [] };
  });
  const plain = {
    kind: "symmetric",
    openDirections: 2,
    loss: 0,
    signalDbm: null,
    cut: false,
  } as const;
  // With real radios the plan knows only which links are allowed, not which exist, so none is
  // drawn.
  const links = (real ? [] : (frame?.links ?? [])).map(([from = 0, to = 0]): MapLink => ({
    from,
    to,
    ...plain,
  }));
  return { nodes: new Map(nodes.entries()), links };
}
