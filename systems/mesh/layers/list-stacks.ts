import { Knot, LayerPoint, Spoke, Stack } from '../../../components/layers.js';
import { BoundaryFace } from '../../../components/order.js';
import { prefixSum } from '../../../kernels/basic/lists.js';
import type { World } from '../../system.js';
import { meshView } from '../../views.js';

/** Gives every boundary point a stack and a knot, and lists the boundary faces around it. */
export function listStacks(world: World): void {
  const { faceStart, faceSize, facePoint } = meshView(world);
  const faces = world.read(BoundaryFace.face);
  const knotOf = world.write(LayerPoint.knot);
  const points: number[] = [];
  for (let row = 0; row < faces.length; row++) {
    for (let at = faceStart[faces[row]], end = at + faceSize[faces[row]]; at < end; at++)
      if (knotOf[facePoint[at]] === 0) knotOf[facePoint[at]] = points.push(facePoint[at]);
  }
  world.load(Stack.point, points);
  world.load(Knot.point, points);
  listSpokes(world);
}

export function listSpokes(world: World): void {
  const { faceStart, faceSize, facePoint } = meshView(world);
  const faces = world.read(BoundaryFace.face);
  const knotOf = world.read(LayerPoint.knot);
  const first = world.write(Stack.firstSpoke);
  const count = world.write(Stack.spokeCount).fill(0);
  for (let row = 0; row < faces.length; row++)
    for (let at = faceStart[faces[row]], end = at + faceSize[faces[row]]; at < end; at++)
      count[knotOf[facePoint[at]] - 1]++;
  world.resize(Spoke, prefixSum(count, first));
  const bases = world.write(Spoke.base);
  const froms = world.write(Spoke.from);
  const tos = world.write(Spoke.to);
  count.fill(0);
  for (let row = 0; row < faces.length; row++) {
    const start = faceStart[faces[row]];
    const size = faceSize[faces[row]];
    for (let index = 0; index < size; index++) {
      const stack = knotOf[facePoint[start + index]] - 1;
      const spoke = first[stack] + count[stack]++;
      bases[spoke] = row;
      froms[spoke] = knotOf[facePoint[start + (index || size) - 1]] - 1;
      tos[spoke] = knotOf[facePoint[start + ((index + 1) % size)]] - 1;
    }
  }
}
