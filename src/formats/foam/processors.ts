// This file writes the processor folders of a decomposed case, with the addressing that reconstructPar reads.
import type { OutputFile } from '../../base/staging.js';
import type { Decomposition, Subdomain } from '../mesh/decomposition.js';
import type { PolyMesh } from '../mesh/poly-mesh.js';
import { fieldParts, widthOf, type FieldFile, type FoamCondition, type FoamField } from './field.js';
import { dictionaryFile, labelFile, polyMeshFiles } from './writer.js';

export const DECOMPOSE_DICT = 'system/decomposeParDict';

/** The method is for a later decomposePar or redistributePar. */
export const decomposeDictFile = (count: number): ReturnType<typeof dictionaryFile> =>
  dictionaryFile(DECOMPOSE_DICT, { numberOfSubdomains: count, method: 'scotch' });

/** Returns the processor folder that a path is in, or is. */
export const processorFolderOf = (path: string): string | undefined => /^processor\d+(?=\/|$)/.exec(path)?.[0];

/** A subdomain is made when its first file is written and then dropped, so that writing takes little memory. */
export function processorFiles(
  decomposition: Decomposition,
  ascii: boolean,
  fields: readonly FieldFile[] = [],
): OutputFile[] {
  const whole = decomposition.mesh;
  const filesOf = (subdomain: Subdomain): OutputFile[] => [
    ...polyMeshFiles(subdomain.mesh, ascii),
    ...addressingFiles(subdomain, whole, ascii),
    ...fields.map(({ path, field }) => ({
      path,
      parts: fieldParts(fieldOn(subdomain, whole, field), subdomain.mesh.patches),
    })),
  ];
  let latest = { rank: 0, files: filesOf(decomposition.subdomain(0)) };
  const paths = latest.files.map(({ path }) => path);
  function* partsOf(rank: number, index: number): Generator<string | ArrayBufferView> {
    if (latest.rank !== rank) latest = { rank, files: filesOf(decomposition.subdomain(rank)) };
    yield* latest.files[index].parts;
  }
  return Array.from({ length: decomposition.count }, (_, rank) =>
    paths.map((path, index) => ({ path: `processor${rank}/${path}`, parts: partsOf(rank, index) })),
  ).flat();
}

function addressingFiles(
  { mesh, points, faces, cells, isTurned }: Subdomain,
  whole: PolyMesh,
  ascii: boolean,
): OutputFile[] {
  const addressing = {
    point: points,
    // Faces count from 1 here, so that the sign can tell of a turned one.
    face: faces.map((face, at) => (isTurned[at] ? -1 - face : face + 1)),
    cell: cells,
    boundary: Int32Array.from(mesh.patches, (_, patch) => (patch < whole.patches.length ? patch : -1)),
  };
  return Object.entries(addressing).map(([kind, values]) => labelFile(`${kind}ProcAddressing`, values, ascii));
}

function fieldOn({ mesh, faces, cells, isTurned }: Subdomain, whole: PolyMesh, field: FoamField): FoamField {
  const width = widthOf(field);
  function picked(values: Float64Array, rows: Int32Array): Float64Array {
    const own = new Float64Array(width * rows.length);
    for (let row = 0; row < rows.length; row++)
      for (let part = 0; part < width; part++) own[width * row + part] = values[width * rows[row] + part];
    return own;
  }
  const inCells = (rows: Int32Array): FoamField['value'] =>
    typeof field.value === 'string' ? field.value : picked(field.value, rows);
  const conditions = mesh.patches.map(({ startFace, faces: count, ranks }, patch): FoamCondition => {
    const own = faces.subarray(startFace, startFace + count);
    // A processor patch holds the values of the cells beyond it.
    if (ranks) {
      const beyond = own.map((face, at) => (isTurned[startFace + at] ? whole.owner : whole.neighbour)[face]);
      return { type: 'processor', value: inCells(beyond) };
    }
    const rows = own.map((face) => face - whole.patches[patch].startFace);
    return Object.fromEntries(
      Object.entries(field.conditions[patch]).map(([key, value]) => [
        key,
        value instanceof Float64Array ? picked(value, rows) : value,
      ]),
    );
  });
  return { ...field, value: inCells(cells), conditions };
}
