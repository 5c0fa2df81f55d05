// This file compares a finished mesh with the surface that it was made from, so that nothing is lost silently.
import { Triangle } from '../../../components/surface.js';
import {
  add,
  cross,
  dot,
  length,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import type { Box } from '../../../kernels/geometry/box.js';
import { buildBvh } from '../../../kernels/geometry/bvh.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { cornersOf, type Triangles } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';
import { areaOfFaces, meshView, surfaceQueries } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import { clustersOf, sampleSurface, type Sample, type SampleCluster } from './samples.js';

export interface AuditPlan {
  /** This surface is loaded in the world. */
  readonly wall: Triangles;
  /**
   * It is true if the surface is the fluid's own boundary, with its normals into the fluid. Otherwise either side of it
   * may be wet, or neither.
   */
  readonly isOriented: boolean;
  /** This is the input, where making the wall may have left some of it out. */
  readonly input?: Triangles;
  readonly box: Box;
  readonly origin: Vector;
  /** For each solid, these are the size of its cells and the area of a wall face. */
  readonly sizes: readonly number[];
  readonly cellAreas: readonly number[];
}

export interface GapSample extends Sample {
  readonly width: number;
  /** This solid is on the other side. */
  readonly opposite: number;
}

/** The findings are plain data, so that a checkpoint can hold them. */
export interface Findings {
  /**
   * For each solid, these are the area that is in the domain, and the area that the fluid wets with each side counted.
   */
  readonly areasInDomain: readonly number[];
  readonly wettedAreas: readonly number[];
  readonly isPieceInDomain: readonly number[];
  readonly patchAreas: readonly number[];
  /** For each solid, this is the area that one sample stands for. */
  readonly sampleAreas: readonly number[];
  /** For each solid, this is the length of its mean normal, which is 1 if it is flat. */
  readonly flatness: readonly number[];
  /**
   * This surface stands in the mesh's fluid, away from any wall face: by half a cell if the wall is oriented, and
   * otherwise by a cell.
   */
  readonly lost: readonly SampleCluster[];
  /** This surface should be wet, but is in a gap that the mesh has closed. */
  readonly sealed: readonly SampleCluster<GapSample>[];
  /** This is the volume between the surface and the wall. It is positive where the mesh has too little fluid. */
  readonly volumeShort: number;
}

/** A wall face within this many cells of the surface is on it. */
const ON_SURFACE = 0.05;
/** A wall face more than this many cells to the side of a sample is not over it. */
const MAX_SIDEWAYS = 0.35;
/** A step of this many cells off the surface is clear of round-off. */
const CLEAR = 1e-5;
/** Samples within this many cells or samples' widths, whichever are larger, are of one cluster. */
const SAME_CLUSTER = 2.5;

class Auditor {
  readonly wettedAreas: Float64Array;
  readonly lost: Sample[] = [];
  readonly sealed: GapSample[] = [];
  volumeShort = 0;
  private readonly meshWall: MeshWall;
  private readonly surface: TriangleQueries;
  private readonly normals: Float64Array;

  constructor(
    world: Reader,
    private readonly plan: AuditPlan,
    patchStarts: readonly number[],
  ) {
    this.meshWall = new MeshWall(world, patchStarts, plan.origin);
    this.surface = surfaceQueries(world);
    this.normals = world.read(Triangle.normal);
    this.wettedAreas = new Float64Array(plan.sizes.length);
  }

  /** The sample is wet unless the mesh has left out the fluid there. */
  judgeOriented(sample: Sample): void {
    const { position, normal, solid, area } = sample;
    const size = this.plan.sizes[solid];
    const isWalled = this.meshWall.offsetToFacing(position, normal, size / 2, size / 2) !== undefined;
    if (isWalled || this.meshWall.isInFluid(add(position, scale(normal, CLEAR * size)))) {
      this.wettedAreas[solid] += area;
      if (!isWalled && !this.meshWall.isNear(position, size / 2)) this.lost.push(sample);
      return;
    }
    const isOpposite = (triangle: number): boolean => dot(vectorAt(this.normals, triangle), normal) < -Math.SQRT1_2;
    const hit = this.surface.nearest(position, size, { accepts: isOpposite });
    if (hit && dot(subtract(vectorAt(this.surface.foot, 0), position), normal) > 0.7 * hit.distance)
      this.sealed.push({ ...sample, width: hit.distance, opposite: this.plan.wall.solid[hit.triangle] });
  }

  /** A side is wet if a wall face lies over it with no other surface between them. */
  judgeBothSides(sample: Sample): void {
    const { position, solid, area } = sample;
    const size = this.plan.sizes[solid];
    const isNear = this.meshWall.isNear(position, size);
    if (!isNear && !this.meshWall.isInFluid(position)) return;
    if (!isNear) this.lost.push(sample);
    for (const side of [1, -1]) {
      const normal = scale(sample.normal, side);
      const offset = isNear ? this.meshWall.offsetToFacing(position, normal, size, ON_SURFACE * size) : normal;
      if (!offset) continue;
      const height = isNear ? dot(offset, normal) : size;
      if (isNear && length(subtract(offset, scale(normal, height))) > MAX_SIDEWAYS * size) continue;
      const at = (rise: number): Vector => add(position, scale(normal, rise));
      if (this.surface.segmentHits(at(CLEAR * size), at(Math.max(0, height) + 2 * ON_SURFACE * size))) continue;
      // Triangles that lie in one another share their area.
      const share = area / Math.max(1, this.surface.countHits(at(-CLEAR * size), at(CLEAR * size)));
      this.wettedAreas[solid] += share;
      if (isNear) this.volumeShort += share * height;
    }
  }

  /** What is not on the wall must not stand in the fluid. */
  judgeInput(sample: Sample): void {
    const size = this.plan.sizes[sample.solid];
    if (this.surface.nearest(sample.position, size, undefined, size) || !this.meshWall.isInFluid(sample.position))
      return;
    this.lost.push(sample);
    this.wettedAreas[sample.solid] += sample.area;
  }
}

/** Surface within this many cells of a side of the domain is merged into that side, so it does not stand in the fluid. */
const IN_SIDE = 1e-4;

const liesInSide = ({ position, solid }: Sample, { box, sizes }: AuditPlan): boolean =>
  position.some((value, axis) => Math.min(value - box[axis], box[axis + 3] - value) < IN_SIDE * sizes[solid]);

/** Compares the ordered mesh in the world with its surface. */
export function audit(world: Reader, plan: AuditPlan, patchStarts: readonly number[]): Findings {
  const auditor = new Auditor(world, plan, patchStarts);
  const { samples, areas, isPieceInBox } = sampleSurface(plan.wall, plan.box, plan.cellAreas);
  const sampleAreas = new Float64Array(areas.length);
  const areaVectors = Array.from(areas, (): Vector => [0, 0, 0]);
  for (const sample of samples) {
    sampleAreas[sample.solid] = sample.area;
    areaVectors[sample.solid] = add(areaVectors[sample.solid], scale(sample.normal, sample.area));
    if (plan.isOriented) auditor.judgeOriented(sample);
    else auditor.judgeBothSides(sample);
  }
  for (const sample of plan.input ? sampleSurface(plan.input, plan.box, plan.cellAreas).samples : [])
    auditor.judgeInput(sample);
  const reachOf = ({ solid, area }: Sample): number => {
    const cells = area / plan.cellAreas[solid];
    return SAME_CLUSTER * plan.sizes[solid] * Math.sqrt(Math.max(1, cells));
  };
  return {
    areasInDomain: [...areas],
    isPieceInDomain: [...isPieceInBox],
    patchAreas: plan.sizes.map((_, solid) =>
      areaOfFaces(world, patchStarts[SIDES + solid], patchStarts[SIDES + solid + 1]),
    ),
    wettedAreas: [...auditor.wettedAreas],
    sampleAreas: [...sampleAreas],
    flatness: areaVectors.map((vector, solid) => length(vector) / (areas[solid] || 1)),
    lost: clustersOf(
      auditor.lost.filter((sample) => !liesInSide(sample, plan)),
      reachOf,
    ),
    sealed: clustersOf(auditor.sealed, reachOf),
    volumeShort: auditor.volumeShort,
  };
}

/** A ray along +x leaves through this side of the domain. */
const X_MAX = 1;
/** A wall face looks a certain way if its normal has at least this cosine with it. */
const FACING = 0.3;

/**
 * This class holds the wall of a finished mesh, as triangles. Positions that it is given are relative to `origin`, as
 * the surface's are.
 */
class MeshWall {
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

  /**
   * Returns the offset to the nearest wall face that has the fluid on the side of `normal`, if one is within reach. One
   * that is `close` will do.
   */
  offsetToFacing(point: Vector, normal: Vector, reach: number, close: number): Vector | undefined {
    const { wall } = this;
    const isFacing = (triangle: number): boolean => {
      const [a, b, c] = cornersOf(wall, triangle);
      return dot(unit(cross(subtract(b, a), subtract(c, a))), normal) < -FACING;
    };
    const from = add(point, this.origin);
    const nearest = wall.nearest(from, reach, undefined, close);
    if (!nearest || !(isFacing(nearest.triangle) || wall.nearest(from, reach, { accepts: isFacing }, close)))
      return undefined;
    return subtract(vectorAt(wall.foot, 0), from);
  }

  /** Returns whether the point is in the fluid, by an exact test. */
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
