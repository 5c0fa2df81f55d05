// This file checks each face as checkMesh does, and against the rules of meshQualityDict.
import { Cell, Face, MESH } from '../../../components/mesh.js';
import {
  CellNote,
  FaceFigures,
  FaceQuality,
  Fault,
  HAS_DOUBLE_FACE,
  LOW_DETERMINANT,
  PointNote,
  PointUse,
  PoorFace,
  SLIGHTLY_WARPED,
  STRONGLY_WARPED,
} from '../../../components/quality.js';
import { columnsOf } from '../../../components/table.js';
import { cosDegrees, vectorAt } from '../../../kernels/basic/vector.js';
import { CyclicPair, type Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import { FaceShapes } from '../../../kernels/geometry/face-shapes.js';
import { AREA } from '../../../kernels/geometry/measured-faces.js';
import { repeatsNeighbour } from '../../../kernels/geometry/polyhedra.js';
import type { QualityRules } from '../../../kernels/geometry/quality-rules.js';
import {
  bitOfRule,
  BY_FOUNDATION,
  DOUBLE_FACE,
  FoundationShapes,
  RuleCheck,
} from '../../../kernels/geometry/rule-check.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { faultAppender } from './breaches.js';

const SEVERE_COSINE = cosDegrees(70);
const DETERMINANT = bitOfRule('minDeterminant');
const EDGE_LENGTH = bitOfRule('minEdgeLength');

export const checkFaces: System<{ readonly rules: QualityRules; readonly cyclics: readonly Cyclic[] }> = {
  module: import.meta.url,
  name: 'checkFaces',
  over: Face,
  chunkSize: 16384,
  reads: [...MESH, Cell.shape, CellNote.notes, PointNote.isOnShortEdge],
  writes: [PointUse.isUsed, ...columnsOf(FaceQuality)],
  fills: columnsOf(FaceQuality),
  appends: columnsOf(FaceFigures, Fault, PoorFace),
  prepare(access, { rules, cyclics }) {
    const mesh = meshView(access);
    const shapes = access.read(Cell.shape);
    const isUsed = access.write(PointUse.isUsed);
    const report = faultAppender(access);
    const { owner, neighbour, faceStart, faceSize, facePoint } = mesh;
    const geometry = new FaceShapes(mesh);
    const foundation = new FoundationShapes(mesh);
    geometry.ask(rules.minTetQuality, rules.minTriangleTwist > -1);
    foundation.ask(rules.minTetQuality, rules.minTriangleTwist > -1);
    const check = new RuleCheck(rules);
    const notes = access.read(CellNote.notes);
    const isOnShortEdge = access.read(PointNote.isOnShortEdge);
    const poorFaces = access.append(PoorFace.face);
    const poorRules = access.append(PoorFace.rules);
    const poorPositions = access.append(PoorFace.position);
    const { faces } = geometry;
    const leans = access.write(FaceQuality.oneMinusCosine);
    const skewnesses = access.write(FaceQuality.skewness);

    /** These are the least cosine, the greatest skewness, the least area and the summed cosines of the chunk. */
    const figures = new Float64Array(4);

    const pairs = cyclics.map((cyclic) => new CyclicPair(mesh, cyclic));
    /** These are the shapes of the two cells that a cyclic face joins. */
    const coupledShapes = new Float64Array(8);

    function pairAt(face: number): CyclicPair | undefined {
      for (const pair of pairs)
        if (face >= pair.cyclic.startFace && face < pair.cyclic.startFace + pair.cyclic.faces) return pair;
      return undefined;
    }

    /** A cyclic face is measured like an internal one, against the cell behind its partner. */
    function measureAcross(face: number, pair: CyclicPair): number {
      const other = 4 * owner[pair.partnerOf(face)];
      coupledShapes.set(shapes.subarray(4 * owner[face], 4 * owner[face] + 4));
      coupledShapes.set([...pair.carry(face, vectorAt(shapes.subarray(other), 0)), shapes[other + 3]], 4);
      return geometry.measureShape(face, coupledShapes, 0, 4);
    }

    function usePoints(face: number): boolean {
      let isSimple = faceSize[face] >= 3;
      for (let start = faceStart[face], end = start + faceSize[face], at = start; at < end; at++) {
        const point = facePoint[at];
        isUsed[point] = 1;
        for (let earlier = start; earlier < at; earlier++) if (facePoint[earlier] === point) isSimple = false;
      }
      return isSimple;
    }

    /** Of the faces between two cells, each after the first is a double. */
    function isDouble(face: number): boolean {
      const start = mesh.cellStart[owner[face]];
      return repeatsNeighbour(mesh, start, mesh.cellFace.indexOf(face, start));
    }

    function meetsShortEdge(face: number): boolean {
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
        if (isOnShortEdge[facePoint[at]]) return true;
      return false;
    }

    function checkRules(face: number, at: number): void {
      const isInternal = neighbour[face] >= 0;
      const noted = notes[owner[face]] | (isInternal ? notes[neighbour[face]] : 0);
      let bits = check.breaches(geometry, at, isInternal);
      if (bits === 0 && (noted & STRONGLY_WARPED || (noted & SLIGHTLY_WARPED && check.isNearLimit(geometry)))) {
        bits = check.breaches(foundation, foundation.measureWithCells(face), isInternal);
        if (bits !== 0) bits |= BY_FOUNDATION;
      }
      if (noted & LOW_DETERMINANT) bits |= DETERMINANT;
      if (rules.minEdgeLength > 0 && meetsShortEdge(face)) bits |= EDGE_LENGTH;
      if (noted & HAS_DOUBLE_FACE && isDouble(face)) bits |= DOUBLE_FACE;
      if (bits === 0) return;
      poorFaces.push(face);
      poorRules.push(bits);
      for (let axis = 0, centre = geometry.measureFace(face); axis < 3; axis++)
        poorPositions.push(faces[centre + axis]);
    }

    function checkFace(face: number, at: number, pair?: CyclicPair): void {
      if (!usePoints(face)) report('face with a repeated point or fewer than three', faces, at);
      if (!(faces[at + AREA] > 1e-300)) report('face with no area', faces, at);
      if (geometry.pyramidCosine < 0) report('face with an inverted pyramid', faces, at);
      if (geometry.skewness > 4) report('face with a skewness over 4', faces, at);
      leans[face] = 1 - geometry.orthogonality;
      skewnesses[face] = geometry.skewness;
      figures[1] = Math.max(figures[1], geometry.skewness);
      figures[2] = Math.min(figures[2], faces[at + AREA]);
      // Each pair of cyclic faces counts once.
      if (pair ? pair.partnerOf(face) < face : neighbour[face] < 0) return;
      if (!pair && owner[face] >= neighbour[face]) report('face out of upper-triangular order', faces, at);
      if (geometry.orthogonality <= 1e-15) report('face with a non-orthogonality over 90°', faces, at);
      else if (geometry.orthogonality < SEVERE_COSINE) report('face with a non-orthogonality over 70°', faces, at);
      figures[0] = Math.min(figures[0], geometry.orthogonality);
      figures[3] += geometry.orthogonality;
    }

    return (begin, end) => {
      figures.set([1, 0, Infinity, 0]);
      for (let face = begin; face < end; face++) {
        const at = geometry.measureShape(face, shapes, 4 * owner[face], 4 * neighbour[face]);
        const pair = neighbour[face] < 0 ? pairAt(face) : undefined;
        if (!pair) checkFace(face, at);
        checkRules(face, at);
        if (pair) checkFace(face, measureAcross(face, pair), pair);
      }
      const [minCosine, maxSkewness, minArea, cosineSum] = figures;
      access.append(FaceFigures.cosineSum).push(cosineSum);
      access.append(FaceFigures.minCosine).push(minCosine);
      access.append(FaceFigures.maxSkewness).push(maxSkewness);
      access.append(FaceFigures.minArea).push(minArea);
    };
  },
};

/** Marks the ends of each edge under minEdgeLength, since checkMesh counts every face that has such a point. */
export const markShortEdges: System<number> = {
  module: import.meta.url,
  name: 'markShortEdges',
  over: Face,
  chunkSize: 16384,
  reads: MESH,
  writes: [PointNote.isOnShortEdge],
  prepare(access, minEdgeLength) {
    const { position, faceStart, faceSize, facePoint } = meshView(access);
    const isOnShortEdge = access.write(PointNote.isOnShortEdge);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const last = faceStart[face] + faceSize[face] - 1;
        for (let at = faceStart[face], from = facePoint[last]; at <= last; from = facePoint[at++]) {
          const to = facePoint[at];
          let squared = 0;
          for (let axis = 0; axis < 3; axis++) squared += (position[3 * to + axis] - position[3 * from + axis]) ** 2;
          if (squared < minEdgeLength * minEdgeLength) isOnShortEdge[from] = isOnShortEdge[to] = 1;
        }
      }
    };
  },
};
