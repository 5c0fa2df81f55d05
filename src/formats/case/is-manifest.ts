// This file tells a manifest from a surface or a case, with none of the code that reads one.
import { existsSync, statSync } from 'node:fs';
import { splitName } from '../../base/input-file.js';
import { readText } from '../../base/text.js';
import { isAirfoil } from '../surface/airfoil.js';

const LONGEST_TEXT_TABLE = 2 ** 20;

/** A table of x and y is an airfoil. */
export function isManifest(file: string): boolean {
  const { extension } = splitName(file);
  if (extension === 'jsonl' || extension === 'ndjson') return true;
  // A spreadsheet saves "Unicode text" with tabs.
  if (extension === 'txt' && existsSync(file) && statSync(file).size < LONGEST_TEXT_TABLE)
    return /(^|\t)"?geometry"?\t|\t"?geometry"?$/im.test(readText(file));
  const head = extension === 'csv' || extension === 'tsv' ? readText(file).slice(0, 65536) : '';
  return /geometry|^\W*name\b/im.test(head) && !isAirfoil(head);
}
