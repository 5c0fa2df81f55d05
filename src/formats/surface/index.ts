import { existsSync, statSync } from 'node:fs';
import { identity } from '../../../kernels/basic/lists.js';
import { InputError } from '../../base/errors.js';
import { FileMemo, isShared } from '../../base/file-memo.js';
import { splitName } from '../../base/input-file.js';
import { Decoder } from '../../base/text.js';
import { listed } from '../../base/words.js';
import { isSectionName } from '../../case/geometry.js';
import type { MeshCase } from '../../case/schema.js';
import { InputWindow } from '../text/input-window.js';
import { addNamedSection } from './named.js';
import { readAnyFormat } from './recognise.js';
import { roundingOf } from './rounding.js';
import { Soup, type Contents, type ReadFile, type ReadOptions, type Source } from './soup.js';

type Geometry = MeshCase['geometry'];

const UNNAMED_BYTES = 'the geometry given as bytes';

const labelOf = (source: Geometry[number]): string =>
  typeof source === 'string' ? source : (source.name ?? ('bytes' in source ? UNNAMED_BYTES : 'geometry'));

export const labelOfAll = (sources: Geometry): string => listed(sources.map(labelOf), 6);

/** Reads the sources as they are, even if they make no wall. */
export async function readParts(sources: Geometry, options: ReadOptions): Promise<Soup> {
  const soup = new Soup();
  const partsRead = (): number => soup.count + soup.entities.length + soup.curves.length + soup.featureEdges.length;
  for (const source of sources) {
    const before = partsRead();
    const warned = soup.warnings.length;
    soup.beginFile(typeof source === 'string' || 'bytes' in source ? labelOf(source) : undefined);
    if (typeof source === 'string' && isShared(source)) soup.append(await readShared(source, options));
    else if (typeof source === 'string') await readFile(source, soup, options);
    else if ('bytes' in source) await readFile(labelOf(source), soup, options, source.bytes);
    else if ('type' in source) soup.addEntity(source);
    else if ('curve' in source) soup.curves.push({ name: source.name, points: source.curve, isSmooth: source.smooth });
    else addTriangles(source, soup);
    // A smooth surface has no feature edges, and its eMesh is empty.
    if (partsRead() === before && soup.files.at(-1)?.format !== 'eMesh')
      throw new InputError('empty', 'holds no triangles', {
        file: labelOf(source),
        remedy:
          soup.warnings[warned]?.replace(`${labelOf(source)}: `, 'Note: ') ??
          'Export the surface as triangles or polygons.',
      });
  }
  return soup;
}

export async function readGeometry(sources: Geometry, options: ReadOptions = {}): Promise<Soup> {
  const soup = await readParts(sources, options);
  if (soup.solids.length === 0 && soup.files.some(({ format }) => format === 'eMesh'))
    throw new InputError('empty', 'holds only feature edges in 3D, and no surface', {
      file: labelOfAll(sources),
      remedy: 'Give the surface that they lie on too.',
    });
  const [flat] = soup.solids.length > 0 ? soup.curves : [];
  if (flat)
    throw new InputError('airfoil', 'is a 2D section, and the rest of the geometry is in 3D', {
      file: flat.file ?? flat.name,
      remedy: 'Give only sections, or only surfaces.',
    });
  soup.warnings.push(...describeUnusedOptions(options, soup.optionsUsed));
  return soup;
}

/** A pipe can be read only once, and CAD takes seconds to tessellate. Any other file is read again sooner than it could be kept. */
const isWorthKeeping = ({ file, format }: ReadFile): boolean =>
  format === 'STEP' || format === 'IGES' || (existsSync(file) && !statSync(file).isFile());

/** Returns a function that gives the geometry as it was read, each time that it is called. */
export function geometryReader(sources: Geometry, options: ReadOptions): () => Promise<Soup> {
  let kept: Soup | undefined;
  return async () => {
    if (kept) return new Soup().append(kept);
    const soup = await readGeometry(sources, options);
    if (soup.files.some(isWorthKeeping)) kept = new Soup().append(soup);
    return soup;
  };
}

/** Each triangle has nine coordinates and a solid. */
const sharedSoups = new FileMemo<Soup>(({ count }) => 76 * count, 2 ** 27);

function readShared(file: string, options: ReadOptions): Promise<Soup> {
  const { blockFaces, cadFaces, cadTolerance, encoding } = options;
  return sharedSoups.get(file, JSON.stringify([file, blockFaces, cadFaces, cadTolerance, encoding]), async () => {
    const soup = new Soup();
    soup.beginFile(file);
    await readFile(file, soup, options);
    return soup;
  });
}

async function readFile(file: string, soup: Soup, options: ReadOptions, bytes?: Uint8Array): Promise<void> {
  const source = {
    file,
    isInMemory: bytes !== undefined,
    stem: file === UNNAMED_BYTES ? 'wall' : splitName(file).stem,
    soup,
    options,
    decoder: new Decoder(options.encoding),
  };
  const firstTriangle = soup.count;
  const firstAirfoil = soup.airfoils.length;
  const contents =
    !bytes && isSectionName(file) && !existsSync(file)
      ? addNamedSection(source)
      : await readThroughWindow(source, bytes);
  for (const { name, points } of soup.airfoils.slice(firstAirfoil))
    soup.curves.push({ name, file, points: [...points, points[0]], isSmooth: true });
  const rounding = roundingOf(soup.xyz.subarray(9 * firstTriangle), contents.storage);
  soup.files.push({ ...contents, file, rounding, triangles: soup.count - firstTriangle });
  if (source.decoder.neededCodePage) soup.optionsUsed.add('encoding');
  soup.warnings.push(...source.decoder.warningsFor(file));
}

async function readThroughWindow(source: Source, bytes?: Uint8Array): Promise<Contents> {
  const input = new InputWindow(source.file, bytes);
  try {
    return await readAnyFormat(input, source);
  } finally {
    await input.close();
  }
}

function addTriangles(source: Extract<Geometry[number], { positions: unknown }>, soup: Soup): void {
  const { name = 'wall', positions, indices = identity(Math.ceil(positions.length / 3)) } = source;
  const fail = (cause: string): InputError =>
    new InputError('triangles', cause, {
      file: labelOf(source),
      remedy: 'Give x, y, z for each point, and three points for each triangle.',
    });
  if (positions.length % 3 !== 0 || indices.length % 3 !== 0)
    throw fail(`${positions.length} coordinates and ${indices.length} indices do not make whole triangles`);
  for (let at = 0; at < positions.length; at++)
    if (!Number.isFinite(positions[at])) throw fail(`coordinate ${at} is ${positions[at]}`);
  for (let at = 0; at < indices.length; at++) {
    if (!(Number.isInteger(indices[at]) && indices[at] >= 0 && 3 * indices[at] < positions.length))
      throw fail(`index ${at} is ${indices[at]}, of ${positions.length / 3} points`);
  }
  soup.beginSolid(name);
  soup.addIndexed(positions, indices);
}

const UNUSED: Readonly<Record<keyof ReadOptions, string>> = {
  blockFaces: '--block-faces has no effect, since no file of the geometry is a PLOT3D volume grid.',
  cadFaces: '--cad-faces has no effect, since no file of the geometry is STEP or IGES.',
  cadTolerance: '--cad-tolerance has no effect, since no file of the geometry is STEP or IGES.',
  encoding: '--encoding has no effect on the geometry, none of whose text needs a code page.',
};

function hasTextBeyondAscii(value: unknown): boolean {
  if (typeof value === 'string') return /\P{ASCII}/u.test(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  if (Array.isArray(value)) return typeof value[0] !== 'number' && value.some(hasTextBeyondAscii);
  // A module's parameters are the user's own data, and may hold a cycle.
  return Object.entries(value).some(([key, part]) => key !== 'parameters' && hasTextBeyondAscii([key, part]));
}

/** Returns one warning for each reading option that was given and applies to none of the files. */
function describeUnusedOptions(settings: ReadOptions, used: ReadonlySet<keyof ReadOptions>): string[] {
  return (
    (Object.keys(UNUSED) as (keyof ReadOptions)[])
      .filter((key) => settings[key] !== undefined && settings[key] !== false && !used.has(key))
      // The code page may have been named for the case file's own text.
      .filter((key) => key !== 'encoding' || !hasTextBeyondAscii(settings))
      .map((key) => UNUSED[key])
  );
}
