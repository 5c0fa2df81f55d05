// This file finds which rules of meshQualityDict a face breaks.
import { greater, type int } from '../basic/subset.js';
import { cosDegrees } from '../basic/vector.js';
import { FaceShapes } from './face-shapes.js';
import { AREA, FAN_AREA } from './measured-faces.js';
import type { PolyhedralMesh } from './polyhedra.js';
import { RULE_KEYS, type QualityRules } from './quality-rules.js';

/** A face's breaches are a set of bits: one for each of `RULE_KEYS`, and then these two. */
export const DOUBLE_FACE = 1 << RULE_KEYS.length;
/** The other bits of this face hold only with the face centres of the OpenFOAM Foundation's releases. */
export const BY_FOUNDATION = DOUBLE_FACE << 1;

export const bitOfRule = (key: keyof QualityRules): int => 1 << RULE_KEYS.indexOf(key);

const NON_ORTHO = bitOfRule('maxNonOrtho');
const BOUNDARY_SKEWNESS = bitOfRule('maxBoundarySkewness');
const INTERNAL_SKEWNESS = bitOfRule('maxInternalSkewness');
const CONCAVE = bitOfRule('maxConcave');
const VOLUME = bitOfRule('minVol');
const TET_QUALITY = bitOfRule('minTetQuality');
const FACE_AREA = bitOfRule('minArea');
const TWIST = bitOfRule('minTwist');
const WEIGHT = bitOfRule('minFaceWeight');
const VOLUME_RATIO = bitOfRule('minVolRatio');
const TRIANGLE_TWIST = bitOfRule('minTriangleTwist');
const EDGE_LENGTH = bitOfRule('minEdgeLength');

/**
 * The two definitions of a face's centre differ by about the share by which its fan's area exceeds its own. Beyond this
 * share, they can change the verdict on a face that is near a limit.
 */
export const SLIGHT_WARP = 1e-4;
/** Beyond this share, they can change the verdict on any face. */
export const STRONG_WARP = 0.03;

/** Cells are kept by their low bits, so that each is measured once for all its faces. */
const KEPT_CELLS = 1024;
/** Each slot has its cell, and the revisions of the mesh at which its warp and its shape were found. */
const KEPT = new Int32Array(3 * KEPT_CELLS);
const WARPS = new Float64Array(KEPT_CELLS);
const SHAPES = new Float64Array(4 * KEPT_CELLS);
const OF_WARP = 1;
const OF_SHAPE = 2;

/**
 * This class measures faces about the Foundation's centres, which no column holds. It is for the few faces that need
 * it.
 */
export class FoundationShapes extends FaceShapes {
  private readonly pair = new Float64Array(8);

  constructor(mesh: PolyhedralMesh) {
    super(mesh, [], true);
  }

  /** Returns the larger `warp` of the face's cells. It is the same about either centre, and `plain` has their faces at hand. */
  warpOfCells(face: int, plain: FaceShapes): number {
    const { owner, neighbour } = this.mesh;
    const warp = this.warpOf(owner[face], plain);
    return neighbour[face] < 0 ? warp : Math.max(warp, this.warpOf(neighbour[face], plain));
  }

  measureWithCells(face: int): int {
    const { owner, neighbour } = this.mesh;
    this.loadCell(owner[face], 0);
    if (neighbour[face] >= 0) this.loadCell(neighbour[face], 4);
    return this.measureShape(face, this.pair, 0, neighbour[face] < 0 ? -1 : 4);
  }

  private warpOf(cell: int, plain: FaceShapes): number {
    const slot = cell & (KEPT_CELLS - 1);
    if (this.isKept(cell, OF_WARP)) return WARPS[slot];
    const { cellStart, cellSize, cellFace } = this.mesh;
    let warp = 1.0;
    for (let link = cellStart[cell], end = link + cellSize[cell]; link < end; link++) {
      const at = plain.measureFace(cellFace[link]);
      warp = greater(plain.faces[at + FAN_AREA] / plain.faces[at + AREA], warp);
    }
    WARPS[slot] = warp - 1;
    return warp - 1;
  }

  private loadCell(cell: int, to: int): void {
    const at = 4 * (cell & (KEPT_CELLS - 1));
    if (!this.isKept(cell, OF_SHAPE)) {
      this.measureCentre(cell);
      SHAPES.set(this.shape, at);
    }
    for (let part = 0; part < 4; part++) this.pair[to + part] = SHAPES[at + part];
  }

  /** Returns whether one figure of the cell is at hand. If it is not, the caller must set it. */
  private isKept(cell: int, figure: int): boolean {
    const at = 3 * (cell & (KEPT_CELLS - 1));
    const { revision } = this;
    if (KEPT[at] === cell && KEPT[at + figure] === revision) return true;
    if (KEPT[at] !== cell) KEPT[at + OF_WARP] = KEPT[at + OF_SHAPE] = ~revision;
    KEPT[at] = cell;
    KEPT[at + figure] = revision;
    return false;
  }
}

/** This class applies the rules of meshQualityDict that concern one face, as `checkMesh -meshQuality` does. */
export class RuleCheck {
  private readonly leastCosine: number;
  private readonly concaveSine: number;
  private readonly nearCosine: number;

  constructor(private readonly rules: QualityRules) {
    this.leastCosine = rules.maxNonOrtho < 180 ? cosDegrees(rules.maxNonOrtho) : -2;
    this.concaveSine = rules.maxConcave < 180 ? cosDegrees(90 - rules.maxConcave) : 2;
    this.nearCosine = cosDegrees(rules.maxNonOrtho - 10);
  }

  /** Returns the breaches of the face that `shapes` has just measured `at`. */
  breaches(shapes: FaceShapes, at: int, isInternal: boolean): int {
    const { rules } = this;
    let bits = 0;
    if (shapes.concaveSine > 0 && shapes.concaveSine >= this.concaveSine) bits |= CONCAVE;
    if (shapes.pyramidVolume < rules.minVol) bits |= VOLUME;
    if (shapes.hasPoorTet) bits |= TET_QUALITY;
    if (shapes.faces[at + AREA] < rules.minArea) bits |= FACE_AREA;
    if (shapes.twist < rules.minTwist && rules.minTwist > -1) bits |= TWIST;
    if (shapes.triangleTwist < rules.minTriangleTwist && rules.minTriangleTwist > -1) bits |= TRIANGLE_TWIST;
    if (shapes.shortestEdge < rules.minEdgeLength) bits |= EDGE_LENGTH;
    if (!isInternal) return isOver(shapes.skewness, rules.maxBoundarySkewness) ? bits | BOUNDARY_SKEWNESS : bits;
    if (shapes.orthogonality < this.leastCosine) bits |= NON_ORTHO;
    if (isOver(shapes.skewness, rules.maxInternalSkewness)) bits |= INTERNAL_SKEWNESS;
    if (Math.abs(shapes.weight) < rules.minFaceWeight) bits |= WEIGHT;
    if (shapes.volumeRatio < rules.minVolRatio) bits |= VOLUME_RATIO;
    return bits;
  }

  /** Returns whether a slight shift of the centres could take the face just measured past a limit. */
  isNearLimit(shapes: FaceShapes): boolean {
    const { rules } = this;
    return (
      shapes.orthogonality < this.nearCosine ||
      shapes.skewness > 0.7 * rules.maxInternalSkewness ||
      shapes.tetShare < 0.15 ||
      shapes.twist < rules.minTwist + 0.2 ||
      shapes.weight < 1.3 * rules.minFaceWeight ||
      shapes.volumeRatio < 1.3 * rules.minVolRatio
    );
  }
}

/** A negative limit turns the check off. */
const isOver = (skewness: number, limit: number): boolean => limit >= 0 && skewness > limit;
