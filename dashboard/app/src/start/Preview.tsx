import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";

import type { Checked } from "../api/types";
import { boundsOf } from "../map/geometry";
import { MapCanvas } from "../map/MapCanvas";
import { pointOf, type MapLink, type MapNode, type Network } from "../map/network";
import { LENSES } from "../map/symbols";
import { Timeline } from "../replay/Timeline";
import { usePlayback } from "../replay/usePlayback";

type Frames = NonNullable<Checked["preview"]>["frames"];

const MARKS = { lens: LENSES.state };
const FIRST_SPEED = 10;

/** The planned movement and links, to play and scrub. */
export function Preview({
  checked,
  preview: { frames },
}: {
  checked: Checked;
  preview: { frames: Frames };
}): JSX.Element {
  const [at, seek] = useState<number | undefined>(0);
  const last = Math.floor(checked.duration_s);
  const reel = { at, last, live: false, seek };
  const playback = usePlayback(reel, FIRST_SPEED);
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
        {/* A frame only grows, so other ground needs another map. */}
        <MapCanvas
          key={JSON.stringify([extent, checked.nodes])}
          {...{ network, extent }}
          marks={MARKS}
          glideMs={playback.glideMs}
        />
      </div>
      <Timeline reel={reel} playback={playback} />
    </>
  );
}

function networkOf(
  { node_names: names, real_radios: real }: Checked,
  frame: Frames[number] | undefined,
): Network {
  const nodes = names.map((name, number): MapNode => {
    const position = pointOf(frame?.positions[number]);
    return { number, name, kind: "node", position, charge: null, mprs: null, chosenBy: [] };
  });
  const plain = {
    kind: "agreed",
    openDirections: 2,
    loss: 0,
    signalDbm: null,
    cut: false,
  } as const;
  // Of real links the plan knows only which it allows.
  const links = (real ? [] : (frame?.links ?? [])).map(([from = 0, to = 0]): MapLink => ({
    from,
    to,
    ...plain,
  }));
  return { nodes: new Map(nodes.entries()), links };
}
