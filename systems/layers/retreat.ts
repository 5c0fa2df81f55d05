import { Knot, Shortfall, Stack } from '../../components/layers.js';
import { Cell, Point } from '../../components/mesh.js';
import { distance, length, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import type { World } from '../system.js';

/** For each earlier try, the places where it left invalid cells. */
export type Failures = readonly (readonly Vector[])[];

/** What the first retreat leaves of a stack. */
const LEFT = 0.5;
/** How far a retreat reaches beyond the nearest stack: in cells, or in that stack's length if it is more. */
const REACH = 0.7;

/** Thins the stacks where an earlier try failed, and gives up those where two did. */
export function retreat(world: World, failures: Failures): void {
  const [layers, thickness] = [world.write(Stack.layers), world.write(Stack.thickness)];
  const [shortfall, holds] = [world.write(Stack.shortfall), world.write(Knot.holds)];
  const thinned = new Set<number>();
  for (const stack of failures.flatMap((places) => stacksNear(world, places))) {
    if (thinned.has(stack)) {
      layers[stack] = thickness[stack] = 0;
      holds[stack] = 3;
    }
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
  const feet = raised.map((stack) => vectorAt(position, points[stack]));
  const near = (place: Vector): number[] => {
    const distances = feet.map((foot) => distance(foot, place));
    const least = distances.reduce((a, b) => Math.min(a, b));
    const nearest = raised[distances.indexOf(least)];
    const size = Math.max(
      Math.cbrt(shape[4 * cells[nearest] + 3]),
      thickness[nearest] * length(vectorAt(mitres, nearest)),
    );
    return raised.filter((_, index) => distances[index] <= least + REACH * size);
  };
  return raised.length > 0 ? [...new Set(places.flatMap(near))] : [];
}
