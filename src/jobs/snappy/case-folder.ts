// This file finds what snappyHexMesh would read in a case, and where it would write.
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { readText } from '../../base/text.js';
import { Dictionary } from '../../formats/foam/dictionary.js';
import { EntryReader, isFile } from '../../formats/foam/entries.js';
import { readCollatedMeshes, readWholeMesh } from '../../formats/foam/reader.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';

export interface SnappyFlags {
  readonly case?: string;
  readonly dict?: string;
  readonly region?: string;
  readonly overwrite?: boolean;
  readonly parallel?: boolean;
}

/** Where OpenFOAM is not installed, these stand for the files of its own that dictionaries commonly include. */
function standIn(name: string): string | undefined {
  // The stock limits are hexcut's defaults.
  if (/(^|\/)meshQualityDict(\.cfg)?$/.test(name)) return '';
  if (!name.endsWith('/snappyHexMeshDict.cfg')) return undefined;
  return `castellatedMesh on; snap on; addLayers on; castellatedMeshControls { nCellsBetweenLevels 3; }
    meshQualityControls { #includeIfPresent "<system>/meshQualityDict" }`;
}

const entryReader = (folder: string): EntryReader => new EntryReader(folder, { usesEnvironment: true, standIn });

export function readSnappyDict({ case: folder = '.', dict, region = '' }: SnappyFlags): Dictionary {
  const given =
    dict === undefined ? [] : [resolve(folder, dict), resolve(dict), resolve(folder, 'system', region, dict)];
  const places = dict === undefined ? [join(folder, 'system', region)] : given;
  const file = places
    .flatMap((place) => [place, join(place, 'snappyHexMeshDict')].flatMap((path) => [path, `${path}.gz`]))
    .find(isFile);
  if (file !== undefined) return new Dictionary(entryReader(folder).file(file));
  throw new InputError('unreadable', 'there is no such file', {
    file: dict ?? join(places[0], 'snappyHexMeshDict'),
    remedy: 'Run this in a case, or give -case or -dict.',
  });
}

/** The function objects have directives of their own, and no bearing on the mesh. */
function readControlDict(folder: string): Dictionary {
  const file = join(folder, 'system', 'controlDict');
  const text = isFile(file) ? readText(file) : '';
  try {
    return new Dictionary(entryReader(folder).file(file, text));
  } catch (error) {
    if (!(error instanceof InputError) || !/^\s*functions\b/m.test(text)) throw error;
    return new Dictionary(entryReader(folder).file(file, text.split(/^\s*functions\b/m, 1)[0]));
  }
}

export class CaseFolder {
  readonly path: string;
  /** These are the folders that hold times and `constant`, relative to the case: the processors', or its own. */
  readonly roots: readonly string[];
  /** The background is in this folder of each, which is `constant` or a time. */
  readonly instance: string;
  readonly isAscii: boolean;
  /** This is the number of subdomains, with -parallel. If they are collated, one root has them all. */
  readonly ranks?: number;
  readonly isCollated: boolean;
  private readonly controls: Dictionary;
  private readonly startTime: number;

  constructor(private readonly flags: SnappyFlags) {
    this.path = flags.case ?? '.';
    this.controls = readControlDict(this.path);
    this.isAscii = this.controls.word('writeFormat', 'ascii') === 'ascii';
    const { roots, ranks } = flags.parallel ? processorFolders(this.path) : { roots: [''], ranks: undefined };
    [this.roots, this.ranks, this.isCollated] = [roots, ranks, roots[0].startsWith('processors')];
    const times = readdirSync(join(this.path, this.roots[0]))
      .filter((name) => /^-?[\d.]/.test(name) && Number.isFinite(Number(name)))
      .toSorted((a, b) => Number(a) - Number(b));
    const from = this.controls.word('startFrom', 'latestTime');
    this.startTime =
      from === 'startTime'
        ? this.controls.number('startTime', 0)
        : Number(times.at(from === 'firstTime' ? 0 : -1) ?? 0);
    const hasMesh = (instance: string): boolean =>
      ['faces', 'faces.gz'].some((name) => existsSync(join(this.path, this.meshFolder(this.roots[0], instance), name)));
    const instance = [...times.filter((time) => Number(time) <= this.startTime).toReversed(), 'constant'].find(hasMesh);
    if (instance === undefined)
      throw new InputError('no-mesh', 'there is no background mesh', {
        file: join(this.path, this.meshFolder(this.roots[0], 'constant')),
        remedy: flags.parallel ? 'Run blockMesh and decomposePar first.' : 'Run blockMesh first.',
      });
    this.instance = instance;
  }

  /** It is relative to the case. */
  meshFolder(root: string, instance: string): string {
    return join(root, instance, this.flags.region ?? '', 'polyMesh');
  }

  readBackground(): PolyMesh[] {
    const places = this.roots.map((root) => join(this.path, this.meshFolder(root, this.instance)));
    return this.isCollated ? readCollatedMeshes(places[0], this.ranks!) : places.map(readWholeMesh);
  }

  /** Without -overwrite, each of snappyHexMesh's steps is written a time step later. */
  instanceAfter(steps: number): string {
    if (this.flags.overwrite) return this.instance;
    const time = this.startTime + steps * this.controls.number('deltaT', 1);
    const digits = Math.min(20, Math.max(1, Math.round(this.controls.number('timePrecision', 6))));
    const format = this.controls.word('timeFormat', 'general');
    const [mantissa, exponent] = time.toExponential(digits - 1).split('e');
    // C's printf gives an exponent two digits, and its %g leaves out the zeros at the end.
    const padded = (text: string): string => text.replace(/(e[-+])(\d)$/, '$10$2');
    if (format === 'fixed') return time.toFixed(digits);
    if (format === 'scientific') return padded(time.toExponential(digits));
    const isPlain = Number(exponent) >= -4 && Number(exponent) < digits;
    return isPlain ? String(Number(time.toPrecision(digits))) : padded(`${Number(mantissa)}e${exponent}`);
  }
}

function processorFolders(folder: string): { roots: string[]; ranks: number } {
  const names = readdirSync(folder);
  const collated = names.filter((name) => name.startsWith('processors'));
  const ranks = names.filter((name) => /^processor\d+$/.test(name)).length;
  if (collated.length === 1 && /^processors[1-9]\d{0,5}$/.test(collated[0]))
    return { roots: collated, ranks: Number(collated[0].slice('processors'.length)) };
  if (collated.length === 0 && ranks > 0)
    return { roots: Array.from({ length: ranks }, (_, rank) => `processor${rank}`), ranks };
  throw new InputError(
    'no-mesh',
    collated.length > 0 ? 'has several collated folders, and hexcut takes one' : 'has no processor folders',
    {
      file: folder,
      remedy: 'Run decomposePar first, or leave out -parallel.',
    },
  );
}
