// The stacks over a point of a periodic side and over its images are kept alike, so that the sides still match.
// Those on the two sides of an interface end together.
import { Base, FaceCorner, MovablePoint, Shortfall, Stack } from '../../../components/layers.js';
import { PINNED, Point } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import type { Column } from '../../../components/table.js';
import { groupByKey, leastBy } from '../../../kernels/basic/lists.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { add, dot, mean, scale, setVector, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { before } from '../../../kernels/geometry/polygon.js';
import { firstAtEachPlace } from '../../../kernels/surface/weld.js';
import type { World } from '../../system.js';
import { listAt } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import { highImageOf, sidesAt } from '../repair/side-editor.js';
import { spotAt } from '../spots.js';
import type { LayerPlan } from './bases.js';

export type Images = readonly (readonly number[])[];

/** Returns the groups of stacks that are images of one another. They and those across an interface are linked in rings. */
export function linkImages(world: World, { grid, hasInterfaces = false }: LayerPlan): Images {
  world.write(Stack.stepToImage);
  return grid.periodicAxes || hasInterfaces ? linkRings(world, grid, hasInterfaces) : [];
}

const linkRings = compiled('linkRings', (world: World, grid: Grid, hasInterfaces: boolean): int[][] => {
  const steps = world.write(Stack.stepToImage);
  const images: int[][] = [];
  for (const stacks of findRings(world, grid)) {
    const facing: int[] = [];
    const opposite: int[] = [];
    let isBare = false;
    for (let index = 0; index < stacks.length; index++) {
      const stack = stacks[index];
      steps[stack] = before(stacks, index) - stack;
      if (lacksItsLayers(world, stack)) isBare = true;
      const isOpposite = hasInterfaces && dot(wallNormalAt(world, stack), wallNormalAt(world, stacks[0])) < 0;
      (isOpposite ? opposite : facing).push(stack);
    }
    if (isBare && hasInterfaces)
      for (const stack of stacks) if (world.read(Stack.layers)[stack] > 0) takeAway(world, stack);
    if (opposite.length > 1) images.push(opposite);
    if (facing.length > 1) images.push(facing);
  }
  return images;
});

/** Returns the groups of stacks whose feet are pinned at one place, or are images of one another. */
function findRings(world: World, grid: Grid): int[][] {
  const position = world.read(Point.position);
  const sharpness = world.read(Point.sharpness);
  const points = world.read(Stack.point);
  const stacks: int[] = [];
  const places = new Float64Array(3 * points.length);
  for (let stack = 0; stack < points.length; stack++) {
    const place = vectorAt(position, points[stack]);
    if (sharpness[points[stack]] < PINNED && sidesAt(place, grid) === 0) continue;
    setVector(places, stacks.length, highImageOf(place, grid));
    stacks.push(stack);
  }
  const { starts, order } = groupByKey(firstAtEachPlace(places.slice(0, 3 * stacks.length)), stacks.length);
  const rings: int[][] = [];
  for (let first = 0; first < stacks.length; first++) {
    if (starts[first + 1] - starts[first] < 2) continue;
    const ring: int[] = [];
    for (let at = starts[first]; at < starts[first + 1]; at++) ring.push(stacks[order[at]]);
    rings.push(ring);
  }
  return rings;
}

const basesAt = (world: World, stack: int): int[] =>
  listAt(
    world.read(FaceCorner.base),
    world.read(Stack.firstFaceCorner)[stack],
    world.read(Stack.faceCornerCount)[stack],
  );

function lacksItsLayers(world: World, stack: int): boolean {
  if (world.read(Stack.layers)[stack] > 0) return false;
  for (const base of basesAt(world, stack)) if (world.read(Base.wanted)[base] > 0) return true;
  return false;
}

/** Returns the sum of the normals of the stack's bases that are on a solid. */
function wallNormalAt(world: World, stack: int): Vector {
  let sum: Vector = [0, 0, 0];
  for (const base of basesAt(world, stack))
    if (world.read(BoundaryFace.patch)[base] >= SIDES) sum = add(sum, vectorAt(world.read(Base.normal), base));
  return sum;
}

export const clearSpots = compiled('clearSpots', (world: World, spots: number[], followsRays: boolean): void => {
  const position = world.read(Point.position);
  const points = world.read(Stack.point);
  for (let stack = 0; stack < points.length; stack++) {
    if (world.read(Stack.layers)[stack] === 0 || spotAt(spots, position, 3 * points[stack]) < 0) continue;
    takeAway(world, stack);
    if (followsRays) world.write(MovablePoint.move).fill(0, 3 * stack, 3 * stack + 3);
  }
});

function takeAway(world: World, stack: int): void {
  world.write(Stack.layers)[stack] = 0;
  world.write(Stack.thickness)[stack] = 0;
  world.write(Stack.shortfall)[stack] = Shortfall.border;
  world.write(MovablePoint.fixedCount)[stack] = 3;
}

function copyWithin(world: World, columns: readonly Column[], stacks: readonly number[], from: number): void {
  for (const column of columns) {
    const values = world.write(column);
    for (const stack of stacks) values.copyWithin(column.width * stack, column.width * from, column.width * (from + 1));
  }
}

const PLANNED = [
  Stack.layers,
  Stack.asked,
  Stack.growth,
  Stack.first,
  Stack.wanted,
  Stack.thickness,
  Stack.shortfall,
  MovablePoint.fixedCount,
  MovablePoint.fixedDirections,
];

/** Each group takes the plan of its lowest stack, and their mean direction. */
export function matchPlans(world: World, images: Images): void {
  const thickness = world.read(Stack.thickness);
  const mitres = world.write(Stack.mitre);
  const normals = world.write(Stack.normal);
  for (const stacks of images) {
    const lowest = leastBy(stacks, (stack) => thickness[stack])!;
    copyWithin(world, PLANNED, stacks, lowest);
    if (!(thickness[lowest] > 0)) continue;
    const [mitre, normal] = [mitres, normals].map((values) => mean(stacks.map((stack) => vectorAt(values, stack))));
    for (const stack of stacks) {
      setVector(mitres, stack, mitre);
      setVector(normals, stack, scale(normal, 1 / dot(normal, mitre)));
    }
  }
}

/** Each group takes the thickness of its lowest stack. */
export function matchThickness(world: World, images: Images): void {
  const thickness = world.read(Stack.thickness);
  for (const stacks of images) {
    const lowest = leastBy(stacks, (stack) => thickness[stack])!;
    if (stacks.some((stack) => thickness[stack] > thickness[lowest]))
      copyWithin(world, [Stack.thickness, Stack.shortfall], stacks, lowest);
  }
}

/** Each group takes its mean move, or stays where it is if one of its points is beyond the band. */
export function matchMoves(world: World, images: Images): void {
  const moves = world.write(MovablePoint.move);
  const sources = world.read(MovablePoint.nearStack);
  for (const stacks of images) {
    const isFree = stacks.every((stack) => sources[stack] >= 0);
    const move: Vector = isFree ? mean(stacks.map((stack) => vectorAt(moves, stack))) : [0, 0, 0];
    for (const stack of stacks) moves.set(move, 3 * stack);
  }
}
