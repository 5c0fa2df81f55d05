// The audit of a mesh against its surface, as the report and the warnings give it.
import { sum } from '../../kernels/basic/lists.js';
import { add } from '../../kernels/basic/vector.js';
import type { SampleCluster } from '../../systems/mesh/audit/samples.js';
import { formatPosition, type Position } from '../base/errors.js';
import { listed, short } from '../base/words.js';
import type { Audited } from '../pipelines/audit.js';
import type { Meshed } from '../pipelines/common-stages.js';

export interface AuditedSolid {
  readonly name: string;
  /** Of the surface. A sheet that is wet on both sides counts twice. */
  readonly wettedArea: number;
  readonly patchArea: number;
}

export interface AuditedPlace {
  readonly solids: readonly string[];
  readonly position: Position;
  readonly area: number;
  readonly length: number;
}

export interface AuditReport {
  /** The solids that are made of triangles. */
  readonly solids: readonly AuditedSolid[];
  /** The largest piece of wetted surface that has no wall face near it, if there is one. */
  readonly largestLost?: AuditedPlace;
  /** Gaps that the cut has closed, largest first. */
  readonly sealedGaps: readonly (AuditedPlace & { readonly width: number })[];
  /** The fluid's volume as the surface gives it, and the mesh's. */
  readonly volume: { readonly estimate: number; readonly mesh: number };
  /** Those of the report's warnings that say where the mesh and the surface disagree. */
  readonly mismatches: readonly string[];
}

/** The share by which a patch's area may differ from the wetted area. A projection rounds off whatever is finer than its cells. */
const AREA_TOLERANCE = { cut: 0.1, project: 0.3 };
/** In cells: how far a patch's border may be out, and the wall's mean distance from the surface. */
const BORDER_TOLERANCE = { cut: 0.05, project: 0.5 };
const OFFSET_TOLERANCE = { cut: 0.1, project: 0.3 };
/** A patch as flat as this may be an inlet, whose area matters however few faces it has. */
const FLAT = 0.95;
/** A piece is under the mesh's resolution unless it has the area of this many wall faces, or is this many cells long. */
const LEAST_LOST = 3;
/** In wall faces: a smaller gap is under the mesh's resolution. */
const LEAST_SEALED = 12;
const MOST_LISTED = 8;

export function reportAudit({ plan, method, quality, audit }: Meshed & Audited): AuditReport {
  const { patchNames, placement } = plan;
  const placeOf = ({ solids, middle, area, length }: SampleCluster): AuditedPlace => ({
    solids: solids.map((solid) => patchNames[solid]),
    position: add(middle.position, placement.origin),
    area: audit.depthScale * area,
    length,
  });
  const inFaces = ({ area, middle }: SampleCluster): number => area / audit.cellAreas[middle.solid];
  const sealedGaps = audit.sealed
    .filter((place) => inFaces(place) >= LEAST_SEALED)
    .slice(0, MOST_LISTED)
    .map((place) => ({
      ...placeOf({ ...place, solids: [...new Set([...place.solids, place.middle.opposite])] }),
      width: place.middle.width,
    }));
  const lost = audit.lost
    .filter((place) => inFaces(place) >= LEAST_LOST || place.length >= LEAST_LOST * audit.sizes[place.middle.solid])
    .map(placeOf);
  const solids = [...patchNames.keys()]
    .filter((solid) => audit.areasInDomain[solid] + audit.wettedAreas[solid] > 0)
    .map((solid) => {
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
      return {
        name: patchNames[solid],
        wettedArea,
        patchArea,
        isWrong: patchArea > 0 && Math.abs(patchArea - wettedArea) > tolerance,
      };
    });
  const volume = { estimate: audit.volume ?? quality.volume + audit.volumeShort, mesh: quality.volume };
  const slack =
    OFFSET_TOLERANCE[method] *
    audit.depthScale *
    sum(audit.wettedAreas.map((area, solid) => area * audit.sizes[solid]));
  const wrong = solids.filter(({ isWrong }) => isWrong);
  return {
    solids: solids.map(({ isWrong: _isWrong, ...solid }) => solid),
    ...(audit.lost.length > 0 && { largestLost: placeOf(audit.lost[0]) }),
    sealedGaps,
    volume,
    mismatches: [
      ...describeLost(lost),
      ...describeAreas(wrong),
      ...(Math.abs(volume.estimate - volume.mesh) > slack + 1e-9 * volume.mesh
        ? [
            `The mesh holds ${short(volume.mesh, 6)} of fluid, and the surface leaves room for ${short(volume.estimate, 6)}. Use a smaller --surface-size.`,
          ]
        : []),
    ],
  };
}

const describePlace = ({ solids, position, length }: AuditedPlace): string =>
  `${listed(solids, 3)}, ${short(length, 3)} long, at ${formatPosition(position)}`;

const describeLost = (lost: readonly AuditedPlace[]): string[] =>
  lost.length === 0
    ? []
    : [
        `${lost.length} piece(s) of surface stand in the fluid with no wall on them: ${listed(lost.map(describePlace), MOST_LISTED, '; ')}. Use smaller cells there (--patch-size or --min-size), or another --method.`,
      ];

const describeAreas = (wrong: readonly AuditedSolid[]): string[] =>
  wrong.length === 0
    ? []
    : [
        `${wrong.length} patch(es) differ in area from the surface that the fluid wets: ${listed(
          wrong.map(
            ({ name, wettedArea, patchArea }) => `${name} has ${short(patchArea, 3)} for ${short(wettedArea, 3)}`,
          ),
          MOST_LISTED,
          '; ',
        )}. Use smaller cells there (--patch-size).`,
      ];

export const describeSealedGaps = ({ sealedGaps }: AuditReport): string[] =>
  sealedGaps.length === 0
    ? []
    : [
        `${sealedGaps.length} gap(s) far narrower than the cells are sealed: ${listed(
          sealedGaps.map(
            ({ solids, width, position }) =>
              `a slit ${short(width, 2)} wide ${solids.length > 1 ? `between ${solids.slice(0, 2).join(' and ')}` : `in ${solids[0]}`}, at ${formatPosition(position)}`,
          ),
          MOST_LISTED,
          '; ',
        )}. To keep one open, use cells of a few times its width there.`,
      ];
