import { Knot, Stack } from '../../../components/layers.js';
import type { Access } from '../../system.js';

/** Returns a function that leaves a stack with no layers, and its point where it is. */
export function stackClearer(access: Pick<Access, 'write'>): (stack: number) => void {
  const layers = access.write(Stack.layers);
  const thickness = access.write(Stack.thickness);
  const holds = access.write(Knot.holds);
  return (stack) => {
    layers[stack] = thickness[stack] = 0;
    holds[stack] = 3;
  };
}
