import { Cell, Face, MESH } from '../../components/mesh.js';
import { FaceFigures, Fault, PointUse } from '../../components/quality.js';
import { columnsOf } from '../../components/table.js';
import { AREA, Polyhedra } from '../../kernels/geometry/polyhedra.js';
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
  writes: [PointUse.isUsed],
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

    function usePoints(face: number): boolean {
      let isSimple = faceSize[face] >= 3;
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
        isUsed[facePoint[at]] = 1;
        for (let earlier = faceStart[face]; earlier < at; earlier++)
          if (facePoint[earlier] === facePoint[at]) isSimple = false;
      }
      return isSimple;
    }

    function isInOrder(face: number): boolean {
      if (owner[face] >= neighbour[face]) return false;
      // Like checkMesh, ask only that each cell's own faces go up by neighbour.
      for (let at = mesh.cellStart[owner[face]], end = at + mesh.cellSize[owner[face]]; at < end; at++) {
        const other = mesh.cellFace[at];
        if (other < face && neighbour[other] > neighbour[face]) return false;
      }
      return true;
    }

    return (begin, end) => {
      let cosineSum = 0,
        minCosine = 1,
        maxSkewness = 0,
        minArea = Infinity;
      for (let face = begin; face < end; face++) {
        const at = geometry.measureLink(face, shapes);
        if (!usePoints(face)) report('face with a repeated point or fewer than three', faces, at);
        if (!(faces[at + AREA] > 1e-300)) report('face with no area', faces, at);
        if (geometry.pyramidCosine < 0) report('face with an inverted pyramid', faces, at);
        if (geometry.skewness > 4) report('face with a skewness over 4', faces, at);
        maxSkewness = Math.max(maxSkewness, geometry.skewness);
        minArea = Math.min(minArea, faces[at + AREA]);
        if (neighbour[face] < 0) continue;
        if (!isInOrder(face)) report('face out of upper-triangular order', faces, at);
        if (geometry.orthogonality <= 1e-15) report('face with a non-orthogonality over 90°', faces, at);
        else if (geometry.orthogonality < SEVERE_COSINE) report('face with a non-orthogonality over 70°', faces, at);
        cosineSum += geometry.orthogonality;
        minCosine = Math.min(minCosine, geometry.orthogonality);
      }
      access.append(FaceFigures.cosineSum).push(cosineSum);
      access.append(FaceFigures.minCosine).push(minCosine);
      access.append(FaceFigures.maxSkewness).push(maxSkewness);
      access.append(FaceFigures.minArea).push(minArea);
    };
  },
};
