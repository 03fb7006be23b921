export interface Point {
  x: number;
  y: number;
}

/** Each node's coordinates, by node number. */
export type Places = Map<number, Point>;

export interface Bounds {
  low: Point;
  high: Point;
}

export function distance(first: Point, second: Point): number {
  return Math.sqrt((first.x - second.x) ** 2 + (first.y - second.y) ** 2);
}

/** Linear interpolation: the point at the fraction `share` of the way from `from` to `to`. */
export function between(from: Point, to: Point, share: number): Point {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/** The bounding box of the points. With no points, it is an empty box at the origin. */
export function boundsOf(points: Point[]): Bounds {
  const first = points[0] ?? { x: 0, y: 0 };
  const low = { ...first };
  const high = { ...first };
  for (const { x, y } of points) {
    low.x = Math.min(low.x, x);
    low.y = Math.min(low.y, y);
    high.x = Math.max(high.x, x);
    high.y = Math.max(high.y, y);
  }
  return { low, high };
}

/** The node nearest to `point`, if any is closer than `maxDistance`. */
export function nearest(places: Places, point: Point, maxDistance: number): number | null {
  let found: number | null = null;
  let lowest = maxDistance;
  for (const [node, place] of places) {
    const gap = distance(place, point);
    if (gap < lowest) {
      found = node;
      lowest = gap;
    }
  }
  return found;
}

export function distanceToSegment(point: Point, from: Point, to: Point): number {
  const along = (point.x - from.x) * (to.x - from.x) + (point.y - from.y) * (to.y - from.y);
  const share = Math.min(Math.max(along / (distance(from, to) ** 2 || 1), 0), 1);
  return distance(point, between(from, to, share));
}

/**
 * The next node from `start` along the unit vector `direction`. A node straight ahead is preferred
 * to a nearer one off to the side.
 */
export function nextToward(places: Places, start: Point, direction: Point): number | null {
  let found: number | null = null;
  let lowest = Infinity;
  for (const [node, place] of places) {
    const x = place.x - start.x;
    const y = place.y - start.y;
    const ahead = x * direction.x + y * direction.y;
    const cost = ahead + 2 * Math.abs(x * direction.y - y * direction.x);
    if (ahead > 0 && cost < lowest) {
      found = node;
      lowest = cost;
    }
  }
  return found;
}
