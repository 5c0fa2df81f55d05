import { SizeFieldNode, Overlap, PreviousSizeFieldNode } from '../../../components/adapt.js';
import { CellLayer } from '../../../components/layers.js';
import { columnsOf, type Table } from '../../../components/table.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { keepFlow } from './carry.js';
import { findOverlaps } from './find-overlaps.js';
import { indicate, type Derivative } from './indicate.js';
import { makeSizeField, type Refinement, type RefinementSettings } from './make-guide.js';
import type { Variable } from './sense.js';

export interface AdaptSettings extends RefinementSettings {
  readonly variables: readonly Variable[];
  readonly derivatives: readonly Derivative[];
  /** This is the domain's centre. */
  readonly origin: Vector;
}

function copyTable(world: World, from: Table, to: Table): void {
  const targets = columnsOf(to);
  columnsOf(from).forEach((column, index) => world.load(targets[index], world.write(column)));
}

/** Takes back the last `adapt`'s sizes, so that the next tree is the last one again. Its donors stay. */
export const undoAdaptation = (world: World): void => copyTable(world, PreviousSizeFieldNode, SizeFieldNode);

/**
 * Makes, from the flow in the world, the next tree's size field and the donors of the next flow (Wang & Chen 2002, IV).
 */
export async function adapt(world: World, settings: AdaptSettings): Promise<Refinement> {
  world.write(CellLayer.layer);
  world.resize(Overlap, 0);
  await world.run(findOverlaps, settings);
  copyTable(world, SizeFieldNode, PreviousSizeFieldNode);
  const refinement = makeSizeField(world, await indicate(world, settings.variables, settings.derivatives), settings);
  keepFlow(world);
  return refinement;
}
