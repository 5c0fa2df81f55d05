// The `paint` stage flood-fills the leaves, to find the fluid round geometry that need not be closed.
import { FloodLeaf, Passage } from '../../../components/projection.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { compiled } from '../../../kernels/basic/subset.js';
import { findRoot } from '../../../kernels/basic/union-find.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { Opening } from '../../../kernels/surface/openings.js';
import { linkCells } from '../../link-cells.js';
import { Geometry, withoutFeatures, type Scene } from '../../scene.js';
import type { World } from '../../system.js';
import type { Region } from '../order/regions.js';
import { isEnclosed } from './enclosure.js';
import { findLeaks, type Leak } from './leaks.js';
import { Leaves, measureLeaves } from './leaves.js';
import { makeManifold } from './manifold.js';
import { assignNarrowLeaves, walkFromWall } from './narrow-leaves.js';
import { dropOtherRegions, fillRegions, takeRegion, takeWideLeaves, type FilledRegion } from './regions.js';

/** This says where the fluid is. */
export interface FluidSeed {
  readonly keep?: Vector;
  readonly isInternal: boolean;
  /** It may leak at these openings. */
  readonly openings: readonly Opening[];
}

export interface FloodResult {
  /** It is false if there is no such fluid as was asked for. */
  readonly hasFluid: boolean;
  /** It is true if the fluid should be enclosed, and is not. */
  readonly hasEscaped: boolean;
  readonly leaks: readonly Leak[];
  readonly dropped: readonly Region[];
}

/** A duct that the domain slices in half lets half the rays out. */
const HALF_ENCLOSED = 0.4;
const WHOLLY_ENCLOSED = 0.99;
/** These are the domain's low sides, as bits. Each is followed by the high side opposite. */
const LOW_SIDES = 0b010101;
const ALL_SIDES = 0b111111;

/**
 * Decides which leaves are fluid, so that they make one region with a manifold front (Wang & Srinivasan 2002, steps 4
 * to 6).
 */
export async function floodFill(world: World, wholeScene: Scene, seed: FluidSeed): Promise<FloodResult> {
  const scene = withoutFeatures(wholeScene);
  await world.run(measureLeaves, scene);
  await world.run(assignNarrowLeaves, scene);
  await linkCells(world);
  const flood = new FloodFill(world, scene);
  const found = await flood.fill(seed);
  if (!found.hasFluid) return found;
  clearWayForLayers(world);
  await makeManifold(world);
  const dropped = await flood.keepOneRegion();
  return {
    ...found,
    hasFluid: world.read(FloodLeaf.isFluid).includes(1),
    dropped: [...found.dropped, ...dropped].toSorted((a, b) => b.volume - a.volume),
  };
}

/** Notes the leaves that the fill did not reach, and then removes those that stand where the layers need to be. */
const clearWayForLayers = compiled('clearWayForLayers', (world: World): void => {
  const isFluid = world.write(FloodLeaf.isFluid);
  const isInTheWay = world.read(FloodLeaf.isInTheWay);
  const passages = world.read(FloodLeaf.passage);
  const isSealedOff = world.write(FloodLeaf.isSealedOff);
  for (let leaf = 0; leaf < isFluid.length; leaf++) {
    if (!isFluid[leaf] && passages[leaf] !== Passage.cut) isSealedOff[leaf] = 1;
    if (isInTheWay[leaf]) isFluid[leaf] = 0;
  }
});

class FloodFill {
  private readonly leaves: Leaves;
  private readonly geometry: Geometry;
  /** This is a leaf of the fluid that was asked for. */
  private start = -1;

  constructor(
    private readonly world: World,
    private readonly scene: Scene,
  ) {
    this.leaves = new Leaves(world, scene.grid);
    this.geometry = new Geometry(world, scene.entities);
  }

  /** Flood-fills the wide leaves, chooses a region, and gives it its narrow ones. */
  async fill({ keep, isInternal, openings }: FluidSeed): Promise<FloodResult> {
    const { world, scene, leaves, geometry } = this;
    takeWideLeaves(world);
    const regions = await fillRegions(world, scene);
    const open = regions.find(({ isOpen }) => isOpen);
    const leaksOf = async (region?: FilledRegion, from?: number): Promise<Leak[]> => {
      if (!region?.isOpen) return [];
      await world.run(takeRegion, { root: region.root, withSlots: false });
      return findLeaks(world, scene, leaves, geometry, openings, from);
    };

    if (keep) this.start = this.leafNear(keep);
    else this.start = isInternal ? this.enclosedLeaf(regions) : ((open ?? regions.at(0))?.deepest ?? -1);
    const ownRoot = this.rootOf(this.start < 0 ? -1 : world.read(FloodLeaf.wideLeaf)[this.start]);
    const own = regions.find(({ root }) => root === ownRoot);
    if (isInternal && !keep) {
      const depth = this.start < 0 ? 0 : world.read(FloodLeaf.clearance)[this.start];
      const leaks = (await leaksOf(open)).filter(
        (leak) => leak.depth > depth + leaves.sizeOf(leaves.at(leak.path[0]))[0],
      );
      if (leaks.length > 0) return { hasFluid: false, hasEscaped: true, leaks, dropped: [] };
    }
    if (this.start < 0) return { hasFluid: false, hasEscaped: false, leaks: [], dropped: [] };
    const hasEscaped = isInternal && own?.isOpen === true;
    const leaks = hasEscaped
      ? await leaksOf(own, this.start)
      : (await leaksOf(own)).filter(({ hasOpenEdges }) => hasOpenEdges);
    await world.run(takeRegion, { root: ownRoot, withSlots: !own?.isOpen });
    await this.keepOneRegion();
    const isFluid = world.read(FloodLeaf.isFluid);
    const left = regions.filter(({ deepest }) => !isFluid[deepest]);
    // From outside, a closed space is the body. From inside, it may be more of the duct.
    const others =
      (keep || !isInternal) && this.isPartitioned(left) ? left : left.filter(({ isOpen }) => isInternal && !isOpen);
    return { hasFluid: true, hasEscaped, leaks, dropped: this.placed(others) };
  }

  /** Keeps the region of the start, or the largest if the start has been removed. Returns the others. */
  async keepOneRegion(): Promise<Region[]> {
    const { world, start } = this;
    const regions = await fillRegions(world, this.scene);
    if (regions.length <= 1) return [];
    const kept = world.read(FloodLeaf.isFluid)[start] ? this.rootOf(start) : regions[0].root;
    await world.run(dropOtherRegions, { root: kept });
    return this.placed(regions.filter(({ root }) => root !== kept));
  }

  /** Returns the root of the leaf's region in the last fill, or -1 for no leaf. */
  private rootOf(leaf: number): number {
    return leaf < 0 ? -1 : findRoot(this.world.write(FloodLeaf.region), leaf);
  }

  /**
   * Returns whether sheets part the domain itself. Then what is left out is no body's inside, nor the open space round
   * a duct.
   */
  private isPartitioned(left: readonly FilledRegion[]): boolean {
    const { scene, geometry, leaves } = this;
    const spansDomain = ({ sides }: FilledRegion): boolean =>
      (sides & (sides >> 1) & LOW_SIDES) !== 0 && sides !== ALL_SIDES;
    return (
      scene.entities.length === 0 &&
      left.some(
        (region) =>
          spansDomain(region) &&
          !isEnclosed(geometry, scene, leaves.centreOf(region.deepest), Math.min(...scene.gaps), WHOLLY_ENCLOSED),
      )
    );
  }

  private placed(regions: readonly FilledRegion[]): Region[] {
    return regions.map((region) => ({ ...region, position: this.leaves.centreOf(region.deepest) }));
  }

  /** Returns the first leaf that is not cut, on the way from a point away from the wall. */
  private leafNear(keep: Vector): number {
    const passages = this.world.read(FloodLeaf.passage);
    const first = this.leaves.at(keep);
    let leaf = first;
    const isClear = (point: Vector): boolean => passages[(leaf = this.leaves.at(point, first))] !== Passage.cut;
    return walkFromWall(this.geometry, this.scene, keep, 2 * Math.max(...this.leaves.sizeOf(first)), isClear)
      ? leaf
      : -1;
  }

  /**
   * Returns the deepest leaf of the largest enclosed region. In a duct narrower than the gaps, it takes the leaf with
   * most clearance that leads nowhere.
   */
  private enclosedLeaf(regions: readonly FilledRegion[]): number {
    const { world, scene, leaves, geometry } = this;
    const passages = world.read(FloodLeaf.passage);
    const wideLeaves = world.read(FloodLeaf.wideLeaf);
    const clearance = world.read(FloodLeaf.clearance);
    const inSlot = leastBy(
      passages.keys(),
      (leaf) => (passages[leaf] === Passage.narrow && wideLeaves[leaf] < 0 ? -clearance[leaf] : 0),
      0,
    );
    const tried = [
      ...regions.filter(({ isOpen }) => !isOpen).map(({ deepest }) => deepest),
      ...(inSlot === undefined ? [] : [inSlot]),
    ];
    const enclosed = (share?: number): number | undefined =>
      tried.find((leaf) => isEnclosed(geometry, scene, leaves.centreOf(leaf), Math.min(...scene.gaps), share));
    return enclosed() ?? enclosed(HALF_ENCLOSED) ?? -1;
  }
}
