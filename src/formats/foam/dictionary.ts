import type { OutputFile } from '../../base/staging.js';
import { header } from './writer.js';

/** Text is written as it is, so it must be hexcut's own or a legal patch name. A list goes in round brackets. */
export type FoamValue = string | number | boolean | readonly (string | number)[] | FoamDictionary;
export interface FoamDictionary {
  readonly [key: string]: FoamValue;
}

const word = (value: string | number | boolean): string =>
  String(typeof value === 'number' ? Number(value.toPrecision(12)) : value);
export const listText = (values: readonly (string | number)[]): string => `(${values.map(word).join(' ')})`;

export function dictionaryText(dictionary: FoamDictionary, indent = ''): string {
  const entryText = ([key, value]: [string, FoamValue]): string => {
    if (typeof value !== 'object') return `${indent}${key} ${word(value)};\n`;
    if (Array.isArray(value)) return `${indent}${key} ${listText(value)};\n`;
    return `${indent}${key}\n${indent}{\n${dictionaryText(value as FoamDictionary, `${indent}    `)}${indent}}\n`;
  };
  return Object.entries(dictionary).map(entryText).join('');
}

export function dictionaryFile(path: string, dictionary: FoamDictionary, kind = 'dictionary'): OutputFile {
  return { path, parts: [header(kind, path.slice(path.lastIndexOf('/') + 1)), dictionaryText(dictionary)] };
}
