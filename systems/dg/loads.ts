// What the last residual found at the walls.
import { AtPoint, ElementSide, QuadraturePoint } from '../../components/dg.js';
import { WALL } from '../../kernels/curved/pieces.js';
import type { Reader } from '../system.js';
import { aimAt, type Aim } from './problem.js';

export function eachWallPoint(world: Reader, visit: (point: number, side: number) => void): void {
  const [firsts, counts] = [world.read(ElementSide.firstPoint), world.read(ElementSide.points)];
  world.read(ElementSide.across).forEach((across, side) => {
    for (let at = 0; across === WALL && at < counts[side]; at++) visit(firsts[side] + at, side);
  });
}

export function outputOf(world: Reader, aim: Aim): number {
  const [positions, weights] = [world.read(QuadraturePoint.position), world.read(QuadraturePoint.weight)];
  const [carried, diffused] = [world.read(AtPoint.carried), world.read(AtPoint.diffused)];
  let output = 0;
  eachWallPoint(world, (point) => {
    for (let k = 0; k < aim.weights.length; k++)
      output +=
        weights[point] *
        aimAt(aim, k, positions[2 * point], positions[2 * point + 1]) *
        (carried[4 * point + k] + diffused[4 * point + k]);
  });
  return output;
}
