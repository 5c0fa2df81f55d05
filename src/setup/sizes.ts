// This file chooses the domain and the cell sizes that a case leaves out, and reports the sizes that the cells get.
import { AXES, byAxis, type Vector } from '../../kernels/basic/vector.js';
import { boxSize } from '../../kernels/geometry/box.js';
import { makeGrid, makePlanarGrid, type Grid } from '../../kernels/geometry/grid.js';
import { SIZE_SLACK } from '../../systems/mesh/refine/sizing.js';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { rounded, short } from '../base/words.js';
import { memoryFor, remedyFor, requireRoomFor } from './job-size.js';
import type { MeshRequest } from './request.js';

/** This is what the sizes are chosen from. The body is centred on the origin unless the case gives a domain. */
export interface Body {
  readonly extent: Vector;
  readonly area: number;
  readonly volume: number;
  readonly isInternal: boolean;
  /** In a 2D section each solid has the length of its outline here, where it has any. */
  readonly lengths?: readonly number[];
  /** This is the surface size that a flow asks for. */
  readonly flowSize?: number;
  /** This is the room that the default domain leaves round an enclosed fluid. */
  readonly margin?: (surfaceSize: number) => number;
}

/** These are the upper bounds that were given or chosen. */
export interface Sizes {
  readonly maxSize: number;
  readonly surfaceSize: number;
  readonly minSize: number;
  /** A report of an earlier release lacks it. */
  readonly actual?: ActualSizes;
}

/** These are the longest sides of the cells that those bounds give. */
export interface ActualSizes extends Omit<Sizes, 'actual'> {
  /** These are the walls whose cells are of another size. */
  readonly patches: readonly { readonly name: string; readonly size: number }[];
}

/** With no surface size, about this many cells cover the wall before curvature and features add more. */
const WALL_CELLS = 5000;
/** The default domain reaches this many body lengths beyond the body. */
const FAR_FIELD_LENGTHS = 2;
/** A 2D section has its own values of the two, since a body is felt much further away there. */
const PLANAR = { wallCells: 500, farField: 20 };

export function chooseSizes(settings: MeshRequest, body: Body): Sizes & { readonly grid: Grid } {
  const { isPlanar } = settings;
  // A section's depth has no bearing on its cells.
  const asSeen = (size: Vector): Vector => (isPlanar ? [size[0], size[1], Math.min(size[0], size[1])] : size);
  const domain = settings.domain && asSeen(boxSize(settings.domain));
  const { baseCells: given } = settings;
  if (given && (!domain || isPlanar || settings.maxSize !== undefined))
    throw new InputError('option', 'baseCells divides the domain of a 3D mesh, in place of maxSize', {
      remedy: 'Give --domain, and no --max-size.',
    });
  const largest = given ? Math.max(...AXES.map((axis) => domain![axis] / given[axis])) : settings.maxSize;
  const surfaceSize = Math.min(
    settings.surfaceSize ??
      Math.max(Math.min(body.flowSize ?? Infinity, chooseSurfaceSize(body, domain)), settings.minSize ?? 0),
    largest ?? Infinity,
  );
  const minSize = Math.min(surfaceSize, settings.minSize ?? (settings.surfaceSize ? surfaceSize : surfaceSize / 4));
  const farField = (settings.farField ?? (isPlanar ? PLANAR.farField : FAR_FIELD_LENGTHS)) * Math.max(...body.extent);
  const maxSize = largest ?? chooseMaxSize(surfaceSize, body, farField, domain);
  const margin = body.isInternal ? (body.margin?.(surfaceSize) ?? 0.37 * surfaceSize) : farField;
  const baseCells = byAxis((axis) =>
    isPlanar && axis === 2
      ? 1
      : (given?.[axis] ?? cellsAlong(domain?.[axis] ?? body.extent[axis] + 2 * margin, maxSize)),
  );
  const leaves = Math.min(1e300, baseCells[0] * baseCells[1] * baseCells[2]);
  // Past this the tree's integers could not number them, and no estimate can be made.
  if (Math.max(...baseCells) > LIMITS.cells)
    requireRoomFor(
      settings,
      { cells: leaves, memory: memoryFor('cut', { leaves, cells: leaves }, settings) },
      'maxSize',
    );
  const size = domain ?? byAxis((axis) => baseCells[axis] * maxSize);
  // A section is cut in a thin slab, and gets its depth when it is placed.
  const grid = isPlanar
    ? makePlanarGrid([size[0], size[1], Math.min(minSize, body.extent[2] / 100)], baseCells)
    : { ...makeGrid(size, baseCells), ...(given && { keepsShape: true }) };
  requireReachable(settings, grid, { maxSize, surfaceSize, minSize });
  return { maxSize, surfaceSize, minSize, grid };
}

/** Returns the sides of the cells that a requested size gives: a base cell's, each halved until it is within that size. */
export function cellExtent(grid: Grid, requested: number): Vector {
  const shape = cellShape(grid);
  return byAxis((axis) => {
    let side = baseSide(grid, axis);
    while (side > requested * shape[axis] * SIZE_SLACK) side /= 2;
    return side;
  });
}

const baseSide = ({ size, units, baseUnits }: Grid, axis: number): number => (baseUnits * size[axis]) / units[axis];

/** Returns the bound on each side of a cell, as a share of its size. */
export function cellShape(grid: Grid): Vector {
  const longest = Math.max(...AXES.map((axis) => baseSide(grid, axis)));
  return byAxis((axis) => (grid.keepsShape ? baseSide(grid, axis) / longest : 1));
}

const cellsAlong = (length: number, size: number): number => Math.max(1, Math.ceil(length / size - 1e-7));

function chooseSurfaceSize({ area, volume, isInternal, lengths }: Body, domain?: Vector): number {
  if (lengths)
    return Number(Math.min(area / PLANAR.wallCells, isInternal ? volume / area / 8 : Infinity).toPrecision(2));
  // Volume over area is a quarter of a duct's diameter.
  const acrossDuct = isInternal ? Math.max(volume / area / 2, Math.sqrt(area / (10 * WALL_CELLS))) : Infinity;
  const acrossDomain = domain ? Math.max(...domain) / 32 : Infinity;
  return Number(Math.min(Math.sqrt(area / WALL_CELLS), acrossDuct, acrossDomain).toPrecision(2));
}

/** Returns the surface size doubled as often as suits the body, and as still divides the domain into cells near that size. */
function chooseMaxSize(
  surfaceSize: number,
  { extent, isInternal, area, volume, lengths }: Body,
  farField: number,
  domain?: Vector,
): number {
  const largest = isInternal
    ? Math.max(4 * surfaceSize, lengths ? volume / area / 4 : 0)
    : Math.max(Math.max(...extent) / 2, domain ? Math.max(...domain) / 16 : farField / 4);
  const fits = (size: number): boolean =>
    !domain || domain.every((length) => length / cellsAlong(length, size) > 0.85 * size);
  let size = surfaceSize;
  while (2 * size <= largest && (fits(2 * size) || (domain !== undefined && 2 * size < Math.max(...domain) / 100)))
    size *= 2;
  return size;
}

function requireReachable(settings: MeshRequest, grid: Grid, { surfaceSize, minSize }: Sizes): void {
  const finest = Math.max(...AXES.map((axis) => grid.size[axis] / grid.units[axis]));
  const lists = (
    ['patchSize', 'refineBox', 'refineDistance', 'refineSource', 'refineRegion', 'refineBends'] as const
  ).map((key) => [key, Math.min(...(settings[key] ?? []).flatMap(({ size }) => size ?? []))] as const);
  const asked = [...Object.entries({ surfaceSize, minSize, normalSize: settings.normalSize ?? Infinity }), ...lists];
  const [key, size] = asked.find((entry) => entry[1] < finest) ?? [];
  if (key === undefined) return;
  throw new InputError(
    'too-deep',
    `a cell size of ${size} is under ${finest.toPrecision(3)}, the least that these base cells can be halved to`,
    {
      remedy: `${remedyFor(settings, { key })}${settings.derivedFrom ? '' : ` A smaller ${settings.domain ? '--domain or ' : ''}--max-size allows smaller cells.`}`,
    },
  );
}

// A size is an upper bound. Base cells are halved until they meet it, so the cells may be as little as half of it.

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

export function actualSizes(
  grid: Grid,
  sizes: Sizes,
  walls: readonly WallSize[],
  sides: readonly WallSize[] = [],
): ActualSizes {
  const actual = ({ patch, size }: WallSize): ActualSizes['patches'][number] => ({
    name: patch,
    size: longestSide(grid, size),
  });
  const patches = walls.map(actual);
  const ofSides = new Map(sides.map((side) => [side.patch, actual(side)]));
  const usual = longestSide(grid, sizes.surfaceSize);
  const all = new Set(patches.map(({ size }) => size));
  // Every wall may have a size of its own, or be held to one by its layers.
  const surfaceSize = all.has(usual) || all.size === 0 ? usual : Math.max(...all);
  return {
    maxSize: longestSide(grid, Infinity),
    surfaceSize,
    minSize: Math.min(longestSide(grid, sizes.minSize), surfaceSize, ...all),
    patches: [...ofSides.values(), ...patches].filter(({ size }) => size !== surfaceSize),
  };
}

/** Returns a number that is in proportion to the cells that cover a wall of all directions, or that fill a region. */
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
