// A spot is a ball round a place where an earlier try at the mesh left a hole. A list of them has a centre and a radius for each.
import { WALL } from '../../components/mesh.js';
import { compiled, type int } from '../../kernels/basic/subset.js';
import type { Reader } from '../system.js';
import { meshView } from '../views.js';

/** Returns the offset of the first spot that holds the position at `values[at]`, or -1. */
export function spotAt(spots: readonly number[], values: Float64Array, at: int): int {
  for (let spot = 0; spot < spots.length; spot += 4) {
    let squared = 0.0;
    for (let axis = 0; axis < 3; axis++) squared += (values[at + axis] - spots[spot + axis]) ** 2;
    if (squared <= spots[spot + 3] ** 2) return spot;
  }
  return -1;
}

/** Returns a 1 for each spot that holds a point of a wall face, or its middle. A thin prism's points are far from its centre. */
export const findWalledSpots = compiled('findWalledSpots', (world: Reader, spots: number[]): Uint8Array => {
  const { position, faceStart, faceSize, facePoint, neighbour } = meshView(world);
  const hasWall = new Uint8Array(spots.length >> 2);
  const middle = new Float64Array(3);
  for (let face = 0; face < faceSize.length; face++) {
    if (neighbour[face] !== WALL || faceSize[face] === 0) continue;
    middle.fill(0);
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      for (let axis = 0; axis < 3; axis++) middle[axis] += position[3 * facePoint[at] + axis] / faceSize[face];
    const spot = Math.max(spotAt(spots, middle, 0), spotAt(spots, position, 3 * facePoint[faceStart[face]]));
    if (spot >= 0) hasWall[spot >> 2] = 1;
  }
  return hasWall;
});
