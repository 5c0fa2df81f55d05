// This file recognises PLOT3D, FAST and Cart3D files, and reads the last two. All are bare numbers with no signature,
// so they are told apart by which header accounts for the file's length.
import { existsSync } from 'node:fs';
import { leastBy } from '../../../kernels/basic/lists.js';
import { splitName } from '../../base/input-file.js';
import { readText } from '../../base/text.js';
import { whole } from '../../base/words.js';
import { CORRECT_IT } from '../text/scanner.js';
import { coordinateAt, headerOf, type NumberFile, type CandidateFormat } from './number-file.js';
import { plot3dReadings } from './plot3d.js';
import { tagFileOf, type Contents, type Source } from './soup.js';
import { CELL_FACES, UnsharedFaces } from './unshared-faces.js';

export const readingsOf = (views: readonly NumberFile[]): CandidateFormat[] =>
  views.flatMap((numbers) => [...cart3dReadings(numbers), ...fastReadings(numbers), ...plot3dReadings(numbers)]);

/** A long file that would have to be this many times longer was hardly cut off. */
const FAR_OVER = 1e4;

const isExact = ({ size, numbers }: CandidateFormat): boolean => size === numbers.length && !numbers.isBroken;

/** Returns the reading that the file bears out, if there is one. */
export function soundReading(readings: readonly CandidateFormat[]): CandidateFormat | undefined {
  const complete = readings.filter(({ size, numbers }) => size <= numbers.length && !numbers.isBroken);
  return (
    complete.find((reading) => isExact(reading) && reading.isProven) ??
    complete.find(({ isProven }) => isProven) ??
    complete.find((reading) => isExact(reading) && reading.isProven === undefined)
  );
}

/** Returns the reading that a damaged file is most likely meant as. Any bytes make some header of a plain stream, so that needs its extension. */
export function likeliestReading(readings: readonly CandidateFormat[], file: string): CandidateFormat | undefined {
  const { extension } = splitName(file);
  const isNamed = ({ extensions }: CandidateFormat): boolean => extensions.includes(extension);
  const isFramed = ({ numbers }: CandidateFormat): boolean =>
    numbers.units === 'numbers' || numbers.firstRecordCount !== undefined;
  const likely = readings.filter((reading) => !reading.isRefusal && (isFramed(reading) || isNamed(reading)));
  return leastBy(likely, (reading) => {
    const excess = Math.log(reading.size / reading.numbers.length);
    // Files are cut off more often than they grow.
    const doubt = excess < 0 ? 3 - excess : excess;
    return (isFramed(reading) ? 0 : 1e3) + (isNamed(reading) ? 0 : 1e2) + (reading.isProven ? 0 : 10) + doubt;
  });
}

export function readGrid(reading: CandidateFormat, source: Source): Contents {
  const { numbers, size, format, isProven } = reading;
  if (numbers.isBroken || size > numbers.length || (size < numbers.length && isProven === undefined)) {
    const cause =
      size === numbers.length
        ? `the last record of this ${format} does not end with its length`
        : `as ${format} (${numbers.description}) it needs ${whole(size)} ${numbers.units} of data, found ${whole(numbers.length)}`;
    if (size > FAR_OVER * numbers.length && numbers.length > FAR_OVER)
      throw numbers.error('format', cause, 'It may be no grid at all: a list of points is not a surface.', 0);
    throw size >= numbers.length
      ? numbers.error(
          'cut-off',
          cause,
          'The file is cut off, or its header is wrong; export or copy it again.',
          numbers.length,
        )
      : numbers.error('syntax', cause, 'Its header does not match its length; export it again.', numbers.length);
  }
  reading.read(source);
  return { format: `${format}, ${numbers.description}`, storage: numbers.storage };
}

/** Such a grid has points, then three vertex numbers a triangle, then perhaps a tag a triangle. Cart3D and FAST differ in little else. */
interface IndexedGrid {
  readonly format: string;
  readonly numbers: NumberFile;
  readonly points: number;
  readonly triangles: number;
  readonly pointsAt: number;
  /** It is true if all the x come first, then all the y. */
  readonly isByAxis: boolean;
}

const SAMPLE = 30;

const trianglesAt = ({ numbers, points, pointsAt }: IndexedGrid): number => pointsAt + 3 * points * numbers.realSize;
const tagsAt = (grid: IndexedGrid): number => trianglesAt(grid) + 3 * grid.triangles * grid.numbers.integerSize;
const tagsEnd = (grid: IndexedGrid): number => tagsAt(grid) + grid.triangles * grid.numbers.integerSize;

function isProven(grid: IndexedGrid): boolean {
  const { numbers, points, triangles } = grid;
  return Array.from({ length: Math.min(SAMPLE, 3 * triangles || 4) }, (_, corner) =>
    numbers.integerAt(trianglesAt(grid) + corner * numbers.integerSize),
  ).every((vertex) => vertex >= 1 && vertex <= points);
}

function readPoints({ numbers, points, pointsAt, isByAxis }: IndexedGrid): Float64Array {
  const xyz = new Float64Array(3 * points);
  for (let at = 0; at < xyz.length; at++)
    xyz[isByAxis ? 3 * (at % points) + Math.floor(at / points) : at] = coordinateAt(
      numbers,
      pointsAt + at * numbers.realSize,
    );
  return xyz;
}

function vertexAt({ format, numbers, points }: IndexedGrid, start: number, index: number): number {
  const at = start + index * numbers.integerSize;
  const vertex = numbers.integerAt(at);
  if (vertex >= 1 && vertex <= points) return vertex - 1;
  const found = numbers.units === 'numbers' ? numbers.realAt(at) : vertex;
  throw numbers.error(
    'syntax',
    `as ${format}, expected a vertex from 1 to ${whole(points)}, found ${found}`,
    CORRECT_IT,
    at,
  );
}

function readTriangles(grid: IndexedGrid, { soup, stem }: Source, nameOf?: (tag: number) => string): void {
  const { numbers, triangles } = grid;
  const xyz = readPoints(grid);
  const start = trianglesAt(grid);
  soup.beginSolid(stem);
  soup.reserve(triangles);
  const corners = new Int32Array(3 * triangles);
  for (let at = 0; at < corners.length; at++) corners[at] = vertexAt(grid, start, at);
  if (!nameOf) return soup.addIndexed(xyz, corners);
  const tags = tagsAt(grid);
  for (let first = 0, end = 1; first < triangles; first = end++) {
    const at = tags + first * numbers.integerSize;
    const tag = numbers.integerAt(at);
    if (Number.isNaN(tag)) throw numbers.error('syntax', `expected a tag, found ${numbers.realAt(at)}`, CORRECT_IT, at);
    while (end < triangles && numbers.integerAt(tags + end * numbers.integerSize) === tag) end++;
    soup.beginSolid(nameOf(tag));
    soup.addIndexed(xyz, corners.subarray(3 * first, 3 * end));
  }
}

/** A .tri file may have no component numbers. A .triq file has a third count, of the values at each point that come last. */
function cart3dReadings(numbers: NumberFile): CandidateFormat[] {
  return [2, 3].flatMap((counts) => {
    const header = (numbers.firstRecordCount ?? counts) === counts ? headerOf(numbers, 0, counts) : undefined;
    if (!header) return [];
    const [points, triangles, values = 0] = header;
    const grid = {
      format: 'Cart3D triangulation',
      numbers,
      points,
      triangles,
      pointsAt: counts * numbers.integerSize,
      isByAxis: false,
    };
    const hasTags = counts === 3 || numbers.length !== tagsAt(grid);
    const size = hasTags ? tagsEnd(grid) + points * values * numbers.realSize : tagsAt(grid);
    return {
      numbers,
      format: grid.format,
      extensions: [counts === 2 ? 'tri' : 'triq'],
      size,
      // FAST has three counts too, and may also run on.
      isProven: isProven(grid) && (counts === 2 || size >= numbers.length),
      read(source) {
        readTriangles(grid, source, hasTags ? (tag) => `component${tag}` : undefined);
        if (size < numbers.length)
          source.soup.warnings.push(
            `${source.file}: the ${whole(numbers.length - size)} ${numbers.units} after its last component number were not read.`,
          );
      },
    };
  });
}

/** Returns the boundary triangles of a FAST grid. Its tetrahedra matter only if it lists no triangles. */
function fastReadings(numbers: NumberFile): CandidateFormat[] {
  const [points = 0, triangles = 0, tetrahedra = 0] =
    ((numbers.firstRecordCount ?? 3) === 3 && headerOf(numbers, 0, 3, 0)) || [];
  if (points === 0 || triangles + tetrahedra === 0) return [];
  const grid = { format: 'FAST grid', numbers, points, triangles, pointsAt: 3 * numbers.integerSize, isByAxis: true };
  return [
    {
      numbers,
      format: grid.format,
      extensions: ['fgrid', 'fast', 'ufast'],
      size: tagsEnd(grid) + 4 * tetrahedra * numbers.integerSize,
      isProven: isProven(grid),
      read(source) {
        if (triangles === 0) return readSkin(grid, tetrahedra, source);
        const names = namesOfTags(source);
        readTriangles(grid, source, (tag) => names.get(tag) ?? `tag${tag}`);
      },
    },
  ];
}

function readSkin(grid: IndexedGrid, tetrahedra: number, { soup, stem }: Source): void {
  const xyz = readPoints(grid);
  const skin = new UnsharedFaces<number[]>();
  for (let cell = 0; cell < tetrahedra; cell++)
    for (const face of CELL_FACES.tetrahedron) {
      const corners = face.map((corner) => vertexAt(grid, tagsEnd(grid), 4 * cell + corner));
      skin.toggle(corners, corners);
    }
  soup.beginSolid(stem);
  for (const corners of skin.values()) soup.addIndexed(xyz, corners);
}

/** FUN3D keeps a .mapbc file beside the grid, with a line for each tag: the tag, numbers for its condition, and perhaps a name. */
function namesOfTags({ file, isInMemory, decoder }: Source): Map<number, string> {
  const table = tagFileOf(file);
  const rows =
    !isInMemory && existsSync(table)
      ? readText(table, decoder).matchAll(/^[ \t]*(\d+)(?:[ \t]+-?\d+)+[ \t]+([^\s\d].*)$/gm)
      : [];
  return new Map(Array.from(rows, ([, tag, name]) => [Number(tag), name.trim()]));
}
