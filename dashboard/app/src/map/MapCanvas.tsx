import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { plural } from "../format";
import { prefersStillness, usePalette } from "../page/theme";
import { IconButton } from "../parts/Icon";
import { useSize } from "../parts/useSize";
import type { Bounds } from "./geometry";
import { Gestures, ZOOM_STEP, type Handlers } from "./gestures";
import { nextLayout, type Layout } from "./layout";
import type { Network } from "./network";
import type { Marks } from "./scene";
import { Stage } from "./stage";

const KEYS = "Arrows choose a node, Shift and arrows pan, + and − zoom, 0 fits, Escape clears.";

interface Props extends Omit<Handlers, "selected"> {
  network: Network;
  extent: Bounds | undefined;
  marks: Marks;
  glideMs: number;
}

/** A network to pan, zoom and pick from. */
export function MapCanvas({
  network,
  extent,
  marks,
  glideMs,
  onSelect,
  onMove,
}: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const stage = useRef<Stage | null>(null);
  const layout = useLayout(network, extent);
  const [free, setFree] = useState(false);
  const [palette, size] = [usePalette(), useSize(canvas)];

  const setting = {
    network,
    layout,
    marks,
    palette,
    size,
    glideMs: prefersStillness() ? 0 : glideMs,
  };
  // Places that follow from the links are not positions, and cannot be set.
  const handlers = { selected: marks.node, onSelect, onMove: layout.toScale ? onMove : undefined };
  const latest = useRef({ setting, handlers });
  latest.current = { setting, handlers };

  useLayoutEffect(() => {
    if (canvas.current === null) return;
    const created = (stage.current = new Stage(canvas.current, latest.current.setting, setFree));
    const listening = new AbortController();
    new Gestures(canvas.current, created, () => latest.current.handlers).listen(listening.signal);
    return () => {
      listening.abort();
      created.close();
    };
  }, []);
  useLayoutEffect(
    () => stage.current?.show(latest.current.setting),
    [network, layout, marks, palette, size],
  );
  useLayoutEffect(() => stage.current?.reveal(marks.node ?? -1), [marks.node]);

  const zoom = (factor: number): void =>
    stage.current?.shift(stage.current.middle, stage.current.middle, factor);
  // While the whole map is in sight and nothing can be dragged, one finger scrolls the page.
  const holdsTouch = free || (marks.node !== undefined && handlers.onMove !== undefined);
  return (
    <>
      <canvas
        ref={canvas}
        class={holdsTouch ? "holding" : undefined}
        tabIndex={0}
        role="application"
        aria-label={`Map of ${plural(network.nodes.size, "node")}. ${KEYS}`}
      />
      <p class="map-keys" aria-hidden="true">
        {KEYS}
      </p>
      {layout.unplaced > 0 && (
        <p class="map-note">{plural(layout.unplaced, "node")} with no position, at the bottom</p>
      )}
      <div class="map-zoom">
        <IconButton name="plus" label="Zoom in" onClick={() => zoom(ZOOM_STEP)} />
        <IconButton name="minus" label="Zoom out" onClick={() => zoom(1 / ZOOM_STEP)} />
        <IconButton
          name="fit"
          label="Fit the map"
          disabled={!free}
          onClick={() => stage.current?.fit()}
        />
      </div>
    </>
  );
}

/** Each layout follows from the last, unless the extent has become known since. */
function useLayout(network: Network, extent: Bounds | undefined): Layout {
  const latest = useRef<{ layout: Layout; extent: Bounds | undefined } | null>(null);
  return useMemo(() => {
    const last = latest.current;
    const layout = nextLayout(
      last !== null && last.extent === extent ? last.layout : null,
      network,
      extent,
    );
    latest.current = { layout, extent };
    return layout;
  }, [network, extent]);
}
