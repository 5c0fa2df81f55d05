import type { ShipCase } from '../../../case/ship-schema.js';
import type { PolyMesh } from '../../../formats/mesh/poly-mesh.js';
import type { ShipFindings } from '../../../report/ship-report.js';

export type Role = 'inlet' | 'outlet' | 'sky' | 'slip' | 'symmetry' | 'hull';

/** What the case's files are made from. */
export interface Towing {
  readonly settings: ShipCase;
  readonly ship: ShipFindings;
  readonly mesh: PolyMesh;
  readonly roles: ReadonlyMap<string, Role>;
  /** Of each cell's height. */
  readonly waterShares: Float64Array;
}

export const hullPatches = ({ mesh }: Towing): string[] =>
  mesh.patches.filter(({ type }) => type === 'wall').map(({ name }) => name);
