import type { ShipCase } from '../../../case/ship-schema.js';
import type { PolyMesh } from '../../../formats/mesh/poly-mesh.js';
import type { ShipFindings } from '../../../report/ship-report.js';

export type Role = 'inlet' | 'outlet' | 'sky' | 'slip' | 'symmetry' | 'hull';

/** This is what the case's files are made from. */
export interface Towing {
  readonly settings: ShipCase;
  readonly ship: ShipFindings;
  readonly mesh: PolyMesh;
  readonly roles: ReadonlyMap<string, Role>;
  /** This share of each cell's height is under water. */
  readonly waterShares: Float64Array;
}

export const hullPatches = ({ mesh }: Towing): string[] =>
  mesh.patches.filter(({ type }) => type === 'wall').map(({ name }) => name);
