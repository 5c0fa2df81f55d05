import { InputError } from '../../base/errors.js';

const EXPORT = 'Export the surface as STL, OBJ or STEP.';
const UNPACK = 'Unpack it first: only gzip is read.';

/** These are files that get mistaken for surfaces: how each begins, what it is, and what to do. */
const FOREIGN: readonly (readonly [RegExp, string, string])[] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, not the file itself', 'Run "git lfs pull".'],
  [/^\s*<(!doctype html|html)/i, 'a web page', 'Download the raw file.'],
  [/^\s*(<\?xml|<VTKFile|<COLLADA)/i, 'XML', EXPORT],
  [/^PK\cC\cD/, 'a ZIP archive, or a format built on one such as 3MF', `${UNPACK} ${EXPORT}`],
  [/^(BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|\(\xb5\/\xfd|Rar!)/, 'an archive', UNPACK],
  [/^.{257}ustar/s, 'a tar archive', UNPACK],
  [/^\x1f\x8b/, 'gzipped twice', 'Unpack it once.'], // oxlint-disable-line no-control-regex
  [/^(\xff\xfe\0\0[^\0]\0\0\0|\0\0\xfe\xff)/, 'text in UTF-32', 'Save it as UTF-8.'], // oxlint-disable-line no-control-regex
  [/^ply\s/, 'PLY', EXPORT],
  [/^C?N?OFF\s/, 'OFF', EXPORT],
  [/^# vtk DataFile/, 'VTK', EXPORT],
  [/^\$MeshFormat/, 'a Gmsh mesh', EXPORT],
  [/^(glTF|Kaydara FBX|3D Geometry File Format)/, 'a model in glTF, FBX or 3DM', EXPORT],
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
  ['ugrid', ['an AFLR3 grid', EXPORT]],
]);

/** `head` is the file's start, a letter a byte. */
export function refuseForeign(head: string, file: string): void {
  const [, what, remedy = ''] = FOREIGN.find(([start]) => start.test(head)) ?? [];
  if (what) throw new InputError('format', `is ${what}`, { file, remedy });
}

export function refuseByExtension(extension: string, file: string): void {
  const [what, remedy] = BY_EXTENSION.get(extension) ?? [];
  if (what) throw new InputError('format', `is ${what}`, { file, remedy });
}

export const unknownFormat = (file: string): InputError =>
  new InputError('format', 'is not STL, OBJ, PLOT3D, FAST, PATRAN neutral, Cart3D, STEP, IGES or an airfoil', {
    file,
    remedy: EXPORT,
  });
