import { expect, test } from "vitest";

import { boundsOf, distanceToSegment, nearest, nextToward } from "../../src/map/geometry";
import { LabelSpace, shorten } from "../../src/map/labels";
import { poseAt, steer, type Pose } from "../../src/map/motion";
import { fit, project, roundLength, shifted, toCanvas, toMap } from "../../src/map/viewport";

const GLIDE_MS = 1000;
const SIZE = { width: 400, height: 200 };

function pose(...points: [number, number][]): Pose {
  const places = new Map(points.map(([x, y], node) => [node, { x, y }]));
  return { places, frame: boundsOf([...places.values()]) };
}

test("north is up, and both axes have one scale", () => {
  const { places, frame } = pose([0, 0], [10, 10]);
  const [from, to] = project(places, fit(frame, SIZE)).values();
  expect([from, to]).toEqual([
    { x: 136, y: 164 },
    { x: 264, y: 36 },
  ]);
});

test("a lone node is in the middle", () => {
  const { places, frame } = pose([7, 7]);
  expect(project(places, fit(frame, SIZE)).get(0)).toEqual({ x: 200, y: 100 });
});

test("the scale bar has a round length", () => {
  expect([0.3, 1, 199, 200, 999].map(roundLength)).toEqual([0.2, 1, 100, 200, 500]);
});

test("a node that is given a new target goes on from where it is", () => {
  const moving = steer(steer(null, pose([0, 0]), 0, GLIDE_MS), pose([100, 0]), 0, GLIDE_MS);
  const turned = steer(moving, pose([0, 100]), GLIDE_MS / 2, GLIDE_MS);
  expect(poseAt(turned, GLIDE_MS / 2).places.get(0)).toEqual({ x: 50, y: 0 });
  expect(poseAt(turned, GLIDE_MS * 2).places.get(0)).toEqual({ x: 0, y: 100 });
});

test("a pointer picks the nearest node within its reach", () => {
  const { places } = pose([0, 0], [10, 0]);
  expect(nearest(places, { x: 6, y: 0 }, 20)).toBe(1);
  expect(nearest(places, { x: 40, y: 0 }, 20)).toBeNull();
});

test("labels take the free sides of a point, and then are left out", () => {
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

test("a zoom or a pinch keeps the same ground under the fingers", () => {
  const before = fit(pose([0, 0], [10, 10]).frame, SIZE);
  const ground = toMap({ x: 50, y: 20 }, before);
  const after = shifted(before, { x: 50, y: 20 }, { x: 80, y: 90 }, 4);
  expect(after.pixelsPerUnit).toBe(4 * before.pixelsPerUnit);
  expect(toCanvas(ground, after).x).toBeCloseTo(80);
  expect(toCanvas(ground, after).y).toBeCloseTo(90);
});

test("a link is hit along its length, and not beyond its ends", () => {
  const away = (x: number, y: number) =>
    distanceToSegment({ x, y }, { x: 0, y: 0 }, { x: 10, y: 0 });
  expect([away(5, 2), away(14, 3)]).toEqual([2, 5]);
});

test("an arrow key goes to the node ahead rather than a nearer one aside, and stops at the edge", () => {
  const { places } = pose([0, 0], [1, 8], [10, 0]);
  expect(nextToward(places, { x: 0, y: 0 }, { x: 1, y: 0 })).toBe(2);
  expect(nextToward(places, { x: 0, y: 0 }, { x: -1, y: 0 })).toBeNull();
});
