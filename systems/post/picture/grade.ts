// These systems quantise the quality measures to one byte each, for the report page's colours and histograms.
import { Bin, CellGrade, FaceGrade, Worst } from '../../../components/picture.js';
import { CellQuality, FaceQuality } from '../../../components/quality.js';
import { columnsOf, type Column } from '../../../components/table.js';
import type { int } from '../../../kernels/basic/subset.js';
import { cosDegrees } from '../../../kernels/basic/vector.js';
import { BitGrader, GRADES, type Scale } from '../../../kernels/encoding/scale.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Reader, System, World } from '../../system.js';
import { meshView } from '../../views.js';

export const MEASURES = ['nonOrthogonality', 'skewness', 'aspectRatio'] as const;
export type Measure = (typeof MEASURES)[number];

/** Each limit is checkMesh's, and falls between two of the histogram's bins. */
export const SCALES: Readonly<Record<Measure, Scale & { readonly limit: number }>> = {
  nonOrthogonality: { low: 0, high: 90, limit: 70 },
  skewness: { low: 0, high: 4.5, limit: 4 },
  aspectRatio: { low: 1, high: 10 ** 3.6, isLog: true, limit: 1000 },
};
export const BINS = 36;

export const GRADED: readonly Column[] = [FaceGrade.angleGrade, FaceGrade.skewnessGrade, CellGrade.aspectGrade];

/** It gives a cell's grades. A cell is as poor as its worst face. */
export class CellGrader {
  nonOrthogonality = 0;
  skewness = 0;
  aspectRatio = 0;
  private readonly mesh: PolyhedralMesh;
  private readonly angles: Uint8Array;
  private readonly skewnesses: Uint8Array;
  private readonly aspectRatios: Uint8Array;

  constructor(world: Reader) {
    this.mesh = meshView(world);
    this.angles = world.read(FaceGrade.angleGrade);
    this.skewnesses = world.read(FaceGrade.skewnessGrade);
    this.aspectRatios = world.read(CellGrade.aspectGrade);
  }

  grade(cell: int): void {
    const { cellStart, cellSize, cellFace } = this.mesh;
    this.nonOrthogonality = this.skewness = 0;
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
      this.nonOrthogonality = Math.max(this.nonOrthogonality, this.angles[cellFace[at]]);
      this.skewness = Math.max(this.skewness, this.skewnesses[cellFace[at]]);
    }
    this.aspectRatio = this.aspectRatios[cell];
  }
}

/** This many of the worst are kept for each measure. */
const WORST_KEPT = 6;

const degreesOf = (lean: number): number => (Math.acos(Math.max(-1, Math.min(1, 1 - lean))) * 180) / Math.PI;

/** Grades and counts a run of values, and returns the worst rows of those over the lowest grade. */
function gradeRun(
  by: BitGrader,
  bits: Int32Array,
  grades: Uint8Array,
  counts: Int32Array,
  begin: number,
  end: number,
): number[] {
  const worst: number[] = [];
  let mildest = by.starts[1];
  for (let row = begin; row < end; row++) {
    counts[(grades[row] = by.gradeOf(bits[row]))]++;
    if (bits[row] > mildest) mildest = Math.max(mildest, rank(worst, bits, row));
  }
  return worst;
}

/** Puts the row in its place, and returns what another must exceed to join the list. */
function rank(worst: number[], bits: Int32Array, row: number): number {
  worst.splice(worst.findLastIndex((other) => bits[other] >= bits[row]) + 1, 0, row);
  worst.splice(WORST_KEPT);
  return worst.length === WORST_KEPT ? bits[worst[WORST_KEPT - 1]] : 0;
}

function grader(name: string, measure: Measure, from: Column<Float32Array>, to: Column<Uint8Array>): System {
  const isAngle = measure === 'nonOrthogonality';
  return {
    module: import.meta.url,
    name,
    over: from,
    chunkSize: 131072,
    reads: [from],
    writes: [to, Bin.count],
    appends: columnsOf(Worst),
    prepare(access) {
      const values = access.read(from);
      const grades = access.write(to);
      const totals = access.write(Bin.count);
      const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
      const by = new BitGrader(SCALES[measure], isAngle ? (degrees) => 1 - cosDegrees(degrees) : undefined);
      return (begin, end) => {
        const counts = new Int32Array(GRADES);
        for (const row of gradeRun(by, bits, grades, counts, begin, end)) {
          access.append(Worst.id).push(row);
          access.append(Worst.value).push(isAngle ? degreesOf(values[row]) : values[row]);
        }
        // Whole numbers add up the same in any order.
        counts.forEach((count, grade) => Atomics.add(totals, Math.floor((grade * BINS) / GRADES), count));
      };
    },
  };
}

export const gradeAngles = grader('gradeAngles', 'nonOrthogonality', FaceQuality.oneMinusCosine, FaceGrade.angleGrade);
export const gradeSkewness = grader('gradeSkewness', 'skewness', FaceQuality.skewness, FaceGrade.skewnessGrade);
export const gradeAspects = grader('gradeAspects', 'aspectRatio', CellQuality.aspectRatio, CellGrade.aspectGrade);
const GRADERS = { nonOrthogonality: gradeAngles, skewness: gradeSkewness, aspectRatio: gradeAspects };

export interface Tally {
  readonly measure: Measure;
  readonly counts: readonly number[];
  /** These are faces, or cells for the aspect ratio. The worst is first. */
  readonly worst: readonly { readonly id: number; readonly value: number }[];
}

/** Grades the validator's figures. A boundary face has no non-orthogonality, so is not counted for it. */
export async function tally(world: World, measure: Measure, boundaryFaces: number): Promise<Tally> {
  world.load(Bin.count, new Int32Array(BINS));
  world.resize(Worst, 0);
  await world.run(GRADERS[measure]);
  const counts = [...world.read(Bin.count)];
  const values = world.read(Worst.value);
  if (measure === 'nonOrthogonality') counts[0] -= boundaryFaces;
  const worst = Array.from(world.read(Worst.id), (id, row) => ({ id, value: values[row] }));
  return { measure, counts, worst: worst.toSorted((a, b) => b.value - a.value).slice(0, WORST_KEPT) };
}
