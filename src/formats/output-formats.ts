// These are the formats that a mesh or a flow is written in. The compiler checks them against `FORMAT_NAMES` in
// `case/values.ts`.
import { ARROW } from '../base/output-folder.js';
import type { OutputFile } from '../base/staging.js';
import { FORMAT_NAMES, type FormatName } from '../case/values.js';
import type { Exported } from './export/common.js';
import { isFieldFile } from './foam/field.js';
import { processorFiles } from './foam/processors.js';
import { foamFiles } from './foam/writer.js';
import type { Decomposition } from './mesh/decomposition.js';
import type { PolyMesh } from './mesh/poly-mesh.js';

/** This is what a job has to write. */
export interface Output {
  readonly mesh: PolyMesh;
  readonly ascii: boolean;
  /** A writer adds to these if it must change something. */
  readonly warnings?: string[];
  /** With it the OpenFOAM case is also written as processor folders. */
  readonly decomposition?: Decomposition;
  /** Gives the rest of the OpenFOAM case. Without it no polyMesh is written, as for DG, whose cells OpenFOAM cannot use. */
  readonly caseFiles?: () => OutputFile[] | Promise<OutputFile[]>;
  /** Gives the cells with the job's own fields, for ParaView. */
  readonly vtuFiles: () => OutputFile[] | Promise<OutputFile[]>;
}

interface OutputFormat {
  /** These are the results that it may write. A later run replaces them, and keeps any other file aside. */
  readonly paths: readonly string[];
  readonly write: (output: Output) => OutputFile[] | Promise<OutputFile[]>;
}

export const POLY_MESH = 'constant/polyMesh';
export const MESH_FILES = ['points', 'faces', 'owner', 'neighbour', 'boundary'].map((name) => `${POLY_MESH}/${name}`);
export const ZONE_FILES = ['cellZones', 'faceZones'].map((name) => `${POLY_MESH}/${name}`);

const exportTo = (path: string, make: (mesh: PolyMesh) => Promise<Exported>): OutputFormat => ({
  paths: [path],
  async write({ mesh, warnings }) {
    const exported = await make(mesh);
    warnings?.push(...exported.warnings.map((warning) => `In ${path} ${warning}.`));
    return [{ path, parts: exported.parts }];
  },
});

const OUTPUT_FORMATS: Record<FormatName, OutputFormat> = {
  foam: {
    paths: [...MESH_FILES, ...ZONE_FILES],
    async write({ mesh, ascii, caseFiles, decomposition }) {
      if (!caseFiles) return [];
      const rest = await caseFiles();
      const processors = decomposition ? processorFiles(decomposition, ascii, rest.filter(isFieldFile)) : [];
      return [...foamFiles(mesh, ascii), ...rest, ...processors];
    },
  },
  vtu: {
    paths: ['mesh.vtu', 'boundary.vtu', 'flow.vtu', 'surface.vtu'],
    write: ({ vtuFiles }) => vtuFiles(),
  },
  arrow: {
    paths: [
      'SHA256SUMS',
      'snapshot.json',
      'points.arrow',
      'faces.arrow',
      'patches.arrow',
      'cellZones.arrow',
      'faceZones.arrow',
    ].map((name) => `${ARROW}/${name}`),
    // Arrow takes half a second to load.
    write: async ({ mesh }) => (await import('./arrow/mesh-tables.js')).arrowFiles(mesh),
  },
  su2: exportTo('mesh.su2', async (mesh) => (await import('./export/su2.js')).su2File(mesh)),
  cgns: exportTo('mesh.cgns', async (mesh) => (await import('./export/cgns.js')).cgnsFile(mesh)),
  fluent: exportTo('mesh.msh', async (mesh) => (await import('./export/fluent.js')).fluentFile(mesh)),
};

export async function outputFiles(formats: readonly FormatName[], output: Output): Promise<OutputFile[]> {
  const files: OutputFile[] = [];
  for (const name of FORMAT_NAMES)
    if (formats.includes(name)) files.push(...(await OUTPUT_FORMATS[name].write(output)));
  return files;
}

/** Jobs write these whatever the format. */
const OTHER_RESULTS = [
  'report.json',
  'report.html',
  'leak.vtk',
  'surface.csv',
  'history.csv',
  'sections.csv',
  'profiles.csv',
  'polar.csv',
];
const RESULTS = new Set([...OTHER_RESULTS, ...Object.values(OUTPUT_FORMATS).flatMap(({ paths }) => paths)]);

/** Returns false for a case's settings, which users edit. */
export const isResultFile = (path: string): boolean => RESULTS.has(path);
