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
import type { int } from '../../../kernels/basic/subset.js';
import { cosDegrees } from '../../../kernels/basic/vector.js';
import { CyclicPair, type Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import { FaceShapes } from '../../../kernels/geometry/face-shapes.js';
import { AREA } from '../../../kernels/geometry/measured-faces.js';
import { repeatsNeighbour, type PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { QualityRules } from '../../../kernels/geometry/quality-rules.js';
import {
  bitOfRule,
  BY_FOUNDATION,
  DOUBLE_FACE,
  FoundationShapes,
  RuleCheck,
} from '../../../kernels/geometry/rule-check.js';
import type { Access, CompiledSystem, Reader } from '../../system.js';
import { centreOf, meshView } from '../../views.js';
import { FaultAppender } from './breaches.js';

const SEVERE_COSINE = cosDegrees(70);
const DETERMINANT = bitOfRule('minDeterminant');
const EDGE_LENGTH = bitOfRule('minEdgeLength');

/** Each face of a cyclic patch has in `shapes` its own cell's centre and volume, and then those of the cell behind its partner. */
export interface CoupledPatch {
  readonly startFace: int;
  readonly neighbourStart: int;
  readonly shapes: Float64Array;
}

interface FaceChecks {
  readonly rules: QualityRules;
  readonly coupled: readonly CoupledPatch[];
}

/** The cells must have been measured. */
export function couplePatch(world: Reader, cyclic: Cyclic): CoupledPatch {
  const { startFace, neighbourStart, faces } = cyclic;
  const mesh = meshView(world);
  const cellShapes = world.read(Cell.shape);
  const pair = new CyclicPair(mesh, cyclic);
  const shapes = new Float64Array(8 * faces);
  for (let face = startFace; face < startFace + faces; face++) {
    const own = mesh.owner[face];
    const other = mesh.owner[pair.partnerOf(face)];
    shapes.set(
      [
        ...centreOf(cellShapes, own),
        cellShapes[4 * own + 3],
        ...pair.carry(face, centreOf(cellShapes, other)),
        cellShapes[4 * other + 3],
      ],
      8 * (face - startFace),
    );
  }
  return { startFace, neighbourStart, shapes };
}

export const checkFaces: CompiledSystem<FaceChecks> = {
  module: import.meta.url,
  name: 'checkFaces',
  over: Face,
  chunkSize: 16384,
  reads: [...MESH, Cell.shape, CellNote.notes, PointNote.isOnShortEdge],
  writes: [PointUse.isUsed, ...columnsOf(FaceQuality)],
  fills: columnsOf(FaceQuality),
  appends: columnsOf(FaceFigures, Fault, PoorFace),
  run(access, begin, end, { rules, coupled }) {
    const checker = new FaceChecker(access, rules);
    const shapes = access.read(Cell.shape);
    const { mesh, geometry } = checker;
    const { owner, neighbour } = mesh;
    for (let face = begin; face < end; face++) {
      const at = geometry.measureShape(face, shapes, 4 * owner[face], 4 * neighbour[face]);
      const patch = neighbour[face] < 0 ? patchAt(coupled, face) : undefined;
      if (!patch) checker.checkFace(face, at, neighbour[face] >= 0);
      checker.checkRules(face, at);
      if (!patch) continue;
      // A cyclic face is measured like an internal one, and each pair of them counts once.
      const own = 8 * (face - patch.startFace);
      checker.checkFace(
        face,
        geometry.measureShape(face, patch.shapes, own, own + 4),
        patch.neighbourStart >= patch.startFace,
      );
    }
    access.append(FaceFigures.cosineSum).push(checker.cosineSum);
    access.append(FaceFigures.minCosine).push(checker.minCosine);
    access.append(FaceFigures.maxSkewness).push(checker.maxSkewness);
    access.append(FaceFigures.minArea).push(checker.minArea);
  },
};

function patchAt(coupled: readonly CoupledPatch[], face: int): CoupledPatch | undefined {
  for (const patch of coupled)
    if (face >= patch.startFace && face < patch.startFace + (patch.shapes.length >> 3)) return patch;
  return undefined;
}

/** This class judges each face that its `geometry` has just measured, and keeps the figures of a chunk. */
class FaceChecker {
  readonly mesh: PolyhedralMesh;
  readonly geometry: FaceShapes;
  minCosine = 1.0;
  maxSkewness = 0.0;
  minArea = Infinity;
  cosineSum = 0.0;
  private readonly foundation: FoundationShapes;
  private readonly check: RuleCheck;
  private readonly faults: FaultAppender;
  private readonly notes: Uint8Array;
  private readonly isUsed: Uint8Array;
  private readonly leans: Float32Array;
  private readonly skewnesses: Float32Array;

  constructor(
    private readonly access: Access,
    private readonly rules: QualityRules,
  ) {
    const mesh = meshView(access);
    this.mesh = mesh;
    this.geometry = new FaceShapes(mesh);
    this.foundation = new FoundationShapes(mesh);
    this.check = new RuleCheck(rules);
    this.faults = new FaultAppender(access);
    this.notes = access.read(CellNote.notes);
    this.isUsed = access.write(PointUse.isUsed);
    this.leans = access.write(FaceQuality.oneMinusCosine);
    this.skewnesses = access.write(FaceQuality.skewness);
    this.geometry.ask(rules.minTetQuality, rules.minTriangleTwist > -1);
    this.foundation.ask(rules.minTetQuality, rules.minTriangleTwist > -1);
  }

  /** A face `isLink` if it counts as joining two cells. */
  checkFace(face: int, at: int, isLink: boolean): void {
    const { geometry, faults } = this;
    const { faces, orthogonality, skewness } = geometry;
    if (!this.usePoints(face)) faults.report('face with a repeated point or fewer than three', faces, at);
    if (!(faces[at + AREA] > 1e-300)) faults.report('face with no area', faces, at);
    if (geometry.pyramidCosine < 0) faults.report('face with an inverted pyramid', faces, at);
    if (skewness > 4) faults.report('face with a skewness over 4', faces, at);
    this.leans[face] = 1 - orthogonality;
    this.skewnesses[face] = skewness;
    this.maxSkewness = Math.max(this.maxSkewness, skewness);
    this.minArea = Math.min(this.minArea, faces[at + AREA]);
    if (!isLink) return;
    const other = this.mesh.neighbour[face];
    if (other >= 0 && this.mesh.owner[face] >= other) faults.report('face out of upper-triangular order', faces, at);
    if (orthogonality <= 1e-15) faults.report('face with a non-orthogonality over 90°', faces, at);
    else if (orthogonality < SEVERE_COSINE) faults.report('face with a non-orthogonality over 70°', faces, at);
    this.minCosine = Math.min(this.minCosine, orthogonality);
    this.cosineSum += orthogonality;
  }

  checkRules(face: int, at: int): void {
    const { geometry, foundation, check, notes, access } = this;
    const { owner, neighbour } = this.mesh;
    const isInternal = neighbour[face] >= 0;
    const noted = notes[owner[face]] | (isInternal ? notes[neighbour[face]] : 0);
    let bits = check.breaches(geometry, at, isInternal);
    if (bits === 0 && (noted & STRONGLY_WARPED || (noted & SLIGHTLY_WARPED && check.isNearLimit(geometry)))) {
      bits = check.breaches(foundation, foundation.measureWithCells(face), isInternal);
      if (bits !== 0) bits |= BY_FOUNDATION;
    }
    if (noted & LOW_DETERMINANT) bits |= DETERMINANT;
    if (this.rules.minEdgeLength > 0 && this.meetsShortEdge(face)) bits |= EDGE_LENGTH;
    if (noted & HAS_DOUBLE_FACE && this.isDouble(face)) bits |= DOUBLE_FACE;
    if (bits === 0) return;
    access.append(PoorFace.face).push(face);
    access.append(PoorFace.rules).push(bits);
    const positions = access.append(PoorFace.position);
    for (let axis = 0, centre = geometry.measureFace(face); axis < 3; axis++)
      positions.push(geometry.faces[centre + axis]);
  }

  private usePoints(face: int): boolean {
    const { faceStart, faceSize, facePoint } = this.mesh;
    const { isUsed } = this;
    let isSimple = faceSize[face] >= 3;
    for (let start = faceStart[face], end = start + faceSize[face], at = start; at < end; at++) {
      const point = facePoint[at];
      // A write that changes nothing would still take the cache line from the other threads.
      if (!isUsed[point]) isUsed[point] = 1;
      for (let earlier = start; earlier < at; earlier++) if (facePoint[earlier] === point) isSimple = false;
    }
    return isSimple;
  }

  /** Of the faces between two cells, each after the first is a double. */
  private isDouble(face: int): boolean {
    const { mesh } = this;
    const start = mesh.cellStart[mesh.owner[face]];
    return repeatsNeighbour(mesh, start, mesh.cellFace.indexOf(face, start));
  }

  private meetsShortEdge(face: int): boolean {
    const { faceStart, faceSize, facePoint } = this.mesh;
    const isOnShortEdge = this.access.read(PointNote.isOnShortEdge);
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      if (isOnShortEdge[facePoint[at]]) return true;
    return false;
  }
}

/** Marks the ends of each edge under minEdgeLength, since checkMesh counts every face that has such a point. */
export const markShortEdges: CompiledSystem<number> = {
  module: import.meta.url,
  name: 'markShortEdges',
  over: Face,
  chunkSize: 16384,
  reads: MESH,
  writes: [PointNote.isOnShortEdge],
  run(access, begin, end, minEdgeLength) {
    const { position, faceStart, faceSize, facePoint } = meshView(access);
    const isOnShortEdge = access.write(PointNote.isOnShortEdge);
    for (let face = begin; face < end; face++) {
      const last = faceStart[face] + faceSize[face] - 1;
      for (let at = faceStart[face], from = facePoint[last]; at <= last; from = facePoint[at++]) {
        const to = facePoint[at];
        let squared = 0.0;
        for (let axis = 0; axis < 3; axis++) squared += (position[3 * to + axis] - position[3 * from + axis]) ** 2;
        if (squared < minEdgeLength * minEdgeLength) isOnShortEdge[from] = isOnShortEdge[to] = 1;
      }
    }
  },
};
