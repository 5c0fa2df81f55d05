import { Knot, Shortfall, Stack } from '../../components/layers.js';
import { Cell, Point } from '../../components/mesh.js';
import { grownBox } from '../../kernels/geometry/box.js';
import { BoxSearch } from '../../kernels/geometry/box-search.js';
import { buildBvh } from '../../kernels/geometry/bvh.js';
import { TriangleQueries } from '../../kernels/geometry/triangle-queries.js';
import { distance, length, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import type { World } from '../system.js';
import { stackClearer } from './clear-stack.js';

/** For each earlier try, the places where it left invalid cells. */
export type Failures = readonly (readonly Vector[])[];

/** What the first retreat leaves of a stack. */
const LEFT = 0.5;
/** How far a retreat reaches beyond the nearest stack: in cells, or in that stack's length if it is more. */
const REACH = 0.7;

/** Thins the stacks where an earlier try failed, and gives up those where two did. */
export function retreat(world: World, failures: Failures): void {
  const [thickness, shortfall, clear] = [
    world.write(Stack.thickness),
    world.write(Stack.shortfall),
    stackClearer(world),
  ];
  const thinned = new Set<number>();
  for (const stack of failures.flatMap((places) => stacksNear(world, places))) {
    if (thinned.has(stack)) clear(stack);
    thinned.add(stack);
    thickness[stack] *= LEFT;
    shortfall[stack] = Math.max(shortfall[stack], Shortfall.retreat);
  }
}

function stacksNear(world: World, places: readonly Vector[]): number[] {
  const [position, shape, thickness] = [
    world.read(Point.position),
    world.read(Cell.shape),
    world.read(Stack.thickness),
  ];
  const [points, cells, mitres] = [world.read(Stack.point), world.read(Knot.cell), world.read(Stack.mitre)];
  const raised = [...thickness.keys()].filter((stack) => thickness[stack] > 0);
  if (raised.length === 0) return [];
  const feet = Int32Array.from(raised.flatMap((stack) => [points[stack], points[stack], points[stack]]));
  const queries = new TriangleQueries(position, feet, buildBvh(position, feet));
  const search = new BoxSearch(queries);
  const near = (place: Vector): number[] => {
    const { triangle, distance: least } = queries.nearest(place)!;
    const nearest = raised[triangle];
    const size = Math.max(
      Math.cbrt(shape[4 * cells[nearest] + 3]),
      thickness[nearest] * length(vectorAt(mitres, nearest)),
    );
    const reach = least + REACH * size;
    const count = search.list(grownBox(Float64Array.of(...place, ...place), reach));
    return Array.from(search.found.subarray(0, count), (index) => raised[index]).filter(
      (stack) => distance(vectorAt(position, points[stack]), place) <= reach,
    );
  };
  return [...new Set(places.flatMap(near))];
}
