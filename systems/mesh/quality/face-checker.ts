// This file judges one face as checkMesh does, and against the rules of meshQualityDict.
import { Cell } from '../../../components/mesh.js';
import {
  CellNote,
  FaceQuality,
  HAS_DOUBLE_FACE,
  LOW_DETERMINANT,
  PLAIN_BOX,
  PointNote,
  PointUse,
  PoorFace,
  SLIGHTLY_WARPED,
  STRONGLY_WARPED,
} from '../../../components/quality.js';
import type { int } from '../../../kernels/basic/subset.js';
import { cosDegrees } from '../../../kernels/basic/vector.js';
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
import type { Access } from '../../system.js';
import { meshView } from '../../views.js';
import { FaultAppender } from './breaches.js';
import { SquareFaces } from './square-faces.js';

const SEVERE_COSINE = cosDegrees(70);
const DETERMINANT = bitOfRule('minDeterminant');
const EDGE_LENGTH = bitOfRule('minEdgeLength');

/** This class judges each face that its `geometry` has just measured, and keeps the figures of a chunk. */
export class FaceChecker {
  readonly mesh: PolyhedralMesh;
  readonly geometry: FaceShapes;
  minCosine = 1.0;
  maxSkewness = 0.0;
  minArea = Infinity;
  cosineSum = 0.0;
  private readonly foundation: FoundationShapes;
  private readonly squares: SquareFaces;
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
    this.squares = new SquareFaces(mesh, access.read(Cell.shape), rules);
    this.check = new RuleCheck(rules);
    this.faults = new FaultAppender(access);
    this.notes = access.read(CellNote.notes);
    this.isUsed = access.write(PointUse.isUsed);
    this.leans = access.write(FaceQuality.oneMinusCosine);
    this.skewnesses = access.write(FaceQuality.skewness);
    this.geometry.ask(rules.minTetQuality, rules.minTriangleTwist > -1);
    this.foundation.ask(rules.minTetQuality, rules.minTriangleTwist > -1);
  }

  /** Records a face that has no fault by the quick test, and returns false for any other. */
  passesAsSquare(face: int): boolean {
    const { notes, squares } = this;
    const own = this.mesh.owner[face];
    const other = this.mesh.neighbour[face];
    if (other <= own || ((notes[own] | notes[other]) & ~PLAIN_BOX) !== 0) return false;
    if (!((notes[own] & notes[other]) !== 0 ? squares.passesBetweenBoxes(own, other) : squares.passes(face)))
      return false;
    const { faceStart, facePoint } = this.mesh;
    for (let at = faceStart[face], end = at + 4; at < end; at++) this.usePoint(facePoint[at]);
    this.leans[face] = 0;
    this.skewnesses[face] = 0;
    if (squares.squaredArea < this.minArea ** 2) this.minArea = Math.sqrt(squares.squaredArea);
    this.cosineSum += 1;
    return true;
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

  /** A write that changed nothing would still take the cache line from the other threads. */
  private usePoint(point: int): void {
    if (!this.isUsed[point]) this.isUsed[point] = 1;
  }

  private usePoints(face: int): boolean {
    const { faceStart, faceSize, facePoint } = this.mesh;
    let isSimple = faceSize[face] >= 3;
    for (let start = faceStart[face], end = start + faceSize[face], at = start; at < end; at++) {
      const point = facePoint[at];
      this.usePoint(point);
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
