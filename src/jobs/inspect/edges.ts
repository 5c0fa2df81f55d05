import { mean, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { chainsOf, forEachCrowdedEdge, halfedgesOf, NON_MANIFOLD, OPEN } from '../../../kernels/surface/edges.js';
import { joinLoosely } from '../../../kernels/surface/loose.js';
import { widestGap } from '../../../kernels/surface/openings.js';
import { weld, type LooseSurface } from '../../../kernels/surface/weld.js';
import { WELD } from '../../setup/plan.js';
import type { EdgeFindings, EdgePlaces } from './report.js';

const PLACES_LISTED = 20;

export function inspectEdges(indexed: LooseSurface, span: number): EdgeFindings {
  const crowded: number[] = [];
  if (indexed.twins.includes(NON_MANIFOLD)) forEachCrowdedEdge(indexed, ([halfedge]) => crowded.push(halfedge));
  const openEdges = halfedgesOf(indexed.twins, OPEN).length;
  const welded = openEdges > 0 ? weld(indexed, WELD * span) : indexed;
  const open = halfedgesOf(welded.twins, OPEN);
  return {
    openEdges,
    nonManifoldEdges: crowded.length,
    openEdgesWelded: open.length,
    openPlaces: placesOf(welded, open),
    nonManifoldPlaces: placesOf(indexed, crowded),
    largestGap: (open.length > 0 ? widestGap(joinLoosely(welded), span) : undefined) ?? null,
  };
}

/** Cones from this point give the volume that a flat cap would close. It is undefined for a closed surface. */
export function middleOfOpenEdges({ xyz, triangles, twins }: LooseSurface): Vector | undefined {
  const ends = halfedgesOf(twins, OPEN).map((halfedge) => vectorAt(xyz, triangles[halfedge]));
  return ends.length > 0 ? mean(ends) : undefined;
}

function placesOf(surface: LooseSurface, halfedges: readonly number[]): EdgePlaces {
  const chains = chainsOf(surface, halfedges);
  return {
    count: chains.length,
    longest: chains
      .slice(0, PLACES_LISTED)
      .map(({ edges, length, position, bounds }) => ({ edges, length, position, bounds: [...bounds] })),
  };
}
