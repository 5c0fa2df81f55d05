import { identity } from '../../../kernels/basic/lists.js';
import type { PolyMesh } from './poly-mesh.js';

/** Each internal face is owned by its lower cell, and they run by owner and then by neighbour. The cells keep their numbers. */
export function inUpperTriangularOrder(mesh: PolyMesh): PolyMesh {
  const { owner, neighbour, faceOffsets, facePoints } = mesh;
  const low = (face: number): number => Math.min(owner[face], neighbour[face]);
  const high = (face: number): number => Math.max(owner[face], neighbour[face]);
  const compare = (a: number, b: number): number => low(a) - low(b) || high(a) - high(b) || a - b;
  if (neighbour.every((cell, face) => cell > owner[face] && (face === 0 || compare(face - 1, face) < 0))) return mesh;

  const ordered = {
    ...mesh,
    owner: owner.slice(),
    neighbour: neighbour.slice(),
    faceOffsets: faceOffsets.slice(),
    facePoints: facePoints.slice(),
  };
  identity(neighbour.length)
    .sort(compare)
    .forEach((old, face) => {
      const points = facePoints.subarray(faceOffsets[old], faceOffsets[old + 1]);
      ordered.facePoints.set(owner[old] > neighbour[old] ? points.toReversed() : points, ordered.faceOffsets[face]);
      ordered.faceOffsets[face + 1] = ordered.faceOffsets[face] + points.length;
      ordered.owner[face] = low(old);
      ordered.neighbour[face] = high(old);
    });
  return ordered;
}
