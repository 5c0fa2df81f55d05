import { sum } from '../../kernels/basic/lists.js';
import { boxSize } from '../../kernels/geometry/box.js';
import type { AuditMeasures } from '../../systems/mesh/audit/compare.js';
import { audit } from '../../systems/mesh/audit/index.js';
import { Geometry, type Scene } from '../../systems/scene.js';
import type { Reader } from '../../systems/system.js';
import { fluidVolume } from '../setup/audit-plan.js';
import type { Meshed } from './common-stages.js';

export interface Audited {
  readonly audit: AuditMeasures & {
    /** Each region that was left out has the solid that is nearest it here. */
    readonly solidsBesideRegions: readonly number[];
  };
}

export function auditMesh(
  world: Reader,
  { plan, method, patchStarts, droppedRegions }: Meshed,
  entities: Scene['entities'],
): Audited {
  const { grid, domain } = plan.placement;
  const depthScale = grid.isPlanar ? boxSize(domain)[2] / grid.size[2] : 1;
  const geometry = new Geometry(world, { entities });
  return {
    audit: {
      ...audit(world, plan.audit, patchStarts),
      sizes: plan.audit.sizes,
      cellAreas: plan.audit.cellAreas,
      depthScale,
      ...(method === 'cut' && {
        volume: depthScale * (fluidVolume(plan) - sum(droppedRegions.map(({ volume }) => volume))),
      }),
      solidsBesideRegions: droppedRegions.map(({ position }) => (geometry.nearest(position), geometry.solid)),
    },
  };
}
