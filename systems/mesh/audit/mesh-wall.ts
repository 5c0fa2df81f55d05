import { add, cross, dot, subtract, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { buildBvh } from '../../../kernels/geometry/bvh.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { cornersOf } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';

/** The side of the domain through which a ray along +x leaves. */
const X_MAX = 1;
/** A wall face looks a certain way if its normal has at least this cosine with it. */
const FACING = 0.3;

/** The wall of a finished mesh, as triangles. Positions that it is given are relative to `origin`, as the surface's are. */
export class MeshWall {
  private readonly wall: TriangleQueries;
  private readonly farSide: TriangleQueries;

  constructor(
    world: Reader,
    patchStarts: readonly number[],
    private readonly origin: Vector,
  ) {
    this.wall = fansOf(world, patchStarts[SIDES], patchStarts.at(-1)!);
    this.farSide = fansOf(world, patchStarts[X_MAX], patchStarts[X_MAX + 1]);
  }

  isNear(point: Vector, reach: number): boolean {
    return this.wall.nearest(add(point, this.origin), reach, undefined, reach) !== undefined;
  }

  /** The way to the nearest wall face that has the fluid on the side of `normal`, if one is within reach. One that is `close` will do. */
  offsetToFacing(point: Vector, normal: Vector, reach: number, close: number): Vector | undefined {
    const { wall } = this;
    const isFacing = (triangle: number): boolean => {
      const [a, b, c] = cornersOf(wall, triangle);
      return dot(unit(cross(subtract(b, a), subtract(c, a))), normal) < -FACING;
    };
    const from = add(point, this.origin);
    const nearest = wall.nearest(from, reach, undefined, close);
    if (!nearest || !(isFacing(nearest.triangle) || wall.nearest(from, reach, isFacing, close))) return undefined;
    return subtract(vectorAt(wall.foot, 0), from);
  }

  /** Exact. */
  isInFluid(point: Vector): boolean {
    const from = add(point, this.origin);
    return this.wall.winding(...from) + this.farSide.winding(...from) > 0;
  }
}

function fansOf(world: Reader, firstFace: number, endFace: number): TriangleQueries {
  const { position, faceStart, faceSize, facePoint } = meshView(world);
  let count = 0;
  for (let face = firstFace; face < endFace; face++) count += faceSize[face] - 2;
  const triangles = new Int32Array(3 * count);
  for (let face = firstFace, to = 0; face < endFace; face++) {
    for (let start = faceStart[face], at = start + 2; at < start + faceSize[face]; at++) {
      triangles[to++] = facePoint[start];
      triangles[to++] = facePoint[at - 1];
      triangles[to++] = facePoint[at];
    }
  }
  return new TriangleQueries(position, triangles, buildBvh(position, triangles));
}
