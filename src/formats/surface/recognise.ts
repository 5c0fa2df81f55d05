// This file chooses the reader for a surface file, and explains the files that it cannot read.
import { InputError } from '../../base/errors.js';
import { splitName } from '../../base/input-file.js';
import { narrowText, wideEncodingOf } from '../../base/text.js';
import type { InputWindow } from '../text/input-window.js';
import { Scanner } from '../text/scanner.js';
import { isAirfoil, readAirfoil } from './airfoil.js';
import { cadFormatOf, readCad } from './cad.js';
import { isEdgeMesh, isFms, readEdgeMesh, readFms } from './foam-lists.js';
import { likeliestReading, readGrid, readingsOf, soundReading } from './grids.js';
import { isNastran, readNastran } from './nastran.js';
import { binaryNumbers, textNumbers } from './number-file.js';
import { isObj, readObj } from './obj.js';
import { isPatran, readPatran } from './patran.js';
import { isPly, readPly } from './ply.js';
import type { Contents, Source } from './soup.js';
import {
  isAsciiStl,
  isExactBinaryStl,
  isPaddedBinaryStl,
  looksLikeBinaryStl,
  readAsciiStl,
  readBinaryStl,
} from './stl.js';
import { isVtkXml, readVtkXml } from './vtk-xml.js';
import { isVtk, readVtk } from './vtk.js';

const HEAD_BYTES = 65536;
const SNIFFED_BYTES = 1024;

/** These formats declare themselves in a header of text, whether or not the rest is binary. */
const DECLARED = [
  [isPly, readPly],
  [isVtk, readVtk],
  [isVtkXml, readVtkXml],
  [isEdgeMesh, readEdgeMesh],
] as const;
const declaredReader = (head: string): typeof readPly | undefined => DECLARED.find(([isIt]) => isIt(head))?.[1];

/** Text has no byte under a tab, but for padding at its end, or a C string's end in its first line. */
function isText(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  const isPadded = bytes.subarray(SNIFFED_BYTES, HEAD_BYTES).every((byte) => byte === 0) && bytes[0] !== 0;
  const body = isPadded && /\n\0*$|endsolid/i.test(start) ? start.replace(/\0+$/, '') : start;
  return !Buffer.from(body.replace(/^solid[^\n]*\n\s*facet/i, ''), 'latin1').some((byte) => byte < 9);
}

/** Reads a file into the soup. Its format is known by content first and by extension second. */
export async function readAnyFormat(input: InputWindow, source: Source): Promise<Contents> {
  await input.slide(0);
  if (wideEncodingOf(input.bytes) && !isExactBinaryStl(await input.whole())) {
    const narrow = narrowText(input.bytes);
    if (isText(narrow)) return readAsText(narrow, source);
  }
  return isText(input.bytes) ? readAsText(narrowText(input.bytes), source, input) : readAsBinary(input, source);
}

async function readAsText(start: Buffer, source: Source, input?: InputWindow): Promise<Contents> {
  const { file } = source;
  const head = start.toString('latin1', 0, HEAD_BYTES);
  const { extension } = splitName(file);
  const scanner = new Scanner(start, file, input);
  const whole = async (): Promise<Buffer> => (input ? narrowText(await input.whole()) : start);
  const reader = declaredReader(head);
  if (reader) return reader(await whole(), source);
  refuseForeign(head, file);
  const cadFormat = cadFormatOf(head);
  if (cadFormat) return readCad(await whole(), cadFormat, source);
  const mayBeAirfoil = isAirfoil(head);
  // A section's name may start as a statement does.
  const isSection = mayBeAirfoil && !/^\s*(facet|f)\s|(^\s*v\s[^]*?){3}/im.test(head.slice(0, 4096));
  if (isAsciiStl(head) && !isSection) return readAsciiStl(scanner, source);
  if (isObj(head) && !isSection) return readObj(scanner, source);
  if (isPatran(head)) return readPatran(await whole(), source);
  if (isNastran(head) || /^(nas|bdf|nastran)$/.test(extension)) return readNastran(await whole(), source);
  if (isFms(head) && (!mayBeAirfoil || extension === 'fms')) return readFms(await whole(), source);

  refuseByExtension(extension, file);
  if (/^(\s*[#!].*[\r\n])*\s*\d+[\s,*]/.test(head) && !(mayBeAirfoil && /\p{L}{2}/u.test(head))) {
    const readings = numberReadings(await whole(), file, mayBeAirfoil);
    const reading = soundReading(readings) ?? (mayBeAirfoil ? undefined : likeliestReading(readings, file));
    if (reading) return readGrid(reading, source);
  }
  if (mayBeAirfoil) return readAirfoil(await whole(), source);
  if (extension === 'obj') return readObj(scanner, source);
  if (extension === 'stl' || head.trim() === '') return readAsciiStl(scanner, source);
  throw unknownFormat(file);
}

function numberReadings(bytes: Buffer, file: string, mayBeOther: boolean): ReturnType<typeof readingsOf> {
  try {
    return readingsOf([textNumbers(bytes, file)]).filter(({ isRefusal }) => !(isRefusal && mayBeOther));
  } catch (error) {
    if (mayBeOther && error instanceof InputError) return [];
    throw error;
  }
}

async function readAsBinary(input: InputWindow, source: Source): Promise<Contents> {
  const { file } = source;
  if (input.bytes.length > 84 && !input.bytes.some((byte) => byte > 0))
    throw new InputError('empty', 'holds only zero bytes', {
      file,
      remedy: 'It was not written out; export or copy it again.',
    });
  const bytes = await input.whole();
  if (isExactBinaryStl(bytes) || isPaddedBinaryStl(bytes)) return readBinaryStl(bytes, source);
  const reader = declaredReader(bytes.toString('latin1', 0, HEAD_BYTES));
  if (reader) return reader(bytes, source);
  refuseForeign(bytes.toString('latin1', 0, SNIFFED_BYTES), file);
  const readings = readingsOf(binaryNumbers(bytes, file));
  const isStl = splitName(file).extension === 'stl';
  const reading = soundReading(readings) ?? (isStl ? undefined : likeliestReading(readings, file));
  if (reading) return readGrid(reading, source);
  if (isStl || looksLikeBinaryStl(bytes)) return readBinaryStl(bytes, source);
  throw unknownFormat(file);
}

const EXPORT = 'Export the surface as STL, OBJ or STEP.';
const UNPACK = 'Unpack it first: only gzip is read.';

/** These are files that get mistaken for surfaces: how each begins, what it is, and what to do. */
const FOREIGN: readonly (readonly [RegExp, string, string])[] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, not the file itself', 'Run "git lfs pull".'],
  [/^\s*<(!doctype html|html)/i, 'a web page', 'Download the raw file.'],
  [/^\s*(<\?xml[^]*)?<COLLADA/i, 'COLLADA', EXPORT],
  [/^\s*(<\?xml[^]*)?<amf\b/i, 'AMF', EXPORT],
  [/^\s*(<\?xml[^]*)?<X3D\b|^#VRML/i, 'X3D or VRML', EXPORT],
  [/^\s*<\?xml/i, 'XML', EXPORT],
  [/^PK\cC\cD/, 'a ZIP archive, or a format built on one such as 3MF', `${UNPACK} ${EXPORT}`],
  [/^(BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|\(\xb5\/\xfd|Rar!)/, 'an archive', UNPACK],
  [/^.{257}ustar/s, 'a tar archive', UNPACK],
  [/^\x1f\x8b/, 'gzipped twice', 'Unpack it once.'], // oxlint-disable-line no-control-regex
  [/^(\xff\xfe\0\0[^\0]\0\0\0|\0\0\xfe\xff)/, 'text in UTF-32', 'Save it as UTF-8.'], // oxlint-disable-line no-control-regex
  [/^C?N?OFF\s/, 'OFF', EXPORT],
  [/^\$MeshFormat/, 'a Gmsh mesh', EXPORT],
  [/^glTF|^\s*\{[^]*"(asset|accessors)"\s*:/, 'glTF', EXPORT],
  [/^(Kaydara|;) FBX/, 'FBX', EXPORT],
  [/^3D Geometry File Format/, "Rhino's 3DM", EXPORT],
  [/^(\x89HDF|.{4}ADF Database)/s, 'HDF5 or CGNS', EXPORT],
  [/^\s*CONTROL INFO/, 'a Gambit neutral file, not a PATRAN one', EXPORT],
  [/^(\*\*ABCDEFGHIJ|\xd0\xcf.\xe0)/s, "in a CAD or office program's own format", EXPORT],
];

export const CASE_FILE_REMEDY =
  'Give it as an input of the command itself, "hexcut batch" too; or in a program, read it with loadCase().';

/** Only its extension tells such text from the formats that are read. */
const BY_EXTENSION = new Map([
  ['mapbc', ["a table of a grid's boundary tags, and holds no geometry", 'Give only the grid.']],
  ...['yaml', 'yml', 'json'].map((extension): [string, string[]] => [
    extension,
    ['a case file, not a surface', CASE_FILE_REMEDY],
  ]),
  ['gltf', ['glTF', EXPORT]],
  ['ugrid', ['an AFLR3 grid', EXPORT]],
]);

/** `head` is the file's start, a letter a byte. */
function refuseForeign(head: string, file: string): void {
  if (head.startsWith('PK') && splitName(file).extension === '3mf')
    throw new InputError('format', 'is 3MF', { file, remedy: EXPORT });
  const [, what, remedy = ''] = FOREIGN.find(([start]) => start.test(head)) ?? [];
  if (what) throw new InputError('format', `is ${what}`, { file, remedy });
}

function refuseByExtension(extension: string, file: string): void {
  const [what, remedy] = BY_EXTENSION.get(extension) ?? [];
  if (what) throw new InputError('format', `is ${what}`, { file, remedy });
}

const unknownFormat = (file: string): InputError =>
  new InputError(
    'format',
    'is not STL, OBJ, PLY, VTK, NASTRAN, FMS, PLOT3D, FAST, PATRAN neutral, Cart3D, STEP, IGES or an airfoil',
    {
      file,
      remedy: EXPORT,
    },
  );
