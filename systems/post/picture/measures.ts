import { CellGrade, FaceGrade } from '../../../components/picture.js';
import type { Column } from '../../../components/table.js';
import type { Scale } from '../../../kernels/encoding/scale.js';
import type { Access } from '../../system.js';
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

/** Returns a function that gives a cell's grades, in the order of `MEASURES`. A cell is as poor as its worst face. */
export function cellGrader(access: Access): (cell: number) => Uint8Array {
  const { cellStart, cellSize, cellFace } = meshView(access);
  const angles = access.read(FaceGrade.angleGrade);
  const skewnesses = access.read(FaceGrade.skewnessGrade);
  const aspectRatios = access.read(CellGrade.aspectGrade);
  const grades = new Uint8Array(3);
  return (cell) => {
    grades[0] = grades[1] = 0;
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
      grades[0] = Math.max(grades[0], angles[cellFace[at]]);
      grades[1] = Math.max(grades[1], skewnesses[cellFace[at]]);
    }
    grades[2] = aspectRatios[cell];
    return grades;
  };
}
