/** A topology of four nodes with two paths from west to east, so that a route can fail over. */

import type { Locator } from "playwright-core";

import { boundsOf, type Point } from "../../src/map/geometry";
import { fit, toCanvas } from "../../src/map/viewport";

export const NORTH = "<i>north</i>";
export const PLACES: Record<string, Point> = {
  west: { x: 0, y: 0 },
  [NORTH]: { x: 200, y: 130 },
  south: { x: 200, y: -130 },
  east: { x: 400, y: 0 },
};

export function diamond(name: string, duration: string, protocol = "olsr"): string {
  const tracks = Object.entries(PLACES).map(
    ([node, { x, y }]) => `tracks."${node}" = [["0s", ${x}, ${y}]]`,
  );
  return `name = "${name}"
duration = "${duration}"
battery.capacity = "1Wh"
protocol = { name = "${protocol}", hello_interval = "500ms", tc_interval = "1s" }

[mobility]
model = "waypoints"
${tracks.join("\n")}

[[traffic]]
from = "west"
to = "east"
rate = 5
start = "1s"
`;
}

/** The window coordinates of a map position. Valid only while the map is not panned or zoomed. */
export async function pixelOf(
  canvas: Locator,
  place: Point | undefined,
): Promise<[number, number]> {
  await canvas.scrollIntoViewIfNeeded();
  const box = await canvas.boundingBox();
  if (box === null || place === undefined) throw new Error("the map or the position is missing");
  const { x, y } = toCanvas(place, fit(boundsOf(Object.values(PLACES)), box));
  return [box.x + x, box.y + y];
}
