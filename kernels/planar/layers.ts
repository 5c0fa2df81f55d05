// This file puts layers under a valid 2D mesh, the core. Wherever they make a poor cell they are thinned, which leads
// back toward the core, so the rounds end.
import { IdSet } from '../basic/id-set.js';
import { addOnce } from '../basic/lists.js';
import { closeScratch, openScratch, type int } from '../basic/subset.js';
import type { LayerSpec } from '../geometry/layer-stack.js';
import { Boundary, evenOutWall, type BoundaryEdge, type Outline } from './boundary.js';
import { Displacement } from './displacement.js';
import type { Polygons } from './polygons.js';
import { breachesOf, INVALID, penaltyOf } from './quality.js';
import {
  dropOuterLayers,
  endBeforeCorners,
  findLevels,
  limitSlopes,
  planStacks,
  type Stack,
  type Stacks,
} from './stacks.js';

/** checkMesh fails an aspect ratio over 1000. */
const MAX_LAYER_ASPECT = 950;
/** One round leaves this share of a stack. */
const THINNING = 0.75;
/** A stack is removed if its layers would be under this share of its first. */
const THINNEST = 0.2;
/** A stack is thinned to no less than this share of its plan for the sake of a cell that is poor but valid. */
const LEAST_FOR_RULES = 0.2;
/** After this many rounds, stacks at invalid cells are removed at once. */
const GENTLE_ROUNDS = 30;

/** The cells of the layers follow those of the core. */
export interface Layers {
  /** Each of them has its layer here, counted from 1 at the wall; or 0 if it is a wedge. */
  readonly layerOf: readonly int[];
  readonly stacks: readonly Stack[];
}

const layerCountOf = ({ height, wanted }: Stack): int => (height > 0 ? wanted.length : 0);

/** Returns a point of a stack that has been built. Level 0 is on the wall, and any past its layers is its top. */
export const pointAtLevel = (stack: Stack, level: int): int =>
  level < layerCountOf(stack) ? stack.firstPoint + level : stack.point;

/** Layers that are `forSolver` end before convex corners, and are not thinned for the sake of the quality rules. */
export function addLayers(mesh: Polygons, byPatch: readonly LayerSpec[], outline: Outline, forSolver: boolean): Layers {
  evenOutWall(mesh, byPatch, outline);
  const boundary = new Boundary(mesh, outline);
  const stacks = planStacks(mesh, boundary, byPatch);
  if (forSolver) endBeforeCorners(mesh, stacks);
  limitSlopes(stacks);
  const fitter = new LayerFitter(mesh, boundary, stacks, !forSolver);
  for (let round = 0; ; round++) {
    mesh.beginTrial();
    fitter.build(byPatch);
    const scratch = openScratch();
    const hasThinned = fitter.thin(round < GENTLE_ROUNDS);
    closeScratch(scratch);
    if (!hasThinned) break;
    mesh.undoTrial();
  }
  mesh.keepTrial();
  return { layerOf: fitter.layerOf, stacks: stacks.all };
}

/** This class builds the layers on the core, and thins the stacks at the cells that come out poor. */
class LayerFitter {
  /** Each cell of the layers has its layer, and the edge that it stands on. */
  readonly layerOf: int[] = [];
  private readonly baseOf: BoundaryEdge[] = [];
  private readonly displacement: Displacement;
  /** These are the core's coordinates and the stacks' heights before the first round. */
  private readonly coreXy: number[];
  private readonly planned: number[] = [];
  /** These cells of the core have a point in the band. Some of them broke a rule before they moved. */
  private readonly moved = new IdSet();
  private readonly wasPoor: boolean[] = [];

  constructor(
    private readonly mesh: Polygons,
    private readonly boundary: Boundary,
    private readonly stacks: Stacks,
    private readonly keepsRules: boolean,
  ) {
    this.displacement = new Displacement(mesh, stacks, boundary);
    this.coreXy = mesh.xy.slice();
    for (const { height } of stacks.all) this.planned.push(height);
    const cells: int[] = [];
    for (const { point } of this.displacement.band)
      for (const cell of mesh.cellsAt(point, cells))
        if (this.moved.add(cell)) this.wasPoor.push(keepsRules && breachesOf(mesh, cell) > 0);
  }

  /** Moves the core, and puts cells on each edge that has layers. The old points of the wall become the tops. */
  build(byPatch: readonly LayerSpec[]): void {
    const { mesh, coreXy } = this;
    const { moves } = this.displacement;
    this.displacement.relax();
    for (let part = 0; part < coreXy.length; part++) mesh.xy[part] = coreXy[part] + moves[part];
    const levels: number[] = [];
    for (const stack of this.stacks.all) {
      const { point, foot, height } = stack;
      if (!(height > 0)) continue;
      stack.firstPoint = mesh.pointCount;
      findLevels(stack, levels);
      for (const level of levels)
        mesh.addPoint(foot[0] + (level / height) * moves[2 * point], foot[1] + (level / height) * moves[2 * point + 1]);
    }
    this.layerOf.length = 0;
    this.baseOf.length = 0;
    const loop: int[] = [];
    for (const edge of this.boundary.edges) if (byPatch[edge.patch].layers > 0) this.buildOn(edge, loop);
  }

  private buildOn(edge: BoundaryEdge, loop: int[]): void {
    const a = this.stacks.at(edge.from)!;
    const b = this.stacks.at(edge.to)!;
    const count = Math.max(layerCountOf(a), layerCountOf(b));
    // Where the layers end they are one wedge, since thin triangles would break the rule on twist. So are a solver's where
    // some of them end, since its triangles would be thinner still.
    const shared = Math.min(layerCountOf(a), layerCountOf(b));
    const wedgeFrom = shared === 0 || !this.keepsRules ? shared : count;
    for (let low = 0, step = 1; low < count; low += step) {
      step = low === wedgeFrom ? count - low : 1;
      loop.length = 0;
      loop.push(pointAtLevel(a, low));
      for (let level = low; level <= low + step; level++) addOnce(loop, pointAtLevel(b, level));
      for (let level = low + step; level > low; level--) addOnce(loop, pointAtLevel(a, level));
      this.mesh.addCell(loop, this.mesh.leaves[edge.cell]);
      this.layerOf.push(step > 1 ? 0 : low + 1);
      this.baseOf.push(edge);
    }
  }

  /** Thins the stacks at invalid and poor cells, or removes those at invalid ones. Returns false if there are none. */
  thin(isGentle: boolean): boolean {
    const { stacks } = this;
    const atInvalid = new IdSet();
    const atPoor = new IdSet();
    this.findFaults(atInvalid, atPoor, this.keepsRules && isGentle);
    const chosen = this.standingNear(atInvalid);
    for (const point of atPoor.ids) {
      const place = stacks.placeOf(point);
      if (THINNING * stacks.all[place].height > LEAST_FOR_RULES * this.planned[place]) chosen.add(point);
    }
    if (chosen.ids.length === 0) return false;
    for (const point of chosen.ids) {
      const stack = stacks.at(point)!;
      const height = THINNING * stack.height;
      stack.height = isGentle && height > THINNEST * stack.wanted[0] * stack.wanted.length ? height : 0;
      if (stack.shortfall === 'quality') stack.shortfall = 'retreat';
    }
    limitSlopes(stacks);
    if (!this.keepsRules) dropOuterLayers(stacks);
    return true;
  }

  /** Gathers the points of the stacks that have moved or made an invalid cell, and those that have a poor one. */
  private findFaults(atInvalid: IdSet, atPoor: IdSet, findsPoor: boolean): void {
    const { mesh, baseOf } = this;
    for (let index = 0; index < this.moved.ids.length; index++) {
      const cell = this.moved.ids[index];
      if (penaltyOf(mesh, cell, MAX_LAYER_ASPECT) >= INVALID) this.addSources(cell, atInvalid);
      if (findsPoor && !this.wasPoor[index] && breachesOf(mesh, cell, false) > 0) this.addSources(cell, atPoor);
    }
    for (let index = 0; index < baseOf.length; index++) {
      const cell = mesh.count - baseOf.length + index;
      if (penaltyOf(mesh, cell, MAX_LAYER_ASPECT) >= INVALID) addEnds(baseOf[index], atInvalid);
      // A thinner stack brings a wedge nearer the size of the cells beside it, but only adds to any other jump in size.
      if (findsPoor && breachesOf(mesh, cell, this.layerOf[index] === 0) > 0) addEnds(baseOf[index], atPoor);
    }
  }

  private addSources(cell: int, points: IdSet): void {
    for (let at = 0; at < this.mesh.sizes[cell]; at++) {
      const source = this.displacement.sources[this.mesh.pointOf(cell, at)];
      if (source >= 0) points.add(source);
    }
  }

  /** Returns those of the points that have layers; or if none has, the nearest along the wall that do. */
  private standingNear(reached: IdSet): IdSet {
    const standing = new IdSet();
    for (let begin = 0; begin < reached.ids.length && standing.ids.length === 0;) {
      const ring = reached.ids.slice(begin);
      begin = reached.ids.length;
      for (const point of ring) {
        const stack = this.stacks.at(point);
        if (stack && stack.height > 0) standing.add(point);
        for (const edge of this.boundary.edgesAt(point)) addEnds(edge, reached);
      }
    }
    return standing;
  }
}

function addEnds({ from, to }: BoundaryEdge, points: IdSet): void {
  points.add(from);
  points.add(to);
}
