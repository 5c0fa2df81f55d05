import type { StepName } from '../../components/repair.js';
import type { QualityRules } from '../../kernels/geometry/quality-rules.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import { areaOfZone, volumeOfZone } from '../../systems/mesh/zones/measure.js';
import type { Reader, World } from '../../systems/system.js';
import { areaOfFaces } from '../../systems/views.js';
import type { Position } from '../base/errors.js';
import type { CaseRecord } from '../case/record.js';
import type { DecompositionReport } from '../formats/mesh/decomposition.js';
import type { Patch, PolyMesh } from '../formats/mesh/poly-mesh.js';
import { checkPipeline, type Checked } from '../pipelines/check.js';
import type { YPlusBasis } from '../setup/layers.js';
import type { LeakReport } from '../setup/leaks.js';
import type { NamedSolid } from '../setup/patches.js';
import type { Sizes } from '../setup/sizes.js';
import type { AuditReport } from './audit-report.js';

export interface PatchReport extends Patch {
  readonly area: number;
}

export interface MeshCounts {
  readonly cells: number;
  readonly faces: number;
  readonly internalFaces: number;
  readonly points: number;
  readonly patches: readonly PatchReport[];
  /** These are absent if the mesh has no zones. */
  readonly cellZones?: readonly { readonly name: string; readonly cells: number; readonly volume: number }[];
  readonly faceZones?: readonly { readonly name: string; readonly faces: number; readonly area: number }[];
}

/** This is what `hexcut check --json` prints. */
export interface CheckReport extends MeshCounts, Checked {}

export interface Deviation {
  readonly position: Position;
  readonly distance: number;
}

export interface PatchLayers {
  readonly name: string;
  /** This is the number of layers that was asked for. */
  readonly layers: number;
  /** With `lastLayer` it follows the local cell size, and this is its value under a cell of the patch's surface size. */
  readonly firstLayer: number;
  readonly lastLayer?: number;
  readonly growth: number;
  /** This is the share of the area that has all its layers, the first within 25 % of what was asked there. */
  readonly coverage: number;
  readonly meanLayers: number;
  /** This is the whole stack's thickness, as a share of what was asked. */
  readonly meanThickness: number;
}

/** This describes a group of touching wall faces whose layers fall short for one reason. */
export interface LayerShortfall {
  readonly patch: string;
  readonly reason: string;
  /** This is the position of the face with the thinnest stack. */
  readonly position: Position;
  readonly faces: number;
  readonly area: number;
  readonly fewestLayers: number;
  readonly leastThickness: number;
}

export interface LayerReport {
  readonly patches: readonly PatchLayers[];
  /** The largest comes first. */
  readonly shortfalls: readonly LayerShortfall[];
  readonly yPlus?: YPlusBasis;
}

/** This describes `report.json`. docs/output.md explains each field. */
export interface MeshReport extends MeshCounts, CaseRecord {
  readonly method: 'cut' | 'project';
  /** This is why that method was used. */
  readonly methodReason: string;
  readonly quality: Quality;
  readonly domain: readonly number[];
  readonly sizes: Sizes;
  readonly surface: {
    readonly triangles: number;
    readonly openEdges: number;
    readonly area: number;
    /** Only the cut knows it. */
    readonly volume?: number;
  };
  /** Each solid has its name in its file, and as a patch. */
  readonly solids: readonly NamedSolid[];
  readonly repairs: Readonly<Record<StepName | 'work', number>>;
  readonly remaining: { readonly smallCells: number; readonly concaveCells: number };
  readonly fidelity: {
    readonly furthestFace: Deviation;
    readonly concessions: number;
    readonly worstConcessions: readonly Deviation[];
  };
  /** A report of the first release has none. */
  readonly audit?: AuditReport;
  readonly layers?: LayerReport;
  /** So many faces of periodic sides found no partner, and became wall. It is absent if there is none. */
  readonly closedFaces?: number;
  readonly decomposition?: DecompositionReport;
  readonly leaks: readonly LeakReport[];
  readonly warnings: readonly string[];
  /** A run with checkpoints gives a digest of the geometry and the settings, and the stage after which it took over. */
  readonly inputs?: string;
  readonly resumedFrom?: string;
  /** These are the result's files, if it was written. */
  readonly files?: readonly string[];
  /** This holds the SHA-256 of each of a solver's settings files, and of each processor's files, as it was written, by path. */
  readonly checksums?: Readonly<Record<string, string>>;
  readonly threads: number;
  readonly seconds: Readonly<Record<string, number>>;
  readonly secondsBySystem: Readonly<Record<string, number>>;
  /** This is the part of the total that was in passes which threads can share. */
  readonly parallelSeconds: number;
  /** It says how the kernels ran, and is "mixed" if a large mesh went on in JavaScript. Older reports lack it. */
  readonly kernels?: 'compiled' | 'checked' | 'javascript' | 'mixed';
}

/** This is what `--dry-run --json` prints. */
export interface DryRunReport extends Pick<
  MeshReport,
  'method' | 'methodReason' | 'domain' | 'sizes' | 'surface' | 'solids' | 'warnings' | 'threads' | 'seconds'
> {
  readonly dryRun: true;
  /** These are estimates: of the cells, and of the peak of memory in bytes. */
  readonly cells: number;
  readonly memory: number;
}

export function describeMesh(world: Reader, mesh: PolyMesh): MeshCounts {
  const { cells, owner, neighbour, points, patches, cellZones, faceZones } = mesh;
  return {
    cells,
    faces: owner.length,
    internalFaces: neighbour.length,
    points: points.length / 3,
    patches: patches.map((patch) => ({
      ...patch,
      area: areaOfFaces(world, patch.startFace, patch.startFace + patch.faces),
    })),
    ...(cellZones && {
      cellZones: cellZones.map(({ name, cells: own }) => ({
        name,
        cells: own.length,
        volume: volumeOfZone(world, own),
      })),
    }),
    ...(faceZones && {
      faceZones: faceZones.map(({ name, faces }) => ({ name, faces: faces.length, area: areaOfZone(world, faces) })),
    }),
  };
}

/** Validates a mesh from anywhere, and describes it. */
export async function reportCheck(world: World, mesh: PolyMesh, rules?: QualityRules): Promise<CheckReport> {
  const checked = await checkPipeline(world, mesh, rules);
  return { ...describeMesh(world, mesh), ...checked };
}
