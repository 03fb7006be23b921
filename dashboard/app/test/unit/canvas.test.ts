import { expect, test } from "vitest";

import { animateTo, keyframeAt, type Keyframe } from "../../src/map/animation";
import { boundsOf, distanceToSegment, nearest, nextToward } from "../../src/map/geometry";
import { LabelSpace, shorten } from "../../src/map/labels";
import { fit, project, roundLength, shifted, toCanvas, toMap } from "../../src/map/viewport";

const TRANSITION_MS = 1000;
const SIZE = { width: 400, height: 200 };

function keyframe(...points: [number, number][]): Keyframe {
  const places = new Map(points.map(([x, y], node) => [node, { x, y }]));
  return { places, bounds: boundsOf([...places.values()]) };
}

test("north is up, and both axes have the same scale", () => {
  const { places, bounds } = keyframe([0, 0], [10, 10]);
  const [from, to] = project(places, fit(bounds, SIZE)).values();
  expect(from).toEqual({ x: 136, y: 164 });
  expect(to).toEqual({ x: 264, y: 36 });
});

test("a lone node is in the middle", () => {
  const { places, bounds } = keyframe([7, 7]);
  expect(project(places, fit(bounds, SIZE)).get(0)).toEqual({ x: 200, y: 100 });
});

test("the scale bar has a round length", () => {
  expect(roundLength(0.3)).toBe(0.2);
  expect(roundLength(1)).toBe(1);
  expect(roundLength(199)).toBe(100);
  expect(roundLength(200)).toBe(200);
  expect(roundLength(999)).toBe(500);
});

test("a moving node that gets a new target continues from its current position", () => {
  const moving = animateTo(
    animateTo(null, keyframe([0, 0]), 0, TRANSITION_MS),
    keyframe([100, 0]),
    0,
    TRANSITION_MS,
  );
  const turned = animateTo(moving, keyframe([0, 100]), TRANSITION_MS / 2, TRANSITION_MS);
  expect(keyframeAt(turned, TRANSITION_MS / 2).places.get(0)).toEqual({ x: 50, y: 0 });
  expect(keyframeAt(turned, TRANSITION_MS * 2).places.get(0)).toEqual({ x: 0, y: 100 });
});

test("a pointer picks the nearest node within the hit radius", () => {
  const { places } = keyframe([0, 0], [10, 0]);
  expect(nearest(places, { x: 6, y: 0 }, 20)).toBe(1);
  expect(nearest(places, { x: 40, y: 0 }, 20)).toBeNull();
});

test("labels fill the free sides of a point, and further labels are omitted", () => {
  const space = new LabelSpace(SIZE);
  const claim = () => space.claimBeside({ x: 200, y: 5 }, 10, { width: 10, height: 10 });
  expect([claim(), claim(), claim(), claim()]).toEqual([
    { x: 215, y: 5 },
    { x: 200, y: 20 },
    { x: 185, y: 5 },
    null,
  ]);
});

test("a long name keeps both of its ends", () => {
  expect(shorten("rooftop-antenna-number-0017")).toBe("rooftop-an…er-0017");
});

test("a zoom or a pinch keeps the same map position under the fingers", () => {
  const before = fit(keyframe([0, 0], [10, 10]).bounds, SIZE);
  const anchor = toMap({ x: 50, y: 20 }, before);
  const after = shifted(before, { x: 50, y: 20 }, { x: 80, y: 90 }, 4);
  expect(after.pixelsPerUnit).toBe(4 * before.pixelsPerUnit);
  expect(toCanvas(anchor, after).x).toBeCloseTo(80);
  expect(toCanvas(anchor, after).y).toBeCloseTo(90);
});

test("a link is hit along its length, and not beyond its ends", () => {
  const gap = (x: number, y: number) =>
    distanceToSegment({ x, y }, { x: 0, y: 0 }, { x: 10, y: 0 });
  expect(gap(5, 2)).toBe(2);
  expect(gap(14, 3)).toBe(5);
});

test("an arrow key prefers the node ahead to a nearer one off to the side, and stops at the edge", () => {
  const { places } = keyframe([0, 0], [1, 8], [10, 0]);
  expect(nextToward(places, { x: 0, y: 0 }, { x: 1, y: 0 })).toBe(2);
  expect(nextToward(places, { x: 0, y: 0 }, { x: -1, y: 0 })).toBeNull();
});
