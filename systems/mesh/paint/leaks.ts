// This file finds the holes through which the flood fill leaks into or out of a closed space.
import { FloodLeaf } from '../../../components/projection.js';
import { Triangle, Vertex } from '../../../components/surface.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import {
  add,
  distance,
  length,
  mean,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { boundsOf, boxHolds, boxSize, grownBox, type Box } from '../../../kernels/geometry/box.js';
import { openEdgeQueries } from '../../../kernels/surface/loose.js';
import { maximiseClearance, ON_COVER, type Opening } from '../../../kernels/surface/openings.js';
import { cornersOf } from '../../../kernels/surface/triangles.js';
import type { Geometry, Scene } from '../../scene.js';
import type { Reader, World } from '../../system.js';
import { enclosedAmong, enclosedPeaks } from './enclosure.js';
import { intoDomain, type Leaves } from './leaves.js';
import { WidestWays } from './widest-ways.js';

/** A leak is a hole through which the flood fill passes between the open and what looks like a closed space. */
export interface Leak {
  readonly position: Vector;
  /** This is its narrower width, to within a cell. */
  readonly size: number;
  /** Closing gaps of this width is sure to close it. */
  readonly closeGaps: number;
  /** It leads from the closed space to the open. */
  readonly path: readonly Vector[];
  /** The path starts this far from the geometry. */
  readonly depth: number;
  /** It is true if there are open edges round the hole. A hole through a sound solid is more likely meant. */
  readonly hasOpenEdges: boolean;
  /** It is true if a cap would close the hole. */
  readonly isOpening: boolean;
}

/** A dent widens all the way out, or is narrower than the gaps that are closed. No wider gap would seal it. */
type Neck = Leak & { readonly isDent: boolean };

const MAX_LEAKS = 10;
/** A space must have this many times the clearance of its neck. */
const MIN_NECK = 1.1;
/** A way is flared if its end has this many times the clearance of its start. */
const FLARED = 1.3;

/**
 * Returns the leaks between the fluid's closed spaces and the open. With a `seed`, it returns only those of its space.
 */
export async function findLeaks(
  world: World,
  scene: Scene,
  leaves: Leaves,
  geometry: Geometry,
  openings: readonly Opening[],
  seed?: number,
): Promise<Leak[]> {
  const flooded = floodedOpenings(world, scene, leaves, geometry, openings).filter(
    ({ body }) => seed === undefined || boxHolds(body, leaves.centreOf(seed)),
  );
  const starts = (seed === undefined ? await enclosedPeaks(world, scene, leaves) : [seed]).filter(
    (leaf) => !flooded.some(({ body }) => boxHolds(body, leaves.centreOf(leaf))),
  );
  const necks = (await findNecks(world, scene, leaves, geometry, starts)).filter(
    ({ isDent }) => seed !== undefined || !isDent,
  );
  return [...flooded.toSorted((a, b) => b.size - a.size), ...necks].slice(0, MAX_LEAKS);
}

/** This many leaves of each path are judged at a time. */
const JUDGED_AT_ONCE = 4;

/** Returns each path's leaf with most clearance that is in a closed space. A path starts in one. */
async function widestClosed(world: World, scene: Scene, leaves: Leaves, paths: readonly number[][]): Promise<number[]> {
  const clearance = world.read(FloodLeaf.clearance);
  const closed = new Set(paths.map(([start]) => start));
  let candidates = paths.map((path) => path.toSorted((a, b) => clearance[b] - clearance[a]));
  for (;;) {
    const undecided = candidates.filter(([widest]) => !closed.has(widest));
    if (undecided.length === 0) return candidates.map(([widest]) => widest);
    const tried = new Set(
      undecided.flatMap((path) => path.slice(0, JUDGED_AT_ONCE)).filter((leaf) => !closed.has(leaf)),
    );
    for (const leaf of await enclosedAmong(world, scene, leaves, [...tried])) closed.add(leaf);
    candidates = candidates.map((path) => path.filter((leaf) => closed.has(leaf) || !tried.has(leaf)));
  }
}

/** Returns the narrowest places on the widest ways out. These need no joined triangles. */
async function findNecks(
  world: World,
  scene: Scene,
  leaves: Leaves,
  geometry: Geometry,
  starts: readonly number[],
): Promise<Neck[]> {
  if (starts.length === 0) return [];
  const ways = new WidestWays(world, leaves, scene.bounds);
  const paths = starts.map((start) => ways.from(start)).filter((path) => path !== undefined);
  const widest = await widestClosed(world, scene, leaves, paths);
  const clearance = world.read(FloodLeaf.clearance);
  const openEdges = openEdgeQueries({
    xyz: world.read(Vertex.position),
    triangles: world.read(Triangle.vertices),
    twins: world.read(Triangle.twins),
  });
  const sideOf = (leaf: number): number => Math.max(...leaves.sizeOf(leaf));
  const isAtOpenEdge = (leaf: number): boolean =>
    openEdges.nearest(leaves.centreOf(leaf), 1.1 * clearance[leaf] + sideOf(leaf) / 2) !== undefined ||
    (scene.entities.length > 0 && (geometry.nearest(leaves.centreOf(leaf)), geometry.triangle < 0));

  function leakOn(path: readonly number[], widestLeaf: number): Neck {
    // Before its widest closed space a path may pass near a wall, which is no neck.
    const way = path.slice(path.indexOf(widestLeaf));
    const atOpenEdge = way.filter(isAtOpenEdge);
    const hole = leastBy((atOpenEdge.length > 0 ? atOpenEdge : way).toReversed(), (leaf) => clearance[leaf])!;
    const before = Math.max(0, path.indexOf(hole) - 2);
    const after = Math.min(path.length - 1, path.indexOf(hole) + 2);
    const along = subtract(leaves.centreOf(path[after]), leaves.centreOf(path[before]));
    const nearest = (point: Vector): Vector => (geometry.nearest(point), geometry.foot);
    const position = intoDomain(
      scene.grid,
      maximiseClearance(nearest, leaves.centreOf(hole), unit(along), sideOf(hole)),
    );
    const isFlared =
      clearance[way[0]] < MIN_NECK * clearance[hole] && clearance[way.at(-1)!] > FLARED * clearance[way[0]];
    return {
      position,
      size: 2 * geometry.nearest(position),
      closeGaps: 2 * clearance[hole] + 1.5 * sideOf(hole),
      path: path.map((leaf) => leaves.centreOf(leaf)),
      depth: clearance[way[0]],
      hasOpenEdges: atOpenEdge.length > 0,
      isOpening: false,
      isDent: isFlared || 2 * clearance[hole] < Math.min(...scene.gaps),
    };
  }

  const leaks: Neck[] = [];
  for (const [index, path] of paths.entries()) {
    const leak = leakOn(path, widest[index]);
    if (leaks.every(({ position, size, isDent }) => isDent || distance(position, leak.position) > size))
      leaks.push(leak);
  }
  return leaks;
}

/** The fluid begins at most this many leaves from a wall. */
const CLEAR = 2.2;
/** A body is flooded if the fluid is on both sides of this share of it. */
const WET_SHARE = 0.25;
const MAX_STEPS = 40;

/** Returns the leaks at the openings of flooded bodies, each with its body's bounds. */
function floodedOpenings(
  world: Reader,
  scene: Scene,
  leaves: Leaves,
  geometry: Geometry,
  openings: readonly Opening[],
): (Leak & { readonly body: Box })[] {
  const isFluid = world.read(FloodLeaf.isFluid);
  const normals = world.read(Triangle.normal);
  const surface = { xyz: world.read(Vertex.position), triangles: world.read(Triangle.vertices) };
  const isWet = (point: Vector): boolean =>
    distance(intoDomain(scene.grid, point), point) === 0 && isFluid[leaves.at(point)] === 1;

  function isWetOnBothSides(triangle: number): boolean {
    const centre = mean(cornersOf(surface, triangle));
    const reach = CLEAR * Math.max(...leaves.sizeOf(leaves.at(centre)));
    return [reach, -reach].every((height) => isWet(add(centre, scale(vectorAt(normals, triangle), height))));
  }

  /** Returns the point half the way to the next wall, or to `furthest`. */
  function halfway(from: Vector, direction: Vector, furthest: number): Vector {
    let travel = 0;
    for (let step = 0; step < MAX_STEPS && travel < furthest; step++)
      travel += geometry.nearest(add(from, scale(direction, travel)));
    return intoDomain(scene.grid, add(from, scale(direction, Math.min(travel, furthest) / 2)));
  }

  return openings.flatMap(({ middle, width, inward, cap, shell }) => {
    if (!isWet(middle) || geometry.nearest(middle) < ON_COVER * width) return [];
    if (shell.filter(isWetOnBothSides).length < WET_SHARE * shell.length) return [];
    const corners = [
      ...shell.flatMap((triangle) => cornersOf(surface, triangle)),
      ...cap.map((vertex) => vectorAt(surface.xyz, vertex)),
    ];
    const body = grownBox(boundsOf(corners.flat()), width / 4);
    const within = halfway(middle, inward, length(boxSize(body)));
    const beyond = halfway(middle, scale(inward, -1), 2 * width);
    const depth = Math.max(geometry.nearest(within), geometry.nearest(middle));
    return [
      {
        position: middle,
        size: width,
        closeGaps: width,
        path: [within, middle, beyond],
        depth,
        hasOpenEdges: true,
        isOpening: true,
        body,
      },
    ];
  });
}
