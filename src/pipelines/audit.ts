import { sum } from '../../kernels/basic/lists.js';
import { boxSize, grownBox } from '../../kernels/geometry/box.js';
import { volumeInBox } from '../../kernels/surface/clip.js';
import type { Triangles } from '../../kernels/surface/triangles.js';
import { audit, type AuditPlan, type Findings } from '../../systems/mesh/audit/index.js';
import { Geometry, type Scene } from '../../systems/scene.js';
import type { Reader } from '../../systems/system.js';
import type { Layout } from '../setup/lay-out.js';
import { boxOf, type Plan } from '../setup/plan.js';
import { cellExtent } from '../setup/sizes.js';
import type { Meshed } from './common-stages.js';

export interface Audited {
  readonly audit: Findings &
    Pick<AuditPlan, 'sizes' | 'cellAreas'> & {
      /** A section is cut in a thin slab. Its areas and volumes are this many times as large in the mesh. */
      readonly depthScale: number;
      /** The fluid's, by the cut's closed wall. */
      readonly volume?: number;
      /** For each region that was left out, the solid that is nearest it. */
      readonly solidsBesideRegions: readonly number[];
    };
}

/** In cells: surface this near a side of the domain lies in that side, and is no wall. The cut has already moved such surface to one side or the other. */
const IN_SIDE = 1e-7;

export function planAudit(
  { sizing: { grid }, placement, wallSizes }: Pick<Layout, 'sizing' | 'placement' | 'wallSizes'>,
  wall: Triangles,
  isOriented: boolean,
  input?: Triangles,
): AuditPlan {
  const sizes = wallSizes.bySolid.map((size) => Math.max(...cellExtent(grid, size)));
  const cellAreas = sizes.map((size) => size * (grid.isPlanar ? grid.size[2] : size));
  const whole = boxOf(grid);
  const box = grownBox(whole, (isOriented ? 0 : -IN_SIDE) * sizes.reduce((least, size) => Math.min(least, size)));
  return {
    wall,
    isOriented,
    input,
    box,
    origin: placement.origin,
    sizes,
    cellAreas,
  };
}

function fluidVolume({ wall, sizing: { grid, farWinding } }: Plan): number {
  const [x, y, z] = grid.size;
  return (farWinding ? 0 : x * y * z) - volumeInBox(wall, boxOf(grid));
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
