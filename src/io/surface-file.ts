import { basename } from 'node:path';
import { identity } from '../../kernels/linear/lists.js';
import type { MeshCase } from '../case/schema.js';
import { InputError } from '../errors.js';
import { narrowText, readInput } from './input-file.js';
import { readObj } from './obj.js';
import { Scanner } from './scanner.js';
import { Soup } from './soup.js';
import { isBinaryStl, readAsciiStl, readBinaryStl } from './stl.js';

export function readGeometry(sources: MeshCase['geometry']): Soup {
  const soup = new Soup();
  for (const source of sources) {
    const before = soup.count + soup.entities.length;
    if (typeof source === 'string') readSurfaceFile(source, soup);
    else if ('type' in source) soup.addEntity(source);
    else addTriangles(source, soup);
    if (soup.count + soup.entities.length === before)
      throw new InputError('empty', 'holds no triangles', {
        file: labelOf(source),
        remedy: 'Export the surface as triangles or polygons.',
      });
  }
  return soup;
}

export const labelOf = (source: MeshCase['geometry'][number]): string =>
  typeof source === 'string' ? source : (source.name ?? 'geometry');

/** The format is known by content first and by extension second. */
function readSurfaceFile(file: string, soup: Soup): void {
  const bytes = readInput(file);
  const [, stem, extension = ''] = /^(.*?)(\.[^.]*)?(?:\.gz)?$/is.exec(basename(file).replace(/\.gz$/i, ''))!;
  const text = narrowText(bytes);
  const head = text.toString('latin1', 0, 65536);
  const isText = !text.subarray(0, 1024).some((byte) => byte < 9);
  if (isText && /^\s*(solid|facet)\b/i.test(head)) return readAsciiStl(new Scanner(text, file), stem, soup);
  if (!isText && (isBinaryStl(bytes) || /^\.stl$/i.test(extension))) return readBinaryStl(bytes, file, stem, soup);
  if (isText && (/^\s*v\s+[-+.\d]/m.test(head) || /^\.obj$/i.test(extension)))
    return readObj(new Scanner(text, file), stem, soup);
  if (/^\.stl$/i.test(extension) || head.trim() === '') return readAsciiStl(new Scanner(text, file), stem, soup);
  throw new InputError('format', 'is neither STL nor OBJ', {
    file,
    remedy: 'Export the surface in one of those formats.',
  });
}

function addTriangles(source: Extract<MeshCase['geometry'][number], { positions: unknown }>, soup: Soup): void {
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
