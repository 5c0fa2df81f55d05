// This file chooses the surface and the volume that the audit compares a mesh with.
import { grownBox } from '../../kernels/geometry/box.js';
import { volumeInBox } from '../../kernels/surface/clip.js';
import type { Triangles } from '../../kernels/surface/triangles.js';
import type { AuditPlan } from '../../systems/mesh/audit/index.js';
import type { Layout } from './lay-out.js';
import { boxOf, type Plan } from './plan.js';
import { cellExtent } from './sizes.js';

/** Surface within this many cells of a side of the domain lies in that side, and is no wall. The cut has already moved such surface to one side or the other. */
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
  const finest = sizes.reduce((least, size) => Math.min(least, size), Math.max(...cellExtent(grid, Infinity)));
  const box = grownBox(whole, (isOriented ? 0 : -IN_SIDE) * finest);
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

export function fluidVolume({ wall, sizing: { grid, farWinding } }: Plan): number {
  const [x, y, z] = grid.size;
  return (farWinding ? 0 : x * y * z) - volumeInBox(wall, boxOf(grid));
}
