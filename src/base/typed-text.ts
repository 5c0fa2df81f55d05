// This file parses values as people type them and spreadsheets save them.
import { numberFrom } from './text.js';

const GROUPED = /^[+-]?[1-9]\d{0,2}(?:([ '\u00a0\u202f])\d{3}(?:\1\d{3})*|([,.])\d{3}(?:\2\d{3})+)$/;
/** Spreadsheets write these in their own language. */
const YES = /^(true|yes|y|on|1|wahr|vrai|verdadero|vero)$/i;
const NO = /^(false|no|n|off|0|falsch|faux|falso)$/i;

/** Its comma may be a decimal mark, or may mark the thousands. */
export const isAmbiguousNumber = (text: string): boolean => /^\s*[+-]?[1-9]\d{0,2},\d{3}\s*$/.test(text);

/** In a whole number a point is as doubtful as a comma. */
export const mayBeThousands = (text: string): boolean => isAmbiguousNumber(text.replace('.', ','));

/** Returns the text itself if it is no number. */
export function numberIn(text: string): number | string {
  const word = text.trim();
  const value = numberFrom(GROUPED.test(word) ? word.replace(/[^\d-]/g, '') : word);
  return Number.isNaN(value) ? text : value;
}

export const truthIn = (text: string): boolean | string =>
  YES.test(text.trim()) || (NO.test(text.trim()) ? false : text);

/** Semicolons or spaces part the items where there are any, which leaves commas free to be decimal marks. */
export function itemsIn(text: string): string[] {
  const bare = text
    .trim()
    .replace(/^[([](.*)[)\]]$/s, '$1')
    .trim();
  return bare.split(bare.includes(';') ? ';' : /[^,\s]\s+[^,\s]/.test(bare) ? /\s+/ : ',').map((item) => item.trim());
}
