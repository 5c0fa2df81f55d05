import { dirname, join } from 'node:path';
import { splitName } from '../../base/input-file.js';
import type { Decoder } from '../../base/text.js';
import type { MeshCase } from '../../case/schema.js';
import type { Soup } from './soup.js';

export type ReadOptions = Partial<Pick<MeshCase, 'blockFaces' | 'cadTolerance' | 'encoding'>>;

/** This is what a format's reader is given, beside the file's contents. */
export interface Source {
  readonly file: string;
  /** Then `file` is only a name, and nothing is looked for beside it. */
  readonly isInMemory: boolean;
  /** This is the name of a solid in a format that has none. */
  readonly stem: string;
  readonly soup: Soup;
  readonly decoder: Decoder;
  readonly options: ReadOptions;
}

/** This is what a reader found out about its file. */
export interface Contents {
  readonly format: string;
  /** This is how the coordinates were stored, where that limits their precision. */
  readonly storage?: 'float32' | 'text';
  /** It is `metres` if the coordinates have been converted, and otherwise what a header or comment claims. */
  readonly unit?: 'metres' | 'millimetres';
}

export const tagFileOf = (file: string): string => join(dirname(file), `${splitName(file).stem}.mapbc`);

/** Exporters note their unit in a header or a comment. */
export const unitClaimedIn = (text: string): Contents['unit'] =>
  /\bunits?\W{1,3}mm\b|millimet(er|re)/i.test(text) ? 'millimetres' : undefined;
