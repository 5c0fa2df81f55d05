import { vectorAt } from '../../../kernels/basic/vector.js';
import { triangulateFace } from '../../../kernels/geometry/polygon.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { hasUtf8Mark } from '../../base/text.js';
import { counted, quoted, whole } from '../../base/words.js';
import type { PlainRun } from '../text/plain-text.js';
import { CORRECT_IT, type Scanner } from '../text/scanner.js';
import { readPlainObj } from './plain-statements.js';
import { RealList, unitClaimedIn, type Contents, type Soup, type Source } from './soup.js';

/** Adds an OBJ's faces to the soup in the file's order. From the first that precedes one of its vertices, they wait for the end. */
class ObjFaces {
  /** Each waiting face has its line here, then its number of vertices, and then those. */
  private readonly waiting = new RealList();
  /** These are the names of the solids, by the places in `waiting` at which they begin. */
  private readonly names = new Map<number, readonly [name: string, heading?: string]>();
  private triangles = 0;
  private reserved = 0;

  constructor(
    private readonly text: Scanner,
    private readonly soup: Soup,
    private readonly positions: RealList,
  ) {}

  get areWaiting(): boolean {
    return this.waiting.length > 0;
  }

  beginSolid(name: string, heading?: string): void {
    if (this.waiting.length === 0) this.soup.beginSolid(name, heading);
    else this.names.set(this.waiting.length, [name, heading ?? this.names.get(this.waiting.length)?.[1]]);
  }

  /** `at` is the face's byte in the text. */
  add(polygon: number[], at: number): void {
    const { waiting } = this;
    if (waiting.length === 0 && this.missingVertexOf(polygon) === undefined) return this.triangulate(polygon);
    this.triangles += Math.max(1, polygon.length - 2);
    // This holds the waiting faces to the limit on triangles. Each call may copy the soup, so it waits for a doubling.
    if (this.triangles > 2 * this.reserved) this.soup.reserve((this.reserved = this.triangles));
    for (const value of [this.text.lineAt(at), polygon.length, ...polygon]) waiting.push(value);
  }

  finish(): void {
    const { values, length } = this.waiting;
    for (let at = 0; at < length; at += 2 + values[at + 1]) {
      const name = this.names.get(at);
      if (name !== undefined) this.soup.beginSolid(...name);
      const polygon = Array.from(values.subarray(at + 2, at + 2 + values[at + 1]));
      const missing = this.missingVertexOf(polygon);
      if (missing !== undefined) throw this.missingVertexError(missing, values[at]);
      this.triangulate(polygon);
    }
  }

  private missingVertexOf(polygon: number[]): number | undefined {
    for (const vertex of polygon) if (3 * vertex >= this.positions.length) return vertex;
    return undefined;
  }

  private missingVertexError(vertex: number, line: number): InputError {
    const vertices = this.positions.length / 3;
    const cause =
      vertices > 0
        ? `expected a vertex from 1 to ${vertices}, found "${vertex + 1}"`
        : 'there is a face, but the file has no vertices';
    return new InputError('syntax', cause, { file: this.text.file, line, remedy: CORRECT_IT });
  }

  private triangulate(polygon: number[]): void {
    if (polygon.length < 3) return;
    const { values } = this.positions;
    this.soup.addIndexed(
      values,
      triangulateFace(polygon, (vertex) => vectorAt(values, vertex)),
    );
  }
}

const SPACE = 32;
const HASH = 35;
const BACKSLASH = 92;
const BYTES_PER_TRIANGLE = 30;
const LONGEST_NAME = 1000;
/** These statements add nothing to the surface: textures, materials, lines, points and curves. */
const IGNORED = new Set(
  `vt vn vp vc s l p mg mtllib usemtl maplib usemap lod bevel c_interp d_interp shadow_obj trace_obj
   cstype deg bmat step curv curv2 parm trim hole scrv sp end con ctech stech`.split(/\s+/),
);

/** A file whose faces come first may have no vertex in its head. One line like a face could be a title. */
export const isObj = (head: string): boolean =>
  /^[ \t]*(v[ \t]+[-+.\d\\]|(mtllib|usemtl)[ \t])/im.test(head) ||
  (head.match(/^[ \t]*f([ \t]+\d[\d/]*){3}/gim) ?? []).length > 1;

/** Reads polygons, each group or object as a solid. */
export async function readObj(text: Scanner, { file, stem, soup, decoder }: Source): Promise<Contents> {
  const positions = new RealList();
  const faces = new ObjFaces(text, soup, positions);
  const unit = unitClaimedIn(text.bytes.toString('latin1', 0, 2000).match(/^#.*/gm)?.join() ?? '');
  let object = stem;
  let corners = 0;
  let slivers = 0;
  let freeForms = 0;

  /** In Shift JIS and GBK, the last byte of a letter may be a backslash's. */
  const isContinued = (name: string): boolean =>
    name.endsWith('\\') &&
    !/^\s*(#|(v[tn]?|[fgos]|usemtl)[ \t])/.test(text.bytes.toString('latin1', text.at, text.at + 100)) &&
    text.skipSpace();

  /** Some programs put every object's faces in the group "default". */
  function beginGroup(): void {
    const name = readName();
    faces.beginSolid(name === '' || (name === 'default' && object !== stem) ? object : name, name || undefined);
  }

  function readName(): string {
    const name = decoder.decode(text.restOfLine().subarray(0, LONGEST_NAME)).replaceAll('\0', ' ').trim();
    return isContinued(name) ? `${name.slice(0, -1)} ${text.word()}`.replace(/\s+/, ' ').trim() : name;
  }

  function readFace(): void {
    const { at } = text;
    const polygon = readPolygon(text, positions.length / 3);
    if (text.at >= text.bytes.length && polygon.length < corners)
      soup.warnings.push(
        `${file}: its last face is smaller than the one before and has no line end, so the file may be cut off.`,
      );
    corners = polygon.length;
    if (polygon.length < 3) slivers++;
    faces.add(polygon, at);
  }

  function readOtherStatement(): void {
    const { at } = text;
    const word = text.word().toLowerCase();
    if (word === 'surf') freeForms++;
    else if (!IGNORED.has(word)) throw text.error(`unknown statement ${quoted(word, 30)}`, CORRECT_IT, at);
  }

  function readPlain(block: Uint8Array): PlainRun | undefined {
    if (faces.areWaiting) return undefined;
    const plain = readPlainObj(block, positions.length / 3);
    positions.pushAll(plain.positions);
    soup.addIndexed(positions.values, plain.triangles);
    if (plain.triangles.length > 0) corners = 3;
    return plain.run;
  }

  faces.beginSolid(stem);
  soup.expect(Math.min(text.likelyBytes, 2 ** 25) / BYTES_PER_TRIANGLE);
  await text.forEachStatement(() => {
    if (acceptLetter(text, 'v')) {
      for (let axis = 0; axis < 3; axis++) {
        if (!hasMore(text)) throw text.error(`expected 3 coordinates, found ${axis}`, CORRECT_IT);
        positions.push(text.number());
      }
    } else if (acceptLetter(text, 'f') || text.accept('fo')) readFace();
    else if (text.accept('g')) beginGroup();
    else if (text.accept('o')) faces.beginSolid((object = readName() || stem));
    else if (hasUtf8Mark(text.bytes, text.at)) return void (text.at += 3);
    else if (text.bytes[text.at] !== HASH) readOtherStatement();
    while (hasMore(text)) text.skipWord();
    text.skipLine();
  }, readPlain);
  faces.finish();
  if (slivers > 0) soup.warnings.push(`${file}: ${counted(slivers, 'face')} with under 3 vertices left out.`);
  if (freeForms > 0)
    soup.warnings.push(`${file}: ${counted(freeForms, 'free-form surface')} left out. Export them as polygons.`);
  return { format: 'OBJ', storage: 'text', unit };
}

function acceptLetter(text: Scanner, letter: string): boolean {
  if (text.accept(letter)) return true;
  const isThere = text.bytes[text.at + 1] === BACKSLASH && text.bytes[text.at] === letter.charCodeAt(0);
  if (isThere) text.at++;
  return isThere;
}

/** Returns whether the statement goes on. A backslash carries it to the next line. */
function hasMore(text: Scanner): boolean {
  while (text.skipBlanks()) {
    if (text.bytes[text.at] !== BACKSLASH || text.bytes[text.at + 1] > SPACE) return text.bytes[text.at] !== HASH;
    text.skipLine();
    if (!text.skipSpace()) break;
  }
  return false;
}

/** A negative index counts back from the `vertices` read so far. A positive one may be of a vertex still to come. */
function readPolygon(text: Scanner, vertices: number): number[] {
  const polygon: number[] = [];
  while (hasMore(text)) {
    const index = text.peekIndex();
    if (index === 0 || index < -vertices) {
      const expected =
        index < 0 ? `an index that counts back no further than ${-vertices}` : "a vertex's number, from 1";
      throw text.error(`expected ${expected}, found ${quoted(text.word(), 30)}`, CORRECT_IT);
    }
    text.skipWord();
    if (text.bytes[text.at - 1] === BACKSLASH) text.at--;
    if (polygon.push(index < 0 ? vertices + index : index - 1) > LIMITS.polygonCorners)
      throw text.error(`a face has over ${whole(LIMITS.polygonCorners)} vertices`, 'Export the surface as triangles.');
  }
  if (polygon.length < 3 && text.at >= text.bytes.length)
    throw text.error(`expected a face of at least 3 vertices, found ${polygon.length}`, CORRECT_IT);
  return polygon;
}
