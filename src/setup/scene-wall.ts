import { sum } from '../../kernels/basic/lists.js';
import { add, type Vector } from '../../kernels/basic/vector.js';
import { boxCentre } from '../../kernels/geometry/box.js';
import { buildBvh, type Bvh } from '../../kernels/geometry/bvh.js';
import { withoutSpecks } from '../../kernels/surface/loose.js';
import { closeOpenings, findOpenings, type Opening } from '../../kernels/surface/openings.js';
import { measurePieces } from '../../kernels/surface/triangles.js';
import type { LooseSurface } from '../../kernels/surface/weld.js';
import type { WallSizes } from '../../systems/mesh/refine/load-surface.js';
import { formatPosition } from '../base/errors.js';
import type { PlacedGeometry } from './plan.js';

interface SceneWall {
  readonly wall: LooseSurface;
  readonly bvh: Bvh;
  /** These openings are not closed. */
  readonly openings: readonly Opening[];
  readonly capArea: number;
  readonly warnings: readonly string[];
}

/** Returns the triangles to project onto: less the specks, and with caps on the holes that are to be closed. */
export function sceneWallOf(
  { soup, settings, origin }: PlacedGeometry,
  loose: LooseSurface,
  { bySolid, minSize }: WallSizes,
): SceneWall {
  const bvh = buildBvh(loose.xyz, loose.triangles);
  const { kept, specks } = withoutSpecks(
    loose,
    bvh,
    bySolid.map((size) => Math.min(size, minSize)),
  );
  const whole = kept.solid.length + soup.entities.length > 0 ? kept : loose;
  const openings = findOpenings(whole, Math.min(...bySolid));
  const widestClosed = Math.max(settings.closeGaps ?? 0, settings.closeHoles ?? 0);
  const { capped, closed } = closeOpenings(
    whole,
    openings.filter(({ width }) => width <= widestClosed),
  );
  const [widest] = closed.toSorted((a, b) => b.width - a.width);
  const at = (point: Vector): string => formatPosition(add(point, origin));
  const warnings: string[] = [];
  if (widest)
    warnings.push(
      `${closed.length} hole(s) closed with a flat wall; the widest is ${Number(widest.width.toPrecision(3))} wide, at ${at(widest.middle)}.`,
    );
  if (whole !== loose)
    warnings.push(
      `${specks.length} loose piece(s) smaller than a cell left out, the first at ${at(boxCentre(specks[0]))}.`,
    );
  return {
    wall: capped,
    bvh: capped === loose ? bvh : buildBvh(capped.xyz, capped.triangles),
    openings: openings.filter((opening) => !closed.includes(opening)),
    capArea: widest ? sum(measurePieces(capped).capArea) : 0,
    warnings,
  };
}
