import { Spoke, Stack } from '../../../components/layers.js';
import { Face, FacePoint, Point, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { FrontFace, Paint, Ray } from '../../../components/projection.js';
import { setVector, vectorAt } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { System } from '../../system.js';
import { SIDES } from '../order/assign-patches.js';
import { LEAVES, Leaves } from '../paint/leaves.js';

/** Removes the cells that are not fluid. The faces that this lays bare are the front (Wang & Chen 2002, II.C). */
export const openFront: System = {
  module: import.meta.url,
  name: 'openFront',
  over: Face,
  chunkSize: 32768,
  reads: [Paint.isFluid, Paint.isSealedOff, Face.start],
  writes: [FrontFace.isSeal, Face.size, Face.owner, Face.neighbour, FacePoint.point],
  prepare(access) {
    const isFluid = access.read(Paint.isFluid);
    const start = access.read(Face.start);
    const isSealedOff = access.read(Paint.isSealedOff);
    const isSeal = access.write(FrontFace.isSeal);
    const size = access.write(Face.size);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    const points = access.write(FacePoint.point);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const isBeyond = neighbour[face] >= 0 && isFluid[neighbour[face]] === 1;
        if (neighbour[face] >= 0) isSeal[face] = isSealedOff[owner[face]] | isSealedOff[neighbour[face]];
        if (isFluid[owner[face]]) {
          if (neighbour[face] >= 0 && !isBeyond) neighbour[face] = WALL;
        } else if (isBeyond) {
          points.subarray(start[face], start[face] + size[face]).reverse();
          owner[face] = neighbour[face];
          neighbour[face] = WALL;
        } else size[face] = 0;
      }
    };
  },
};

/** Starts a ray at each point of the front. */
export const startRays: System<Grid> = {
  module: import.meta.url,
  name: 'startRays',
  over: Stack,
  reads: [
    ...LEAVES,
    Point.position,
    Face.owner,
    Face.neighbour,
    BoundaryFace.face,
    Stack.point,
    Stack.firstSpoke,
    Stack.spokeCount,
    Spoke.base,
  ],
  writes: [Ray.size, Ray.fixedAxes, Ray.top, BoundaryFace.patch],
  prepare(access, grid) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const faces = access.read(BoundaryFace.face);
    const points = access.read(Stack.point);
    const firstSpoke = access.read(Stack.firstSpoke);
    const spokeCount = access.read(Stack.spokeCount);
    const bases = access.read(Spoke.base);
    const size = access.write(Ray.size);
    const fixedAxes = access.write(Ray.fixedAxes);
    const tops = access.write(Ray.top);
    const patch = access.write(BoundaryFace.patch);
    const position = access.read(Point.position);
    const leaves = new Leaves(access, grid);
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) {
        setVector(tops, ray, vectorAt(position, points[ray]));
        for (let spoke = firstSpoke[ray]; spoke < firstSpoke[ray] + spokeCount[ray]; spoke++) {
          const face = faces[bases[spoke]];
          // Every ray of a face writes the same value here.
          const side = (patch[bases[spoke]] = -1 - neighbour[face]);
          if (side < SIDES) fixedAxes[ray] |= 1 << (side >> 1);
          else size[ray] = Math.min(size[ray] || Infinity, ...leaves.sizeOf(owner[face]));
        }
      }
    };
  },
};
