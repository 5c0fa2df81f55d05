import { resolve } from 'node:path';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Cyclic, CyclicTransform } from '../../../kernels/geometry/cyclic-pair.js';
import { quoted, whole } from '../../base/words.js';
import { MATCH_TOLERANCE, type Patch } from '../mesh/poly-mesh.js';
import { Dictionary, entryText, wordIn } from './dictionary.js';
import { EntryReader, WRITE_IT_OUT } from './entries.js';
import { errorAt, Tokens, unexpected, unquoted, type Entries, type Token } from './tokens.js';

/** These are held in a patch's own fields. */
const KNOWN_KEYS = ['type', 'inGroups', 'nFaces', 'startFace'];
const COUPLING_KEYS = [
  'neighbourPatch',
  'transform',
  'separationVector',
  'rotationAxis',
  'rotationCentre',
  'rotationAngle',
];

/** This is one patch's dictionary. */
class PatchEntries {
  readonly name: string;

  constructor(
    private readonly place: Token,
    private readonly entries: Entries,
  ) {
    this.name = unquoted(place.text);
  }

  has(key: string): boolean {
    return this.entries.has(key);
  }

  word(key: string): string {
    const [first, ...rest] = this.tokens(key);
    if (rest.length > 0) throw unexpected(rest[0], `";" after the ${key}`);
    return unquoted(first.text);
  }

  number(key: string): number {
    const value = Number(this.word(key));
    if (!Number.isFinite(value)) throw unexpected(this.tokens(key)[0], `a number for ${key}`);
    return value;
  }

  count(key: string): number {
    const value = this.number(key);
    if (!Number.isInteger(value) || value < 0) throw unexpected(this.tokens(key)[0], `a whole number for ${key}`);
    return value;
  }

  vector(key: string): Vector {
    const tokens = this.tokens(key);
    const parts = tokens.slice(1, -1).map(({ text }) => Number(text));
    if (parts.length !== 3 || !parts.every(Number.isFinite)) throw unexpected(tokens[0], `(x y z) for ${key}`);
    return vectorAt(parts, 0);
  }

  /** Returns what a mesh that takes this one's place must keep. */
  rest(isCoupled: boolean): Pick<Patch, 'groups' | 'entries'> {
    const keys = [...this.entries.keys()].filter(
      (key) => !KNOWN_KEYS.includes(key) && !(isCoupled && COUPLING_KEYS.includes(key)),
    );
    const groups = this.has('inGroups') ? new Dictionary(this.entries).list('inGroups').map(wordIn) : [];
    return { groups, entries: keys.map((key) => entryText(this.entries, key)) };
  }

  error(cause: string): Error {
    return errorAt(this.place, 'damaged-mesh', `the patch ${quoted(this.name)} ${cause}`, 'Correct its entry.');
  }

  private tokens(key: string): Token[] {
    const tokens = this.entries.get(key);
    if (!Array.isArray(tokens) || tokens.length === 0) throw this.error(`has no ${key}`);
    const unknown = tokens.find(({ text }) => /^[#$]/.test(text));
    if (!unknown) return tokens;
    if (unknown.refusal) throw unknown.refusal;
    const why = unknown.text.startsWith('#') ? 'hexcut does not evaluate' : 'that patch does not define';
    const cause = `the ${key} of the patch ${quoted(this.name)} comes from ${quoted(unknown.text, 30)}, which ${why}`;
    throw errorAt(unknown, 'format', cause, 'Write the value in its place.');
  }
}

/** Reads the `boundary` file of a polyMesh. With `isWhole`, the patches have their groups and all their other entries. */
export function readBoundary(file: string, text: string, isWhole: boolean): { patches: Patch[]; cyclics: Cyclic[] } {
  const listed = readList(file, text);
  const patches = listed.map((entries) => ({
    name: entries.name,
    type: entries.word('type'),
    startFace: entries.count('startFace'),
    faces: entries.count('nFaces'),
    ...couplingOf(entries, listed),
    ...(isWhole && entries.rest('partner' in couplingOf(entries, listed))),
  }));
  const cyclics = listed.filter((entries) => isCyclic(entries) && entries.count('nFaces') > 0);
  return { patches, cyclics: cyclics.map((entries) => cyclicOf(entries, listed)) };
}

function readList(file: string, text: string): PatchEntries[] {
  const tokens = new Tokens(text, file);
  const reader = new EntryReader(caseFolderOf(file));
  tokens.expect('FoamFile');
  reader.dictionary(tokens);
  refuseDirective(tokens.peek());
  const count = /^\d+$/.test(tokens.peek().text) ? tokens.next() : undefined;
  const patches: PatchEntries[] = [];
  tokens.expect('(');
  while (!tokens.accept(')')) {
    if (tokens.accept(';')) continue;
    const name = tokens.next();
    refuseDirective(name);
    if (name.text === '') throw unexpected(name, '")"');
    patches.push(new PatchEntries(name, reader.dictionary(tokens)));
  }
  if (count && Number(count.text) !== patches.length)
    throw errorAt(
      count,
      'damaged-mesh',
      `expected ${count.text} patches, found ${whole(patches.length)}`,
      'Correct the number before the list.',
    );
  return patches;
}

/** The polyMesh is in `constant` or a time's folder, or in a region's folder within `constant`. */
function caseFolderOf(file: string): string {
  return /^(.*)[\\/]constant[\\/][^\\/]+[\\/]polyMesh$/.exec(resolve(file, '..'))?.[1] ?? resolve(file, '../../..');
}

function refuseDirective(token: Token): void {
  if (!/^[#$]/.test(token.text)) return;
  const cause = `${quoted(token.text, 30)} is outside the braces of any patch, where OpenFOAM does not read it either`;
  throw errorAt(token, 'syntax', cause, WRITE_IT_OUT);
}

const isCyclic = (entries: PatchEntries): boolean => ['cyclic', 'cyclicSlip'].includes(entries.word('type'));

const transformTypeOf = (entries: PatchEntries): string =>
  entries.has('transform') ? entries.word('transform') : 'unknown';

/** Returns the partner and the transform of a coupled patch. One with no faces need not have a partner. */
function couplingOf(own: PatchEntries, all: readonly PatchEntries[]): Pick<Patch, 'partner' | 'transform'> {
  if (!isCyclic(own) && own.word('type') !== 'cyclicAMI') return {};
  const partner = findNeighbour(own, all)?.name;
  if (partner === undefined) return {};
  const transform = transformOf(own);
  if (transform.type === 'unknown') return { partner };
  return {
    partner,
    transform: own.has('rotationAngle') ? { ...transform, angle: own.number('rotationAngle') } : transform,
  };
}

function cyclicOf(own: PatchEntries, all: readonly PatchEntries[]): Cyclic {
  const other = neighbourOf(own, all);
  const faces = own.count('nFaces');
  const named = `its neighbour ${quoted(other.name)}`;
  if (!isCyclic(other)) throw own.error(`is cyclic, but ${named} is not`);
  if (other.count('nFaces') !== faces)
    throw own.error(`has ${whole(faces)} faces, but ${named} has ${whole(other.count('nFaces'))}`);
  if (transformTypeOf(own) !== transformTypeOf(other)) throw own.error(`has another transform than ${named}`);
  return {
    startFace: own.count('startFace'),
    faces,
    neighbourStart: other.count('startFace'),
    matchTolerance: own.has('matchTolerance') ? own.number('matchTolerance') : MATCH_TOLERANCE,
    transform: transformOf(own),
  };
}

/** A cyclic patch names its neighbour, or a `coupleGroup` that holds only the two of them. */
const couplingKeyOf = (own: PatchEntries): string =>
  own.has('coupleGroup') && !own.has('neighbourPatch') ? 'coupleGroup' : 'neighbourPatch';

function findNeighbour(own: PatchEntries, all: readonly PatchEntries[]): PatchEntries | undefined {
  const key = couplingKeyOf(own);
  if (!own.has(key)) return undefined;
  const name = own.word(key);
  const isNamed = (other: PatchEntries): boolean =>
    key === 'coupleGroup' ? other.has(key) && other.word(key) === name : other.name === name;
  return all.find((other) => other !== own && isNamed(other));
}

function neighbourOf(own: PatchEntries, all: readonly PatchEntries[]): PatchEntries {
  const key = couplingKeyOf(own);
  const found = findNeighbour(own, all);
  if (!found) throw own.error(`has the ${key} ${quoted(own.word(key))}, which matches no other patch`);
  return found;
}

function transformOf(entries: PatchEntries): CyclicTransform {
  const type = transformTypeOf(entries);
  if (type === 'translational') return { type, separation: entries.vector('separationVector') };
  if (type === 'rotational')
    return { type, axis: entries.vector('rotationAxis'), centre: entries.vector('rotationCentre') };
  return { type: 'unknown' };
}
