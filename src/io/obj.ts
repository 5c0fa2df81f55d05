import { triangulate } from '../../kernels/geometry/polygon.js';
import { vectorAt } from '../../kernels/linear/vector.js';
import type { Scanner } from './scanner.js';
import type { Soup } from './soup.js';

const REMEDY = 'Correct the file there, or export it again.';
const [SPACE, HASH, BACKSLASH] = [32, 35, 92];
/** Room is made at the start for a triangle to every so many bytes, up to the second number. Growing it is slow. */
const [BYTES_PER_TRIANGLE, MOST_RESERVED] = [30, 4e6];
const IGNORED =
  /^(#|(vt|vn|vp|s|l|p|mg|mtllib|usemtl|maplib|usemap|lod|bevel|c_interp|d_interp|shadow_obj|trace_obj)$)/i;

/** Reads polygons, each group or object as a solid. */
export function readObj(text: Scanner, stem: string, soup: Soup): void {
  const positions: number[] = [];
  soup.beginSolid(stem);
  soup.reserve(Math.min(MOST_RESERVED, Math.ceil(text.bytes.length / BYTES_PER_TRIANGLE)));
  while (text.skipSpace()) {
    if (text.accept('v')) {
      for (let axis = 0; axis < 3; axis++) {
        if (!hasMore(text)) throw text.error(`expected 3 coordinates, found ${axis}`, REMEDY);
        positions.push(text.number());
      }
    } else if (text.accept('f')) {
      const polygon = readPolygon(text, positions.length / 3);
      soup.addIndexed(
        positions,
        triangulate(polygon, [], (vertex) => vectorAt(positions, vertex)),
      );
    } else if (text.accept('g') || text.accept('o')) {
      soup.beginSolid(text.restOfLine() || stem);
    } else {
      const { at } = text;
      const word = text.word();
      if (!IGNORED.test(word))
        throw text.error(
          `unknown statement ${JSON.stringify(word.slice(0, 30))}`,
          'Only polygons can be read; export the surface as a mesh.',
          at,
        );
      if (word.startsWith('#')) text.skipLine();
    }
    while (hasMore(text)) text.skipWord();
    text.skipLine();
  }
}

/** Whether the statement goes on. A backslash carries it to the next line. */
function hasMore(text: Scanner): boolean {
  if (!text.skipBlanks()) return false;
  if (text.bytes[text.at] !== BACKSLASH || text.bytes[text.at + 1] > SPACE) return text.bytes[text.at] !== HASH;
  text.skipLine();
  return text.skipSpace();
}

function readPolygon(text: Scanner, vertices: number): number[] {
  const polygon: number[] = [];
  while (hasMore(text)) {
    const index = text.peekIndex();
    if (index === 0 || Math.abs(index) > vertices)
      throw text.error(
        `expected a vertex from 1 to ${vertices}, found ${JSON.stringify(text.word().slice(0, 30))}`,
        REMEDY,
      );
    text.skipWord();
    polygon.push(index < 0 ? vertices + index : index - 1);
  }
  if (polygon.length < 3) throw text.error(`expected a face of at least 3 vertices, found ${polygon.length}`, REMEDY);
  return polygon;
}
