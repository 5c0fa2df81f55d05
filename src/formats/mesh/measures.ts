// This file measures parts of a mesh that is no longer in a world.
import {
  cross,
  dot,
  mean,
  scale,
  subtract,
  sumOf,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { boxHolds } from '../../../kernels/geometry/box.js';
import { cellBoxesOf } from './cell-boxes.js';
import type { PolyMesh } from './poly-mesh.js';

export const cornersOfFace = ({ points, faceOffsets, facePoints }: PolyMesh, face: number): Vector[] =>
  Array.from(facePoints.subarray(faceOffsets[face], faceOffsets[face + 1]), (point) => vectorAt(points, point));

export function areaVectorOf({ points, faceOffsets, facePoints }: PolyMesh, face: number): Vector {
  const first = vectorAt(points, facePoints[faceOffsets[face]]);
  const spoke = (at: number): Vector => subtract(vectorAt(points, facePoints[at]), first);
  const parts: Vector[] = [];
  for (let at = faceOffsets[face] + 2; at < faceOffsets[face + 1]; at++) parts.push(cross(spoke(at - 1), spoke(at)));
  return scale(sumOf(parts), 0.5);
}

/** A cell may be a little concave, so a point may be this share of its size beyond a face's plane. */
const CONCAVE = 0.02;

/** Returns the cell that holds each point, or -1. Of those whose bounds hold it, that is the one that it is deepest in. */
export function cellsHolding(mesh: PolyMesh, points: readonly Vector[]): number[] {
  if (points.length === 0) return [];
  const { boxes } = cellBoxesOf(mesh);
  return points.map((point) => {
    const beyond = new Map<number, number>();
    for (let at = 0; at < boxes.length; at += 6)
      if (boxes[at] <= point[0] && point[0] <= boxes[at + 3] && boxHolds(boxes.subarray(at, at + 6), point))
        beyond.set(at / 6, -Infinity);
    const measure = (sign: number) => (cell: number, face: number) => {
      if (!beyond.has(cell)) return;
      const offset = dot(unit(areaVectorOf(mesh, face)), subtract(point, mean(cornersOfFace(mesh, face))));
      beyond.set(cell, Math.max(beyond.get(cell)!, sign * offset));
    };
    mesh.owner.forEach(measure(1));
    mesh.neighbour.forEach(measure(-1));
    const [[cell, offset] = [-1, 0]] = [...beyond].toSorted((a, b) => a[1] - b[1]);
    return cell >= 0 && offset < CONCAVE * (boxes[6 * cell + 3] - boxes[6 * cell]) ? cell : -1;
  });
}
