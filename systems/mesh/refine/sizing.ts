// This file says what asks for a cell size: the wall, gaps, boxes, sources and the last flow's size field.
import { BvhNode, Triangle } from '../../../components/surface.js';
import { identity } from '../../../kernels/basic/lists.js';
import { boxesMeet, type int, type Opaque } from '../../../kernels/basic/subset.js';
import {
  add,
  distance,
  dot,
  greatestPart,
  length,
  subtract,
  mean,
  scale,
  setVector,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { boxCentre, boxHolds, boxSize, grownBox } from '../../../kernels/geometry/box.js';
import type { Entity } from '../../../kernels/geometry/entity.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import {
  BoxSearch,
  TriangleFilter,
  type Hit,
  type TriangleQueries,
} from '../../../kernels/geometry/triangle-queries.js';
import { cornersOf, type IndexedTriangles } from '../../../kernels/surface/triangles.js';
import { entityFor, entityMeets, nearestOnEntity, type EntitySpec } from '../../scene.js';
import type { Reader } from '../../system.js';
import { indexedWall } from '../surface/load-triangles.js';

/** A box is trimmed to the half-spaces `within`: a, b, c, d stands for ax + by + cz < d. */
export interface SizedBox {
  readonly bounds: readonly number[];
  readonly within: readonly (readonly number[])[];
  readonly size: Vector;
}

export interface SizedSource {
  readonly entity: Opaque<EntitySpec>;
  readonly within: number;
  readonly size: number;
}

/**
 * The tree is refined to these sizes, in metres about the domain's centre. Sizes at the wall are in
 * `Triangle.cellSize`.
 */
export interface Sizing {
  readonly grid: Grid;
  /**
   * This is the winding number far from the surface: 1 if the fluid is enclosed, and otherwise 0. It is undefined if
   * the surface has no sides.
   */
  readonly farWinding?: number;
  /** Each size reaches this many of its own cells out from the wall. */
  readonly bufferCells: number;
  /**
   * Coarser cells cost little in 2D. The buffer widens by half with each doubling of the size from `wallSize`, up to
   * `cells`. If `taperSize` is given, cells finer than `wallSize` have that many too, and those coarser than `taperSize` ever fewer.
   */
  readonly farBuffer?: { readonly cells: number; readonly wallSize: number; readonly taperSize?: number };
  readonly boxes: readonly SizedBox[];
  /** Nothing but the balance of the tree makes cells smaller than these boxes have them. */
  readonly limits?: readonly SizedBox[];
  readonly distances: readonly { readonly within: number; readonly size: number }[];
  readonly sources: readonly SizedSource[];
  readonly featureSize: number;
  /** This many cells are wanted across a gap, down to `gapSize`. With 0 there is no search. */
  readonly gapCells: number;
  readonly gapSize: number;
  /** If the surface has no sides, 1 looks for gaps only where the triangles face, and -1 only behind them. */
  readonly gapSide?: number;
  /** If it is true, a gap is looked for over several triangles of a cell, and from the cells between the walls, since the cell may be far larger than the wall's features. */
  readonly samplesGaps?: boolean;
  /** Gaps narrower than this will be closed. */
  readonly leastGap: number;
  /** It is true if a leaf is always halved along all its axes. */
  readonly isOctree?: boolean;
  /** It is true if the size field of the last flow asks for sizes too. */
  readonly hasSizeField?: boolean;
}

/** A cell that exceeds a size only by round-off meets it. */
export const SIZE_SLACK = 1 + 1e-9;

/** Returns the axes (as bits) along which `extent` exceeds the sizes at `sizes[at]`. */
export function axesOver(extent: Float64Array, sizes: ArrayLike<number>, at: int): int {
  return (
    (extent[0] > sizes[at] * SIZE_SLACK ? 1 : 0) |
    (extent[1] > sizes[at + 1] * SIZE_SLACK ? 2 : 0) |
    (extent[2] > sizes[at + 2] * SIZE_SLACK ? 4 : 0)
  );
}

/** Returns the axes (as bits) along which `extent` exceeds one size. */
export function axesOverSize(extent: Float64Array, size: number): int {
  const most = size * SIZE_SLACK;
  return (extent[0] > most ? 1 : 0) | (extent[1] > most ? 2 : 0) | (extent[2] > most ? 4 : 0);
}

/** This class says what the wall asks, among the triangles on which its search is focused. */
export class WallDemand {
  private readonly triangleSize: Float64Array;
  private readonly leastSize: Float64Array;

  constructor(
    world: Reader,
    private readonly search: BoxSearch,
  ) {
    this.triangleSize = world.read(Triangle.cellSize);
    this.leastSize = world.read(BvhNode.cellSize);
  }

  /** Returns the axes along which some triangle in `reach` wants a cell smaller than `extent`. */
  axes(reach: Float64Array, extent: Float64Array): int {
    const { search, triangleSize, leastSize } = this;
    const { surface, stack } = search;
    const { bounds, range, order } = surface.bvh;
    let axes = 0;
    for (let depth = search.start(); depth > 0;) {
      const node = stack[--depth];
      if ((axesOver(extent, leastSize, 3 * node) & ~axes) === 0 || !boxesMeet(bounds, 6 * node, reach)) continue;
      const first = range[2 * node];
      const end = range[2 * node + 1];
      for (let at = first; at < end; at++) {
        const wanted = axesOver(extent, triangleSize, 3 * order[at]);
        if (wanted & ~axes && surface.meets(order[at], reach)) axes |= wanted;
      }
      if (end === 0) {
        stack[depth++] = first;
        stack[depth++] = first + 1;
      }
    }
    return axes;
  }
}

/** Walls face each other across a gap when their normals are more than 135° apart. A right-angled corner is no gap. */
const FACING = -Math.SQRT1_2;

/** A cell is sampled at up to 64 triangles. */
const GAP_SAMPLE_BITS = 6;

/** This filter accepts the triangles that are nearer square to a wall than parallel to it. */
class AcrossWall extends TriangleFilter {
  wall = 0;

  constructor(private readonly normals: Float64Array) {
    super();
  }

  accepts(triangle: int): boolean {
    return Math.abs(dot(vectorAt(this.normals, triangle), vectorAt(this.normals, this.wall))) < -FACING;
  }
}

/** This class finds narrow gaps. As a filter, it accepts the triangles that face the wall last looked at. */
export class GapFinder extends TriangleFilter {
  private readonly normals: Float64Array;
  private readonly isCap: Uint8Array;
  private readonly surface: TriangleQueries;
  private readonly sizing: Sizing;
  private readonly triangles: IndexedTriangles;
  private readonly search: BoxSearch;
  private readonly across: AcrossWall;
  private wall = 0;

  constructor(world: Reader, surface: TriangleQueries, sizing: Sizing) {
    super();
    this.normals = world.read(Triangle.normal);
    this.isCap = world.read(Triangle.isCap);
    this.surface = surface;
    this.sizing = sizing;
    this.triangles = indexedWall(world);
    this.search = new BoxSearch(surface);
    this.across = new AcrossWall(world.read(Triangle.normal));
  }

  /** Returns whether the fluid over the wall in `box` is less than `gapCells` such boxes deep. */
  isInGap(box: Float64Array): boolean {
    const { surface, sizing } = this;
    const size = boxSize(box);
    const hit = surface.nearest(boxCentre(box), length(size) / 2);
    if (!hit || this.isCap[hit.triangle]) return false;
    if (this.isUnderGap(hit.triangle, vectorAt(surface.foot, 0), size)) return true;
    const count = sizing.samplesGaps ? this.search.list(box) : 0;
    for (let at = 0; at < count; at += 1 + (count >> GAP_SAMPLE_BITS)) {
      const triangle = this.search.found[at];
      const centre = mean(cornersOf(this.triangles, triangle));
      if (!this.isCap[triangle] && boxHolds(box, centre) && this.isUnderGap(triangle, centre, size)) return true;
    }
    return false;
  }

  /** Does the same for a box that may be clear of the wall, so that the middle of a gap is as fine as its sides. */
  isBetweenWalls(box: Float64Array): boolean {
    const size = boxSize(box);
    const centre = boxCentre(box);
    const reach = this.sizing.gapCells * greatestPart(size);
    const hit = this.surface.nearest(centre, reach / 2);
    if (!hit) return false;
    if (this.isOverGap(centre, hit, size)) return true;
    // In a slot the nearest wall may be an end, so the nearest that stands across that one is tried too.
    this.across.wall = hit.triangle;
    const other = this.surface.nearest(centre, reach / 2, this.across);
    return other ? this.isOverGap(centre, other, size) : false;
  }

  /** `hit` is the point of a wall that was last found for the centre. */
  private isOverGap(centre: Vector, { triangle, distance: away }: Hit, size: Vector): boolean {
    if (this.isCap[triangle]) return false;
    const foot = vectorAt(this.surface.foot, 0);
    const height = dot(subtract(centre, foot), vectorAt(this.normals, triangle));
    return Math.abs(height) > -FACING * away && this.isUnderGap(triangle, foot, size, height > 0 ? -1 : 1);
  }

  /** It looks on either side of the triangle that may have a gap, but for the one that is `passed`. */
  private isUnderGap(triangle: int, foot: Vector, size: Vector, passed: int = 0): boolean {
    const { surface, sizing } = this;
    const normal = vectorAt(this.normals, (this.wall = triangle));
    const depth = sizing.gapCells * length([size[0] * normal[0], size[1] * normal[1], size[2] * normal[2]]);
    const least = Math.max(1e-6 * depth, sizing.leastGap);
    const only = sizing.farWinding === undefined ? (sizing.gapSide ?? 0) : 1;
    for (let side = only < 0 ? -1 : 1; least < depth && side >= (only > 0 ? 1 : -1); side -= 2)
      if (
        side !== passed &&
        surface.segmentHits(add(foot, scale(normal, least * side)), add(foot, scale(normal, depth * side)), this)
      )
        return true;
    return false;
  }

  accepts(triangle: int): boolean {
    const cosine = dot(vectorAt(this.normals, triangle), vectorAt(this.normals, this.wall));
    return !this.isCap[triangle] && (cosine < FACING || (this.sizing.farWinding === undefined && -cosine < FACING));
  }
}

function meetsTrimmedBox({ bounds, within }: SizedBox, box: Float64Array): boolean {
  for (let axis = 0; axis < 3; axis++)
    if (!(bounds[axis] <= box[axis + 3] && bounds[axis + 3] >= box[axis])) return false;
  for (const plane of within) {
    let least = 0.0;
    for (let axis = 0; axis < 3; axis++) least += plane[axis] * box[plane[axis] > 0 ? axis : axis + 3];
    if (least >= plane[3]) return false;
  }
  return true;
}

/** This class says what the refinement boxes ask. */
export class BoxDemand {
  private readonly sizes: Float64Array;
  private readonly asking: Int32Array;
  private count: int;

  constructor(private readonly boxes: readonly SizedBox[]) {
    this.sizes = new Float64Array(3 * boxes.length);
    this.asking = identity(boxes.length);
    this.count = boxes.length;
    for (let index = 0; index < boxes.length; index++) setVector(this.sizes, index, boxes[index].size);
  }

  /** Until the next call, only the boxes that ask something here are looked at. Returns whether there are any. */
  focusOn(box: Float64Array, extent: Float64Array): boolean {
    const { boxes, sizes, asking } = this;
    this.count = 0;
    for (let index = 0; index < boxes.length; index++)
      if (axesOver(extent, sizes, 3 * index) !== 0 && meetsTrimmedBox(boxes[index], box)) asking[this.count++] = index;
    return this.count > 0;
  }

  /** Returns the axes along which a box that meets `box` wants a cell smaller than `extent`. */
  axes(box: Float64Array, extent: Float64Array): int {
    const { boxes, sizes, asking } = this;
    let axes = 0;
    for (let at = 0; at < this.count; at++) {
      const wanted = axesOver(extent, sizes, 3 * asking[at]);
      if (wanted & ~axes && meetsTrimmedBox(boxes[asking[at]], box)) axes |= wanted;
    }
    return axes;
  }
}

/** This class says what the entities that are sources of refinement ask. */
export class SourceDemand {
  private readonly entities: Opaque<Entity>[] = [];

  constructor(
    world: Reader,
    private readonly sources: readonly SizedSource[],
  ) {
    for (const source of sources) this.entities.push(entityFor(world, source.entity));
  }

  /** Returns the axes along which some entity near `box`, or in `buffer`, wants a cell smaller than `extent`. */
  axes(box: Float64Array, buffer: Float64Array, extent: Float64Array): int {
    let axes = 0;
    for (let index = 0; index < this.sources.length; index++) {
      const { size, within } = this.sources[index];
      const entity = this.entities[index];
      const wanted = axesOverSize(extent, size);
      if ((wanted & ~axes) === 0) continue;
      const centre = boxCentre(box);
      const isNear =
        within > 0 &&
        distance(nearestOnEntity(entity, centre), centre) <= within + length(boxSize(box)) / 2 &&
        entityMeets(entity, grownBox(box, within));
      if (isNear || entityMeets(entity, buffer)) axes |= wanted;
    }
    return axes;
  }
}
