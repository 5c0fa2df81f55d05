// This file lets another surface take the place of the world's own for a while.
import { BvhNode, Triangle, Vertex } from '../../../components/surface.js';
import { columnsOf } from '../../../components/table.js';
import { EdgeBvhNode, RefinedEdge } from '../../../components/tree.js';
import type { LooseSurface } from '../../../kernels/surface/triangles.js';
import type { World } from '../../system.js';
import { discard } from '../../tables.js';
import { loadTriangles } from '../surface/load-triangles.js';
import { loadSurface, type WallSizes } from './load-surface.js';

const TABLES = [Vertex, Triangle, BvhNode, RefinedEdge, EdgeBvhNode];

export interface SizedSurface {
  readonly triangles: LooseSurface;
  readonly sizes: WallSizes;
  readonly featureAngle: number;
}

export async function withOtherSurface<Result>(
  world: World,
  { triangles, sizes, featureAngle }: SizedSurface,
  work: () => Promise<Result>,
): Promise<Result> {
  const kept = columnsOf(...TABLES)
    .filter((column) => world.has(column))
    .map((column) => ({ column, values: world.read(column).slice() }));
  discard(world, ...TABLES);
  await loadTriangles(world, triangles);
  await loadSurface(world, triangles, { angle: featureAngle }, sizes);
  const result = await work();
  discard(world, ...TABLES);
  for (const { column, values } of kept) world.load(column, values);
  return result;
}
