// This file turns the audit of a mesh against its surface into the report's figures and warnings.
import { add } from '../../kernels/basic/vector.js';
import { compareWithSurface } from '../../systems/mesh/audit/compare.js';
import type { SampleCluster } from '../../systems/mesh/audit/samples.js';
import { formatPosition, type Position } from '../base/errors.js';
import { listed, short } from '../base/words.js';
import type { Audited, Meshed } from '../pipelines/common-stages.js';

export interface AuditedSolid {
  readonly name: string;
  /** This is the surface's area. A sheet that is wet on both sides counts twice. */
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
  /** These are the solids that are made of triangles. */
  readonly solids: readonly AuditedSolid[];
  /** This is the largest piece of wetted surface that has no wall face near it, if there is one. */
  readonly largestLost?: AuditedPlace;
  /** These are gaps that the cut has closed, largest first. */
  readonly sealedGaps: readonly (AuditedPlace & { readonly width: number })[];
  /** This is the fluid's volume as the surface gives it, and the mesh's. */
  readonly volume: { readonly estimate: number; readonly mesh: number };
  /** These are those of the report's warnings that say where the mesh and the surface disagree. */
  readonly mismatches: readonly string[];
}

const MAX_LISTED = 8;

export function reportAudit({ plan, method, quality, audit }: Meshed & Audited): AuditReport {
  const { patchNames, placement } = plan;
  const placeOf = ({ solids, middle, area, length }: SampleCluster): AuditedPlace => ({
    solids: solids.map((solid) => patchNames[solid]),
    position: add(middle.position, placement.origin),
    area: audit.depthScale * area,
    length,
  });
  const solidOf = (solid: number): AuditedSolid => ({
    name: patchNames[solid],
    wettedArea: audit.depthScale * audit.wettedAreas[solid],
    patchArea: audit.patchAreas[solid],
  });
  const { solids, sealed, lost, wrongSolids, volume, isVolumeWrong } = compareWithSurface(
    audit,
    method,
    quality.volume,
  );
  return {
    solids: solids.map(solidOf),
    ...(audit.lost.length > 0 && { largestLost: placeOf(audit.lost[0]) }),
    sealedGaps: sealed.slice(0, MAX_LISTED).map((place) => ({
      ...placeOf({ ...place, solids: [...new Set([...place.solids, place.middle.opposite])] }),
      width: place.middle.width,
    })),
    volume,
    mismatches: [
      ...describeLost(lost.map(placeOf)),
      ...describeAreas(wrongSolids.map(solidOf)),
      ...(isVolumeWrong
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
        `${lost.length} piece(s) of surface stand in the fluid with no wall on them: ${listed(lost.map(describePlace), MAX_LISTED, '; ')}. Use smaller cells there (--patch-size or --min-size), or another --method.`,
      ];

const describeAreas = (wrong: readonly AuditedSolid[]): string[] =>
  wrong.length === 0
    ? []
    : [
        `${wrong.length} patch(es) differ in area from the surface that the fluid wets: ${listed(
          wrong.map(
            ({ name, wettedArea, patchArea }) => `${name} has ${short(patchArea, 3)} for ${short(wettedArea, 3)}`,
          ),
          MAX_LISTED,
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
          MAX_LISTED,
          '; ',
        )}. To keep one open, use cells of a few times its width there.`,
      ];
