// This file chooses the base grid, and turns snappyHexMesh's levels, which count from the background's cells, into sizes.
import { boxesMeet } from '../../../kernels/basic/subset.js';
import { AXES, byAxis, dominantAxis, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boundsOf, boxSize } from '../../../kernels/geometry/box.js';
import { identity, sum } from '../../../kernels/basic/lists.js';
import { samplesOf } from '../../../kernels/surface/triangles.js';
import { cellSidesOf } from '../../formats/mesh/cell-boxes.js';
import { inFrame, type Background } from './background.js';
import { asTriangles } from './surfaces.js';

/** A surface is sampled at about this many points. */
const SAMPLES = 300;
/** The background's cells are sampled at most this many times. */
const CELL_SAMPLES = 20_000;
/** A box must be divided evenly, which is true to the cells that are wanted only if there are at least this many. */
const FEWEST_ALONG = 6;

/** This class finds the cells of a background whose cells differ. */
export class BackgroundSizes {
  private readonly sides: Float64Array;

  constructor(private readonly background: Background) {
    this.sides = background.counts ? new Float64Array(0) : cellSidesOf(background.cells);
  }

  private sidesOf(cells: readonly number[]): Vector[] {
    const step = Math.ceil(cells.length / CELL_SAMPLES) | 1;
    return cells.filter((_, at) => at % step === 0).map((cell) => vectorAt(this.sides, cell));
  }

  get ofAll(): Vector[] {
    return this.sidesOf([...identity(this.sides.length / 3)]);
  }

  /** Returns the shortest side of any cell over the mean side of these, or 1 if all the cells are alike. */
  shortestOver(cells: readonly Vector[]): number {
    if (this.background.counts || cells.length === 0) return 1;
    return this.sides.reduce((least, side) => Math.min(least, side)) / Math.cbrt(volumeOf(meanOf(cells)));
  }

  private near(box: Float64Array): number[] {
    const { boxes } = this.background.cells;
    const cells: number[] = [];
    for (let at = 0; at < boxes.length; at += 6) if (boxesMeet(boxes, at, box)) cells.push(at / 6);
    return cells;
  }

  /** Returns the sides of the cells on some triangles, or else within their bounds. */
  at(triangles: Float64Array, isVolume = false): Vector[] {
    if (this.background.counts) return [];
    const xyz = inFrame(triangles, this.background.rotate);
    if (isVolume) return this.sidesOf(this.near(boundsOf(xyz)));
    return this.atTurned(samplesOf(asTriangles(xyz), 0, SAMPLES));
  }

  atPoints(points: readonly Vector[]): Vector[] {
    const step = Math.ceil(points.length / SAMPLES);
    const xyz = inFrame(Float64Array.from(points.filter((_, at) => at % step === 0).flat()), this.background.rotate);
    return this.atTurned(Array.from({ length: xyz.length / 3 }, (_, point) => vectorAt(xyz, point)));
  }

  private atTurned(points: readonly Vector[]): Vector[] {
    const { boxes } = this.background.cells;
    // The points are halved until a part has few, and each part looks only among the cells that reach its bounds.
    function holders(part: readonly Vector[], among: readonly number[]): number[] {
      const box = boundsOf(part.flat());
      const cells = among.filter((cell) => boxesMeet(boxes, 6 * cell, box));
      if (part.length === 1 || cells.length === 0) return cells.slice(0, 1);
      const axis = dominantAxis(boxSize(box));
      const sorted = part.toSorted((a, b) => a[axis] - b[axis]);
      return [sorted.slice(0, part.length >> 1), sorted.slice(part.length >> 1)].flatMap((half) =>
        holders(half, cells),
      );
    }
    return this.sidesOf(holders(points, this.near(boundsOf(points.flat()))));
  }
}

const meanOf = (cells: readonly Vector[]): Vector =>
  byAxis((axis) => Math.exp(sum(cells.map((sides) => Math.log(sides[axis]))) / cells.length));
const medianOf = (cells: readonly Vector[]): Vector =>
  byAxis((axis) => cells.map((sides) => sides[axis]).toSorted((a, b) => a - b)[cells.length >> 1]);
const volumeOf = ([x, y, z]: Vector): number => x * y * z;

export interface BaseGrid {
  readonly domain: readonly number[];
  readonly baseCells: Vector;
}

/**
 * Halving the base cells must give the cells that there are most of: the background's at the surfaces that are refined,
 * which are `typical`, or else its median. The domain is larger than a background that is not to be its sides.
 */
export function baseGridOf(
  { bounds, counts }: Background,
  isBox: boolean,
  sizes: BackgroundSizes,
  typical: readonly Vector[],
): BaseGrid {
  if (counts && isBox) return { domain: bounds, baseCells: counts };
  const extent = boxSize(bounds);
  const all = counts ? [byAxis((axis) => extent[axis] / counts[axis])] : sizes.ofAll;
  const cell = typical.length > 0 ? meanOf(typical) : medianOf(all);
  const ratio = all.reduce((most, sides) => Math.max(most, ...AXES.map((axis) => sides[axis] / cell[axis])), 1);
  const base = byAxis((axis) => {
    const room = Math.max(0, Math.floor(Math.log2(extent[axis] / cell[axis] / FEWEST_ALONG)));
    return cell[axis] * 2 ** Math.min(room, Math.round(Math.log2(ratio)));
  });
  if (isBox) return { domain: bounds, baseCells: byAxis((axis) => Math.max(1, Math.round(extent[axis] / base[axis]))) };
  const baseCells = byAxis((axis) => Math.ceil(extent[axis] / base[axis] + 0.01));
  const margins = byAxis((axis) => (baseCells[axis] * base[axis] - extent[axis]) / 2);
  return { domain: bounds.map((bound, at) => bound + (at < 3 ? -1 : 1) * margins[at % 3]), baseCells };
}

export class Levels {
  private readonly base: Vector;
  readonly baseSize: number;

  constructor({ domain, baseCells }: BaseGrid) {
    this.base = byAxis((axis) => boxSize(domain)[axis] / baseCells[axis]);
    this.baseSize = Math.max(...this.base);
  }

  /** `cells` are the background's there. At level 0 they set the size themselves, so it is that of the largest. */
  size(level: number, cells: readonly Vector[] = []): number {
    const halvings = (sides: Vector): number => Math.log2(volumeOf(this.base) / volumeOf(sides)) / 3;
    const fewest = (sides: Vector): number => Math.min(...AXES.map((axis) => Math.log2(this.base[axis] / sides[axis])));
    const offset =
      cells.length === 0
        ? 0
        : level === 0
          ? cells.reduce((least, sides) => Math.min(least, fewest(sides)), Infinity)
          : halvings(meanOf(cells));
    // The size is rounded up, so that it reads well and is still met by those cells.
    return Number(((1.00001 * this.baseSize) / 2 ** Math.max(0, level + Math.round(offset))).toPrecision(7));
  }
}
