import { expect } from 'vitest';
import { meshHere } from '../../dist/src/jobs/mesh/index.js';
import { span } from './dirt.js';
import { inspect, loopOf, pointOf } from './invariants.js';
import { pointsOf } from './shapes.js';

/** Of a wall cell, in a domain from -1 to 1. */
export const CELL = 1 / 16;

/** Projects on this thread, where a test can spy on it, and checks the structure of what comes back. */
export async function projected(geometry, options = {}) {
  const sizes = { domain: [-1, -1, -1, 1, 1, 1], maxSize: 0.25, surfaceSize: CELL };
  const result = await meshHere({ geometry, method: 'project', threads: 1, ...sizes, ...options });
  expect(inspect(result.mesh).faults).toEqual([]);
  return result;
}

/** The edges of the wall faces, each as its two ends. */
export const wallEdges = (polyMesh, name) =>
  polyMesh.patches
    .filter((patch) => patch.type === 'wall' && (name ?? patch.name) === patch.name)
    .flatMap(({ startFace, faces }) => Array.from({ length: faces }, (_, index) => loopOf(polyMesh, startFace + index)))
    .flatMap((loop) => loop.map((id, k) => [id, loop[(k + 1) % loop.length]].map((end) => pointOf(polyMesh, end))));

export function distanceToSegment(point, [from, to]) {
  const along = from.reduce((sum, start, axis) => sum + (point[axis] - start) * (to[axis] - start), 0);
  const share = Math.min(1, Math.max(0, along / span(from, to) ** 2));
  return span(
    point,
    from.map((start, axis) => start + share * (to[axis] - start)),
  );
}

/** The share of a segment along which a wall edge runs within `tolerance`. */
export function shareFollowed(edges, segment, tolerance) {
  const [from, to] = segment;
  const near = edges.filter((ends) => ends.every((end) => distanceToSegment(end, segment) < tolerance));
  const places = Array.from({ length: 50 }, (_, k) =>
    from.map((start, axis) => start + ((k + 0.5) / 50) * (to[axis] - start)),
  );
  return places.filter((place) => near.some((edge) => distanceToSegment(place, edge) < tolerance)).length / 50;
}

/** For each edge of a cube of side 1, the share of it that the wall's edges follow to within an eighth of a cell. */
export function cubeEdgesFollowed(polyMesh, shape) {
  const edges = wallEdges(polyMesh);
  return pointsOf(shape).flatMap((from, index, corners) =>
    corners
      .slice(0, index)
      .filter((to) => Math.abs(span(from, to) - 1) < 1e-9)
      .map((to) => shareFollowed(edges, [from, to], CELL / 8)),
  );
}
