// This file has what the writers for other solvers share.
import { groupByKey } from '../../../kernels/basic/lists.js';
import type { OutputFile } from '../../base/staging.js';
import { zoneOfCells, type Patch, type PolyMesh } from '../mesh/poly-mesh.js';

export interface Exported {
  readonly parts: OutputFile['parts'];
  /** Each is a clause that follows the file's name. */
  readonly warnings: readonly string[];
}

export type BoundaryKind = 'wall' | 'symmetry' | 'inlet' | 'outlet' | 'periodic' | 'interface' | 'open';

/** A plain patch has no physics in OpenFOAM, so only its name can tell of an inlet. */
export function kindOf({ name, type }: Patch): BoundaryKind {
  if (/wall$/i.test(type)) return 'wall';
  if (/^(symmetry|empty|wedge)/.test(type)) return 'symmetry';
  if (type.startsWith('cyclic')) return /^cyclic(Slip)?$/.test(type) ? 'periodic' : 'interface';
  return /^inlet/i.test(name) ? 'inlet' : /^outlet/i.test(name) ? 'outlet' : 'open';
}

export interface CellGroups {
  /** The cells that are in no zone are the last group, which has no name. No group is empty. */
  readonly names: readonly (string | undefined)[];
  readonly groupOf: Int32Array;
  /** The cells of group g are `order[starts[g]]` to `order[starts[g + 1] - 1]`. */
  readonly starts: Int32Array;
  readonly order: Int32Array;
}

/** Puts each cell in one group, by its zone. */
export function cellGroupsOf({ cells, cellZones = [] }: PolyMesh): CellGroups {
  const zoneOf = zoneOfCells(cells, cellZones);
  const used = [...cellZones.keys(), -1].filter((zone) => zoneOf.includes(zone));
  const groupOfZone = new Map(used.map((zone, group) => [zone, group]));
  const groupOf = zoneOf.map((zone) => groupOfZone.get(zone)!);
  return { names: used.map((zone) => cellZones[zone]?.name), groupOf, ...groupByKey(groupOf, used.length) };
}

const LINES_PER_WRITE = 1 << 14;

export function* lines(count: number, line: (index: number) => string): Generator<string> {
  for (let first = 0; first < count; first += LINES_PER_WRITE) {
    let text = '';
    for (let index = first; index < Math.min(count, first + LINES_PER_WRITE); index++) text += `${line(index)}\n`;
    yield text;
  }
}
