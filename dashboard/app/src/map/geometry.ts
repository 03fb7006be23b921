export interface Point {
  x: number;
  y: number;
}

/** Where each node is, by number. */
export type Places = Map<number, Point>;

export interface Bounds {
  low: Point;
  high: Point;
}

export function distance(first: Point, second: Point): number {
  return Math.sqrt((first.x - second.x) ** 2 + (first.y - second.y) ** 2);
}

/** The point that is `share` of the way from one to another. */
export function between(from: Point, to: Point, share: number): Point {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/** With no points, they are those of the origin. */
export function boundsOf(points: Point[]): Bounds {
  const first = points[0] ?? { x: 0, y: 0 };
  const [low, high] = [{ ...first }, { ...first }];
  for (const { x, y } of points) {
    [low.x, low.y] = [Math.min(low.x, x), Math.min(low.y, y)];
    [high.x, high.y] = [Math.max(high.x, x), Math.max(high.y, y)];
  }
  return { low, high };
}

/** The node nearest to `point`, if one is within `reach`. */
export function nearest(places: Places, point: Point, reach: number): number | null {
  let [found, least]: [number | null, number] = [null, reach];
  for (const [node, place] of places) {
    const away = distance(place, point);
    if (away < least) [found, least] = [node, away];
  }
  return found;
}

export function distanceToSegment(point: Point, from: Point, to: Point): number {
  const along = (point.x - from.x) * (to.x - from.x) + (point.y - from.y) * (to.y - from.y);
  const share = Math.min(Math.max(along / (distance(from, to) ** 2 || 1), 0), 1);
  return distance(point, between(from, to, share));
}

/** The next node from `start` in a `direction` of length 1. Straight ahead is better than near. */
export function nextToward(places: Places, start: Point, direction: Point): number | null {
  let [found, least]: [number | null, number] = [null, Infinity];
  for (const [node, place] of places) {
    const [x, y] = [place.x - start.x, place.y - start.y];
    const ahead = x * direction.x + y * direction.y;
    const cost = ahead + 2 * Math.abs(x * direction.y - y * direction.x);
    if (ahead > 0 && cost < least) [found, least] = [node, cost];
  }
  return found;
}
