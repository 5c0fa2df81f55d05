// This file closes the cracks of a surface that are too narrow for the mesh to show.
import { stitchCracks } from '../../kernels/surface/stitch.js';
import type { LooseSurface } from '../../kernels/surface/triangles.js';
import { weld } from '../../kernels/surface/weld.js';
import { WELD, type PlacedGeometry } from './plan.js';

/** A crack is stitched if it is under this share of the finest size that the case gives. */
const STITCHED = 0.25;
/** If the case gives none, it must be under this share of the surface's size. */
export const STITCHED_OF_SPAN = 1e-3;

export function weldOf({ span, settings }: PlacedGeometry, indexed: LooseSurface): LooseSurface {
  const welded = weld(indexed, WELD * span);
  const sizes = [settings.surfaceSize ?? [], settings.patchSize.map(({ size }) => size)].flat(2);
  const widest = sizes.length > 0 ? STITCHED * Math.min(...sizes) : STITCHED_OF_SPAN * span;
  return stitchCracks(welded, widest, WELD * span)?.surface ?? welded;
}
