// This file judges the mesh that a trial of the fuzzer made.
import { sum } from '../../../kernels/basic/lists.js';
import { whole } from '../../base/words.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { describeBreach } from '../../report/quality-warnings.js';
import type { MeshReport } from '../../report/report.js';
import type { Trial } from './generators.js';
import { checkStructure, worstSizeRatio } from './invariants.js';
import { domainOf, shapeOf, shapesOf, zonesDue, type TrialOptions } from './trial-case.js';
import { closedVolume, measureUnion } from './union.js';
import { areaOfFaces, checkZones, zoneVolumes } from './zone-faults.js';

/** Shrinking a failed trial keeps the kind of its fault. */
export interface Fault {
  readonly kind: string;
  readonly message: string;
}

/**
 * The wall may stray by this share of a cell, on average. These solids are only a few cells across, and flat faces across
 * a radius of one cell stray by about 0.1.
 */
const MEAN_WALL_ERROR = { cut: 0.1, project: 0.3 };
/** A projection may seal a gap of this many cells. See docs/projection.md. */
const WIDEST_SEALED = 3;

/** A volume may be out by this many cells even if there is no wall. */
const ROUNDING = 1e-3;

type Asked = Pick<TrialOptions, 'inside' | 'closeGaps' | 'method'>;

function volumeFault(trial: Trial, { inside, closeGaps, method }: Asked, volume: number): Fault | undefined {
  const { parts, damage, settings } = trial;
  const isCut = !damage && method !== 'project';
  if (!isCut && (damage?.holes || closeGaps || inside)) return undefined;
  const shapes = trial.areRegions ? [] : shapesOf(trial);
  const domain = domainOf(trial);
  const solid = measureUnion(shapes, domain);
  const whole = (domain[3] - domain[0]) * (domain[4] - domain[1]) * (domain[5] - domain[2]);
  const fluid = volume / settings.scale ** 3;
  const obstacles = parts.filter(({ isObstacle }) => isObstacle).map(shapeOf);
  const found = inside ? fluid + measureUnion(obstacles, domain).volume : whole - fluid;
  const error = (MEAN_WALL_ERROR[isCut ? 'cut' : 'project'] + (damage?.overlap ?? 0)) * solid.area;
  // The closing is slow to work out, so it is left until it matters.
  const isTooLarge =
    found >= solid.volume + error && (isCut || found >= closedVolume(shapes, domain, WIDEST_SEALED) + error);
  if ((found > solid.volume - error && !isTooLarge) || Math.abs(found - solid.volume) < ROUNDING) return undefined;
  const [got, wanted, allowed] = [found, solid.volume, error].map((cells) => cells.toFixed(2));
  return { kind: 'volume', message: `the wall encloses ${got} cells, and the solids ${wanted} ± ${allowed}` };
}

const isOnlyZone = ({ zones }: Trial, name: string): boolean =>
  name === 'zone1' || (name === 'zone0' && zones?.faces !== 'baffle' && zones?.faces !== 'sliding');

function zoneFault(mesh: PolyMesh, trial: Trial, { method }: Asked): Fault | undefined {
  const stray = mesh.patches.find(({ name }) => isOnlyZone(trial, name));
  if (stray) return { kind: 'zone', message: `${stray.faces} face(s) of wall are named after ${stray.name}` };
  const due = zonesDue(trial);
  const volumes = due.length > 0 ? zoneVolumes(mesh) : undefined;
  for (const { name, volume, area } of due) {
    const found = (volumes!.get(name) ?? 0) / trial.settings.scale ** 3;
    const error = MEAN_WALL_ERROR[method === 'project' ? 'project' : 'cut'] * area;
    if (Math.abs(found - volume) < error) continue;
    return {
      kind: 'zone',
      message: `${name} has ${found.toFixed(2)} cells, for ${volume.toFixed(2)} ± ${error.toFixed(2)}`,
    };
  }
  return undefined;
}

function patchFault(mesh: PolyMesh, { detail, settings }: Trial): Fault | undefined {
  if (!detail) return undefined;
  const { startFace = 0, faces = 0 } = mesh.patches.find(({ name }) => name === detail.patch) ?? {};
  const area = areaOfFaces(mesh, startFace, faces) / settings.scale ** 2;
  if (area > 0 && Math.abs(area / detail.area - 1) <= detail.tolerance) return undefined;
  return {
    kind: 'patch',
    message: `${detail.patch} has an area of ${area.toFixed(3)} cells, for ${detail.area.toFixed(3)}`,
  };
}

/** Returns the first thing wrong with a mesh that was made for `optionsOf(trial)`; or with no trial, with its structure. */
export function faultOf(mesh: PolyMesh, drawn?: { readonly trial: Trial; readonly options: Asked }): Fault | undefined {
  const { faults, volume } = checkStructure(mesh);
  faults.push(...(faults.length === 0 ? checkZones(mesh) : []));
  if (faults.length > 0) return { kind: 'structure', message: faults[0] };
  if (!drawn) return undefined;
  const { trial, options } = drawn;
  // Layers and the projection's smoothing displace the boxes that this measures.
  const isMoved = trial.damage || trial.settings.layers || options.method === 'project';
  // An interface divides boxes that no wall is near.
  const ratio = isMoved || mesh.cellZones ? 1 : worstSizeRatio(mesh);
  if (ratio >= 2 + 1e-6) return { kind: 'balance', message: `neighbours differ ${ratio.toFixed(2)} times in size` };
  return volumeFault(trial, options, volume) ?? patchFault(mesh, trial) ?? zoneFault(mesh, trial, options);
}

// The rest checks the invariants that are read from a mesh's report: the quality rules, the audit, and the bound on
// work.

/** The repair and the layers may score this many faces for each face of the wall. A real job needs under 1,000; a tiny wall with a few hard cells needs most. */
export const MAX_WORK_PER_WALL_FACE = 20_000;

/** Returns the first rule that the mesher could have kept and did not, or else a mismatch in its audit, or work beyond the bound. */
export function faultInReport({
  quality,
  repairs,
  patches,
  audit,
  cellZones = [],
  closedFaces,
}: Pick<MeshReport, 'quality' | 'repairs' | 'patches' | 'audit' | 'cellZones' | 'closedFaces'>): Fault | undefined {
  const breach = quality.breaches.find(({ rule, count, unavoidable }) => rule !== 'minVol' && count > unavoidable);
  if (breach) return { kind: 'quality', message: describeBreach(breach, quality) };
  if (audit?.mismatches.length) return { kind: 'audit', message: audit.mismatches[0] };
  if (closedFaces) return { kind: 'periodic', message: `${closedFaces} periodic face(s) found no partner` };
  const { work } = repairs;
  const wallFaces =
    sum(patches.map(({ type, faces }) => (type === 'wall' ? faces : 0))) + sum(cellZones.map(({ cells }) => cells));
  if (work <= MAX_WORK_PER_WALL_FACE * wallFaces) return undefined;
  return {
    kind: 'work',
    message: `${whole(work / wallFaces)} faces were scored for each wall face, and the bound is ${whole(MAX_WORK_PER_WALL_FACE)}`,
  };
}
