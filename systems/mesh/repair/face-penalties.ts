// This file scores how poor each face is.
import { Cell, isWall, PINNED, Point } from '../../../components/mesh.js';
import { Ghost } from '../../../components/repair.js';
import { Leaf, Node } from '../../../components/tree.js';
import { lesser, type int } from '../../../kernels/basic/subset.js';
import { cosDegrees } from '../../../kernels/basic/vector.js';
import { FaceShapes } from '../../../kernels/geometry/face-shapes.js';
import { boxExtent, periodicAxesOf, type Grid } from '../../../kernels/geometry/grid.js';
import { AREA, FAN_AREA } from '../../../kernels/geometry/measured-faces.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { CHECK_MESH_RULES, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import { FoundationShapes, SLIGHT_WARP, STRONG_WARP } from '../../../kernels/geometry/rule-check.js';
import { SoundFaces } from '../../../kernels/geometry/sound-faces.js';
import type { SceneEntity } from '../../scene.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';
import { isPeriodic } from '../../pair-faces.js';

/** This is what every repair needs to know. */
export interface RepairPlan {
  readonly grid: Grid;
  readonly rules: QualityRules;
  /** For a projection, this is the geometry that is not triangles. */
  readonly entities?: readonly SceneEntity[];
  /** It is true if the world's surface holds interfaces, whose triangles may face either way. */
  readonly hasInterfaces?: boolean;
  /** It is true if one of them will slide. */
  readonly isSliding?: boolean;
  /** If it is true, cells that are valid are edited only if an interface has just crossed them. */
  readonly isAtInterfaces?: boolean;
  /** This is the thinnest first layer that was asked for. */
  readonly firstLayer?: number;
  /** While there are prisms, this is the first layer of each patch, or 0 if it follows the cells. */
  readonly firstLayers?: readonly number[];
  /**
   * It is true if the limits must hold about the OpenFOAM Foundation's face centres too. That is slow, so only the last
   * steps ask for it.
   */
  readonly usesBothCentres?: boolean;
}

/** A penalty this large breaks a limit. The limits are a little inside the rules, since OpenFOAM rounds differently. */
export const INVALID = 100;

/**
 * Each figure has a limit, and a good value at which its penalty starts. A good non-orthogonality is this many degrees
 * inside the rule.
 */
const GOOD_ANGLE_MARGIN = 15;
/** The limit on an angle is this many degrees inside its rule. */
const ANGLE_MARGIN = 0.3;
/** A good concave angle is this many degrees inside its rule. */
const GOOD_CONCAVE_MARGIN = 35;
/** For the rules that are ratios, the good value is this multiple of the rule. */
export const GOOD_MULTIPLE = 2;
/** The limit is this multiple. */
const MIN_MULTIPLE = 1.02;
const GOOD_PYRAMID = 0.2;
const MIN_PYRAMID = 0.01;
const GOOD_TET_SHARE = 0.12;
const MIN_TET_SHARE = 0.002;
/** A good twist is this much over its rule. */
const GOOD_TWIST_MARGIN = 0.25;
/** The limit on a twist is this much over its rule. */
const TWIST_MARGIN = 0.005;
/**
 * Flatness is area over fan area. checkMesh does not test it, but a face that is folded over can pass all that it does
 * test.
 */
const GOOD_FLATNESS = 0.97;
const MIN_FLATNESS = 0.5;
/** minVol is held to at most this share of the cell's own volume, or a small model would lose all its cells. */
const MAX_VOLUME_SHARE = 1e-4;
/** For the same reason, the rules on areas and edges are held to at most this share of the cell's own size. */
const MAX_LENGTH_SHARE = 0.03;
/** A limit on volume that is under this share of a Cartesian cell or a prism is held in full. */
const REACHABLE_VOLUME_SHARE = 1e-3;
/** Nearer to a limit than this, a face is judged about the Foundation's centres too. */
const NEAR_LIMIT = 0.3;
const FAR_PAST = 100;

/** Plain checkMesh has a limit of its own, which holds on the boundary too. */
const skewnessLimit = (rule: number): number =>
  0.975 * Math.min(rule > 0 ? rule : Infinity, CHECK_MESH_RULES.maxInternalSkewness);

/** This class scores faces, and knows the size of the Cartesian cell that each cell came from. */
export class FacePenalties {
  readonly mesh: PolyhedralMesh;
  readonly geometry: FaceShapes;
  readonly sharpness: Uint8Array;
  readonly cellLeaf: Int32Array;
  readonly cellLayer: Uint8Array;
  readonly cellZone: Uint8Array;
  readonly leafNode: Int32Array;
  readonly nodeBox: Int32Array;
  /** The faces on these axes' sides have been matched. They may not change, and are scored as internal. */
  readonly periodicAxes: int;
  /** The smoother lowers each figure's excess, which is 0 at its good value and 1 at its limit, toward this target. */
  target = 0.6;
  /**
   * This is the objective of the last face or cell: the sum of the squares by which its excesses pass the target.
   * Unlike the penalty, it has no jump.
   */
  objective = 0.5;
  /** This count is the measure of work. */
  facesScored = 0.0;
  /** It is true if the last face is invalid only about the Foundation's centres. */
  isFoundationWorse = false;
  /** The smoother sets this while it finds the slopes of a face that is valid about those centres. */
  skipsFoundation = false;
  protected penalty = 0.5;
  protected worstExcess = 0.5;
  protected readonly grid: Grid;
  protected readonly rules: QualityRules;
  private readonly usesBothCentres: boolean;
  private readonly foundation: FoundationShapes;
  private readonly sound: SoundFaces;
  private readonly ghostFaces: Int32Array;
  private readonly ghostShapes: Float64Array;
  /** It holds the shapes of a cell and of its ghost. */
  protected readonly coupled = new Float64Array(8);
  private readonly goodCosine: number;
  private readonly leastCosine: number;
  private readonly goodConcaveCosine: number;
  private readonly leastConcaveCosine: number;
  private readonly mostInternalSkewness: number;
  private readonly mostBoundarySkewness: number;

  constructor(world: Reader, { grid, rules, usesBothCentres = false }: RepairPlan) {
    this.periodicAxes = periodicAxesOf(grid);
    this.ghostFaces = world.read(Ghost.face);
    this.ghostShapes = world.read(Ghost.shape);
    this.grid = grid;
    this.rules = rules;
    this.usesBothCentres = usesBothCentres;
    const angle = Math.min(rules.maxNonOrtho, CHECK_MESH_RULES.maxNonOrtho);
    this.goodCosine = cosDegrees(Math.max(angle / 2, angle - GOOD_ANGLE_MARGIN));
    this.leastCosine = cosDegrees(Math.max(0.99 * angle, angle - ANGLE_MARGIN));
    this.goodConcaveCosine = cosDegrees(Math.max(rules.maxConcave / 2, rules.maxConcave - GOOD_CONCAVE_MARGIN));
    this.leastConcaveCosine = cosDegrees(Math.max(0.99 * rules.maxConcave, rules.maxConcave - ANGLE_MARGIN));
    this.mostInternalSkewness = skewnessLimit(rules.maxInternalSkewness);
    this.mostBoundarySkewness = skewnessLimit(rules.maxBoundarySkewness);
    this.mesh = meshView(world);
    this.geometry = new FaceShapes(this.mesh);
    this.foundation = new FoundationShapes(this.mesh);
    const skewness = Math.min(this.mostInternalSkewness, this.mostBoundarySkewness) / 2;
    this.sound = new SoundFaces(this.mesh, rules, { cosine: this.goodCosine, skewness, multiple: GOOD_MULTIPLE });
    this.geometry.ask(GOOD_MULTIPLE * rules.minTetQuality, rules.minTriangleTwist > -1);
    this.foundation.ask(GOOD_MULTIPLE * rules.minTetQuality, rules.minTriangleTwist > -1);
    this.sharpness = world.read(Point.sharpness);
    this.cellLeaf = world.read(Cell.leaf);
    this.cellZone = world.read(Cell.zone);
    this.cellLayer = world.read(Cell.layer);
    this.leafNode = world.read(Leaf.node);
    this.nodeBox = world.read(Node.box);
  }

  /** Returns the shortest side of the cell's Cartesian cell: the unit of every length in a repair. */
  sizeOf(cell: int): number {
    const at = 6 * this.leafNode[this.cellLeaf[cell]];
    return lesser(
      boxExtent(this.grid, this.nodeBox, at, 0),
      lesser(boxExtent(this.grid, this.nodeBox, at, 1), boxExtent(this.grid, this.nodeBox, at, 2)),
    );
  }

  /** Returns the size of the cell's Cartesian cell along the unit vector at `normals[from]`. */
  depthOf(cell: int, normals: Float64Array, from: int): number {
    const at = 6 * this.leafNode[this.cellLeaf[cell]];
    let sum = 0.0;
    for (let axis = 0; axis < 3; axis++)
      sum += (normals[from + axis] / boxExtent(this.grid, this.nodeBox, at, axis)) ** 2;
    return 1 / Math.sqrt(sum);
  }

  leafVolume(cell: int): number {
    const at = 6 * this.leafNode[this.cellLeaf[cell]];
    return (
      boxExtent(this.grid, this.nodeBox, at, 0) *
      boxExtent(this.grid, this.nodeBox, at, 1) *
      boxExtent(this.grid, this.nodeBox, at, 2)
    );
  }

  /** A face that was poor a moment ago is spared the quick test, unless it `mayBeSound`. */
  ofFace(face: int, shapes: Float64Array, mayBeSound = true): number {
    const { geometry, foundation, mesh } = this;
    const own = 4 * mesh.owner[face];
    this.facesScored++;
    this.isFoundationWorse = false;
    if (this.periodicAxes !== 0 && this.loadGhost(face, shapes)) {
      this.scoreFace(geometry, face, geometry.measureShape(face, this.coupled, 0, 4), shapes[own + 3], true);
      return this.penalty;
    }
    const isInternal = mesh.neighbour[face] >= 0;
    if (mayBeSound && this.sound.isSound(face, shapes)) this.penalty = this.objective = this.worstExcess = 0;
    else
      this.scoreFace(
        geometry,
        face,
        geometry.measureShape(face, shapes, own, 4 * mesh.neighbour[face]),
        shapes[own + 3],
        isInternal,
      );
    if (!this.usesBothCentres || this.skipsFoundation || this.worstExcess >= 1) return this.penalty;
    const warp = foundation.warpOfCells(face, geometry);
    if (warp <= (this.worstExcess > NEAR_LIMIT ? SLIGHT_WARP : STRONG_WARP)) return this.penalty;
    const { penalty, objective } = this;
    this.scoreFace(foundation, face, foundation.measureWithCells(face), shapes[own + 3], isInternal);
    this.isFoundationWorse = this.worstExcess >= 1;
    if (this.isFoundationWorse) return this.penalty;
    this.objective = objective;
    return penalty;
  }

  /** Returns whether it is a wall face that is to be joined to another. Its skewness as a wall then means nothing. */
  isPinned(face: int): boolean {
    const { neighbour, faceStart, faceSize, facePoint } = this.mesh;
    if (!isWall(neighbour[face])) return false;
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      if (this.sharpness[facePoint[at]] < PINNED) return false;
    return faceSize[face] > 0;
  }

  /** Returns false if the face has no ghost. */
  protected loadGhost(face: int, shapes: Float64Array): boolean {
    const { ghostFaces, ghostShapes, coupled, mesh } = this;
    if (!isPeriodic(mesh.neighbour[face], this.periodicAxes)) return false;
    let row = 0;
    for (let end = ghostFaces.length; row < end;) {
      const middle = (row + end) >> 1;
      if (ghostFaces[middle] < face) row = middle + 1;
      else end = middle;
    }
    if (row === ghostFaces.length || ghostFaces[row] !== face || ghostShapes[4 * row + 3] === 0) return false;
    for (let part = 0; part < 4; part++) {
      coupled[part] = shapes[4 * mesh.owner[face] + part];
      coupled[4 + part] = ghostShapes[4 * row + part];
    }
    return true;
  }

  private scoreFace(shapes: FaceShapes, face: int, at: int, volume: number, isInternal: boolean): void {
    const { rules } = this;
    const area = shapes.faces[at + AREA];
    this.penalty = this.objective = this.worstExcess = 0;
    if (!(area > 1e-6 * shapes.reach * shapes.reach)) {
      this.add(Infinity, 1);
      return;
    }
    // Most figures are good, and each is tested here so that it costs no call.
    if (!(shapes.orthogonality >= this.goodCosine))
      this.add((this.goodCosine - shapes.orthogonality) / (this.goodCosine - this.leastCosine), 2);
    const mostSkewness = isInternal ? this.mostInternalSkewness : this.mostBoundarySkewness;
    // Skewness has no bound, so past the limit its inverse is used.
    if (2 * shapes.skewness > mostSkewness && !this.isPinned(face))
      this.add(
        shapes.skewness > mostSkewness
          ? 3 - (2 * mostSkewness) / shapes.skewness
          : (2 * shapes.skewness) / mostSkewness - 1,
        2,
      );
    if (shapes.pyramidShare < GOOD_PYRAMID)
      this.add((GOOD_PYRAMID - shapes.pyramidShare) / (GOOD_PYRAMID - MIN_PYRAMID), 1);
    const flatness = area / shapes.faces[at + FAN_AREA];
    if (flatness < GOOD_FLATNESS) this.add((GOOD_FLATNESS - flatness) / (GOOD_FLATNESS - MIN_FLATNESS), 2);
    if (rules.minTetQuality <= 0) {
      if (flatness < 0.9999 && shapes.crossesItself(face)) this.add(1, 1);
    } else if (shapes.hasPoorTet || shapes.tetShare < GOOD_TET_SHARE) {
      const excess = (GOOD_TET_SHARE - shapes.tetShare) / (GOOD_TET_SHARE - MIN_TET_SHARE);
      this.add(shapes.hasPoorTet ? Math.max(1, excess) : excess, 1);
    }
    if (shapes.concaveCosine < this.goodConcaveCosine && rules.maxConcave <= 90)
      this.add((this.goodConcaveCosine - shapes.concaveCosine) / (this.goodConcaveCosine - this.leastConcaveCosine), 1);
    if (shapes.twist < rules.minTwist + GOOD_TWIST_MARGIN) this.addTwist(shapes.twist, rules.minTwist);
    if (rules.minTriangleTwist > -1) this.addTwist(shapes.triangleTwist, rules.minTriangleTwist);
    if (isInternal && shapes.weight < GOOD_MULTIPLE * rules.minFaceWeight)
      this.addRatio(shapes.weight, rules.minFaceWeight);
    if (shapes.volumeRatio < GOOD_MULTIPLE * rules.minVolRatio) this.addRatio(shapes.volumeRatio, rules.minVolRatio);
    if (shapes.pyramidVolume > 0 && shapes.pyramidVolume < GOOD_MULTIPLE * rules.minVol)
      this.addRatio(shapes.pyramidVolume, this.leastPyramid(face, volume));
    if (rules.minArea > 0) this.addRatio(area, Math.min(rules.minArea, (MAX_LENGTH_SHARE * shapes.reach) ** 2));
    if (rules.minEdgeLength > 0)
      this.addRatio(shapes.shortestEdge, Math.min(rules.minEdgeLength, MAX_LENGTH_SHARE * shapes.reach));
  }

  private leastPyramid(face: int, volume: number): number {
    const { minVol } = this.rules;
    const owner = this.mesh.owner[face];
    const isInReach = minVol <= REACHABLE_VOLUME_SHARE * (this.cellLayer[owner] > 0 ? volume : this.leafVolume(owner));
    return isInReach ? minVol : Math.min(minVol, MAX_VOLUME_SHARE * volume);
  }

  /**
   * The penalty is 0 up to the good value and `weight` at the limit. From there it is INVALID and rising, so that a
   * search can tell bad from worse.
   */
  protected add(excess: number, weight: number): void {
    if (excess <= 0) return;
    // A figure that is not a number counts as far past its limit.
    const bounded = excess < FAR_PAST ? excess : FAR_PAST;
    this.penalty += bounded < 1 ? weight * bounded * bounded : INVALID * (2 - 1 / bounded);
    if (bounded > this.target) this.objective += (bounded - this.target) * (bounded - this.target);
    if (bounded > this.worstExcess) this.worstExcess = bounded;
  }

  protected addRatio(value: number, rule: number): void {
    if (rule > 0 && !(value >= GOOD_MULTIPLE * rule))
      this.add((GOOD_MULTIPLE - Math.max(0, value) / rule) / (GOOD_MULTIPLE - MIN_MULTIPLE), 1);
  }

  private addTwist(twist: number, rule: number): void {
    if (rule > -1) this.add((rule + GOOD_TWIST_MARGIN - twist) / (GOOD_TWIST_MARGIN - TWIST_MARGIN), 1);
  }
}
