import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { IconButton } from "../components/Icon";
import { useSize } from "../components/useSize";
import { plural } from "../format";
import { prefersReducedMotion, usePalette } from "../page/theme";
import type { Bounds } from "./geometry";
import { Gestures, ZOOM_STEP, type Handlers } from "./gestures";
import { nextLayout, type Layout } from "./layout";
import type { Network } from "./network";
import { MapRenderer } from "./renderer";
import type { Overlays } from "./scene";

const KEYS = "Arrows select a node, Shift+arrows pan, + and − zoom, 0 fits, Escape deselects.";

interface Props extends Omit<Handlers, "selected"> {
  network: Network;
  extent: Bounds | undefined;
  overlays: Overlays;
  transitionMs: number;
}

/** The interactive map of a network: the user can pan, zoom, and select nodes and links. */
export function MapCanvas({
  network,
  extent,
  overlays,
  transitionMs,
  onSelect,
  onMove,
}: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const renderer = useRef<MapRenderer | null>(null);
  const layout = useLayout(network, extent);
  const [manualView, setManualView] = useState(false);
  const palette = usePalette();
  const size = useSize(canvas);

  const input = {
    network,
    layout,
    overlays,
    palette,
    size,
    transitionMs: prefersReducedMotion() ? 0 : transitionMs,
  };
  // A layout computed from the links has no real positions, so its nodes cannot be moved.
  const handlers = {
    selected: overlays.node,
    onSelect,
    onMove: layout.toScale ? onMove : undefined,
  };
  const latest = useRef({ input, handlers });
  latest.current = { input, handlers };

  useLayoutEffect(() => {
    if (canvas.current === null) return;
    const created = (renderer.current = new MapRenderer(
      canvas.current,
      latest.current.input,
      setManualView,
    ));
    const listening = new AbortController();
    new Gestures(canvas.current, created, () => latest.current.handlers).listen(listening.signal);
    return () => {
      listening.abort();
      created.close();
    };
  }, []);
  useLayoutEffect(
    () => renderer.current?.show(latest.current.input),
    [network, layout, overlays, palette, size],
  );
  useLayoutEffect(() => renderer.current?.reveal(overlays.node ?? -1), [overlays.node]);

  const zoom = (factor: number): void =>
    renderer.current?.shift(renderer.current.center, renderer.current.center, factor);
  // While the whole map is visible and no node can be dragged, one finger scrolls the page.
  const capturesTouch =
    manualView || (overlays.node !== undefined && handlers.onMove !== undefined);
  return (
    <>
      <canvas
        ref={canvas}
        class={capturesTouch ? "captures-touch" : undefined}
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
          disabled={!manualView}
          onClick={() => renderer.current?.fit()}
        />
      </div>
    </>
  );
}

/** Derives each layout from the previous one, and starts again when the run's extent changes. */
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
