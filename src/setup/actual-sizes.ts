// A size is an upper bound. Base cells are halved until they meet it, so the cells may be as little as half of it.
import type { Grid } from '../../kernels/geometry/grid.js';
import { rounded, short } from '../base/words.js';
import type { MeshRequest } from './request.js';
import { cellExtent, type ActualSizes, type Sizes } from './sizes.js';

/** A size that is larger by no more than this factor is only slightly larger. */
const SLIGHTLY_LARGER = 1.1;

/** This is a wall and the bound on its cells. */
interface WallSize {
  readonly patch: string;
  readonly size: number;
}

/** A section's depth is no side of its cells. */
function sidesOf(grid: Grid, size: number): number[] {
  const sides = cellExtent(grid, size).slice(0, grid.isPlanar ? 2 : 3);
  return grid.isPlanar ? sides.map(() => Math.max(...sides)) : sides;
}

const longestSide = (grid: Grid, size: number): number => Math.max(...sidesOf(grid, size));

export function actualSizes(grid: Grid, sizes: Sizes, walls: readonly WallSize[]): ActualSizes {
  const patches = walls.map(({ patch, size }) => ({ name: patch, size: longestSide(grid, size) }));
  const usual = longestSide(grid, sizes.surfaceSize);
  const all = new Set(patches.map(({ size }) => size));
  // Every wall may have a size of its own, or be held to one by its layers.
  const surfaceSize = all.has(usual) || all.size === 0 ? usual : Math.max(...all);
  return {
    maxSize: longestSide(grid, Infinity),
    surfaceSize,
    minSize: Math.min(longestSide(grid, sizes.minSize), surfaceSize, ...all),
    patches: patches.filter(({ size }) => size !== surfaceSize),
  };
}

/** The result is in proportion to the cells that cover a wall of all directions, or that fill a region. */
function cellDensity(sides: readonly number[], isWall: boolean): number {
  const perVolume = sides.reduce((density, side) => density / side, 1);
  return isWall ? perVolume * sides.reduce((total, side) => total + side) : perVolume;
}

function describeNearMiss(grid: Grid, option: string, size: number, isWall: boolean): string[] {
  const sides = sidesOf(grid, size);
  const larger = Math.max(size, ...sides.map((side) => 2 * side).filter((side) => side <= SLIGHTLY_LARGER * size));
  const saving = cellDensity(sides, isWall) / cellDensity(sidesOf(grid, larger), isWall);
  if (saving < 1.99) return [];
  return [
    `${option} ${size} gives cells of ${short(Math.max(...sides))}, since base cells are halved until they are within it. A size of ${rounded(larger, Math.ceil, 4)} would give about 1/${Math.round(saving)} as many cells ${isWall ? 'on the wall' : 'there'}.`,
  ];
}

/** Warns of each size that is just too small for the cells of the level above. */
export function describeNearMisses(settings: MeshRequest, grid: Grid, walls: readonly WallSize[]): string[] {
  const { surfaceSize, maxSize, derivedFrom, patchSize, refineBox, refineDistance, refineSource } = settings;
  const inUse = new Set(walls.map(({ size }) => size));
  // With no maxSize the base cells follow from the surface size, and derived sizes are not the user's.
  const ofSurface = surfaceSize === undefined || maxSize === undefined || derivedFrom ? [] : [surfaceSize];
  const ofWalls = [
    ...ofSurface.map((size) => ['--surface-size', size] as const),
    ...patchSize.map(({ patch, size }) => [`On ${patch}, --patch-size`, size] as const),
  ].filter(([, size]) => inUse.has(size));
  const ofRegions = [
    ...refineBox
      .slice(derivedFrom?.boxes)
      .filter(({ size }) => Math.min(...size) === Math.max(...size))
      .map(({ size }) => ['The --refine-box size', size[0]] as const),
    ...refineDistance.map(({ size }) => ['The --refine-distance size', size] as const),
    ...refineSource.map(({ size }) => ['The --refine-source size', size] as const),
  ];
  return [
    ...new Set([
      ...ofWalls.flatMap(([option, size]) => describeNearMiss(grid, option, size, true)),
      ...ofRegions.flatMap(([option, size]) => describeNearMiss(grid, option, size, false)),
    ]),
  ];
}
