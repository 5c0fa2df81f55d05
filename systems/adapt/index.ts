import { Overlap } from '../../components/adapt.js';
import { CellLayer } from '../../components/layers.js';
import type { Vector } from '../../kernels/linear/vector.js';
import type { World } from '../system.js';
import { keepFlow } from './carry.js';
import { findOverlaps } from './find-overlaps.js';
import { indicate, type Derivative } from './indicate.js';
import { makeGuide, type Choices, type Choosing } from './make-guide.js';
import type { Variable } from './sense.js';

export interface Adapting extends Choosing {
  readonly variables: readonly Variable[];
  readonly derivatives: readonly Derivative[];
  /** The domain's centre. */
  readonly origin: Vector;
}

/** From the flow in the world, leaves the sizes that the next tree is to have, and the donors of the next flow (Wang & Chen 2002, IV). */
export async function adapt(world: World, adapting: Adapting): Promise<Choices> {
  world.write(CellLayer.layer);
  world.resize(Overlap, 0);
  await world.run(findOverlaps, adapting);
  const choices = makeGuide(world, await indicate(world, adapting.variables, adapting.derivatives), adapting);
  keepFlow(world);
  return choices;
}
