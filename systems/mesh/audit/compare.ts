// This file decides which differences between a mesh and its surface are more than the mesh's resolution explains.
import { sum } from '../../../kernels/basic/lists.js';
import type { AuditPlan, Findings } from './index.js';
import type { SampleCluster } from './samples.js';

export interface AuditMeasures extends Findings, Pick<AuditPlan, 'sizes' | 'cellAreas'> {
  /** A section is cut in a thin slab. Its areas and volumes are this many times as large in the mesh. */
  readonly depthScale: number;
  /** This is the fluid's volume by the cut's closed wall. */
  readonly volume?: number;
}

export interface Comparison {
  /** These solids have surface in the domain. */
  readonly solids: readonly number[];
  readonly wrongSolids: readonly number[];
  readonly lost: Findings['lost'];
  readonly sealed: Findings['sealed'];
  readonly volume: { readonly estimate: number; readonly mesh: number };
  readonly isVolumeWrong: boolean;
}

type Method = 'cut' | 'project';

/**
 * A patch's area may differ from the wetted area by this share. A projection rounds off whatever is finer than its
 * cells.
 */
const AREA_TOLERANCE = { cut: 0.1, project: 0.3 };
/** The cells that a repair gives up leave at most this many faces. */
const LARGEST_HOLE = 50;
/** A patch's border may be out by this many cells. */
const BORDER_TOLERANCE = { cut: 0.05, project: 0.5 };
/** The wall's mean distance from the surface may be this many cells. */
const OFFSET_TOLERANCE = { cut: 0.1, project: 0.3 };
/** A patch as flat as this may be an inlet, whose area matters however few faces it has. */
const FLAT = 0.95;
/** A piece is under the mesh's resolution unless it has the area of this many wall faces, or is this many cells long. */
const MIN_LOST = 3;
/** A gap with less area than this many wall faces is under the mesh's resolution. */
const MIN_SEALED = 12;

function hasWrongArea(audit: AuditMeasures, method: Method, solid: number): boolean {
  const wettedArea = audit.depthScale * audit.wettedAreas[solid];
  const face = audit.depthScale * audit.cellAreas[solid];
  const patchArea = audit.patchAreas[solid];
  const larger = Math.max(wettedArea, patchArea);
  // A count of n samples is good to about the root of n. The cut's samples are all wet, unless a region is left out.
  const step = audit.depthScale * audit.sampleAreas[solid];
  const dry = audit.depthScale * audit.areasInDomain[solid] - wettedArea;
  const noise = 3 * Math.sqrt(step * (method === 'cut' ? Math.min(larger, Math.abs(dry)) : larger));
  const isInlet = method === 'cut' && audit.flatness[solid] > FLAT;
  const atBorder = Math.max(4 * BORDER_TOLERANCE[method] * Math.sqrt(larger * face), face / 4);
  const tolerance = AREA_TOLERANCE[method] * larger + (isInlet ? face / 20 : atBorder) + noise;
  return patchArea > 0 && Math.abs(patchArea - wettedArea) > tolerance;
}

export function compareWithSurface(audit: AuditMeasures, method: Method, meshVolume: number): Comparison {
  const inFaces = ({ area, middle }: SampleCluster): number => area / audit.cellAreas[middle.solid];
  const solids = [...audit.sizes.keys()].filter((solid) => audit.areasInDomain[solid] + audit.wettedAreas[solid] > 0);
  const volume = { estimate: audit.volume ?? meshVolume + audit.volumeShort, mesh: meshVolume };
  // The surface of a region is not among the wetted walls, though much of it may be wall. A few faces there are a hole.
  const wallAreas = audit.wettedAreas.map((area, solid) => {
    const ofPatch = audit.patchAreas[solid] / audit.depthScale;
    return area === 0 && ofPatch > LARGEST_HOLE * audit.cellAreas[solid] ? ofPatch : area;
  });
  const slack =
    OFFSET_TOLERANCE[method] * audit.depthScale * sum(wallAreas.map((area, solid) => area * audit.sizes[solid]));
  return {
    solids,
    wrongSolids: solids.filter((solid) => hasWrongArea(audit, method, solid)),
    lost: audit.lost.filter(
      (place) => inFaces(place) >= MIN_LOST || place.length >= MIN_LOST * audit.sizes[place.middle.solid],
    ),
    sealed: audit.sealed.filter((place) => inFaces(place) >= MIN_SEALED),
    volume,
    isVolumeWrong: Math.abs(volume.estimate - volume.mesh) > slack + 1e-9 * volume.mesh,
  };
}

export const hasMismatch = ({ lost, wrongSolids, isVolumeWrong }: Comparison): boolean =>
  lost.length > 0 || wrongSolids.length > 0 || isVolumeWrong;
