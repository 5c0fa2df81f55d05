import { Cell, Face, MESH } from '../../components/mesh.js';
import { FaceFigures, FaceQuality, Fault, PointUse } from '../../components/quality.js';
import { columnsOf } from '../../components/table.js';
import { AREA } from '../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../kernels/geometry/polyhedra.js';
import { cosDegrees } from '../../kernels/linear/vector.js';
import type { System } from '../system.js';
import { meshView } from '../views.js';
import { faultAppender } from './faults.js';

const SEVERE_COSINE = cosDegrees(70);

export const checkFaces: System = {
  module: import.meta.url,
  name: 'checkFaces',
  over: Face,
  chunkSize: 16384,
  reads: [...MESH, Cell.shape],
  writes: [PointUse.isUsed, ...columnsOf(FaceQuality)],
  fills: columnsOf(FaceQuality),
  appends: columnsOf(FaceFigures, Fault),
  prepare(access) {
    const [mesh, shapes, isUsed, report] = [
      meshView(access),
      access.read(Cell.shape),
      access.write(PointUse.isUsed),
      faultAppender(access),
    ];
    const { owner, neighbour, faceStart, faceSize, facePoint } = mesh;
    const geometry = new Polyhedra(mesh);
    const { faces } = geometry;
    const [leans, skewnesses] = [access.write(FaceQuality.lean), access.write(FaceQuality.skewness)];

    /** The least cosine, the greatest skewness, the least area and the summed cosines of the chunk. */
    const figures = new Float64Array(4);

    function usePoints(face: number): boolean {
      let isSimple = faceSize[face] >= 3;
      for (let start = faceStart[face], end = start + faceSize[face], at = start; at < end; at++) {
        const point = facePoint[at];
        isUsed[point] = 1;
        for (let earlier = start; earlier < at; earlier++) if (facePoint[earlier] === point) isSimple = false;
      }
      return isSimple;
    }

    function checkFace(face: number): void {
      const at = geometry.measureLink(face, shapes);
      if (!usePoints(face)) report('face with a repeated point or fewer than three', faces, at);
      if (!(faces[at + AREA] > 1e-300)) report('face with no area', faces, at);
      if (geometry.pyramidCosine < 0) report('face with an inverted pyramid', faces, at);
      if (geometry.skewness > 4) report('face with a skewness over 4', faces, at);
      leans[face] = 1 - geometry.orthogonality;
      skewnesses[face] = geometry.skewness;
      figures[1] = Math.max(figures[1], geometry.skewness);
      figures[2] = Math.min(figures[2], faces[at + AREA]);
      if (neighbour[face] < 0) return;
      if (owner[face] >= neighbour[face]) report('face out of upper-triangular order', faces, at);
      if (geometry.orthogonality <= 1e-15) report('face with a non-orthogonality over 90°', faces, at);
      else if (geometry.orthogonality < SEVERE_COSINE) report('face with a non-orthogonality over 70°', faces, at);
      figures[0] = Math.min(figures[0], geometry.orthogonality);
      figures[3] += geometry.orthogonality;
    }

    return (begin, end) => {
      figures.set([1, 0, Infinity, 0]);
      for (let face = begin; face < end; face++) checkFace(face);
      const [minCosine, maxSkewness, minArea, cosineSum] = figures;
      access.append(FaceFigures.cosineSum).push(cosineSum);
      access.append(FaceFigures.minCosine).push(minCosine);
      access.append(FaceFigures.maxSkewness).push(maxSkewness);
      access.append(FaceFigures.minArea).push(minArea);
    };
  },
};
