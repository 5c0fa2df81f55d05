// This file gives a dictionary's values their types, and remembers which keys were asked for.
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { InputError, InputErrorCode } from '../../base/errors.js';
import { listed, quoted } from '../../base/words.js';
import { truthOf } from './entries.js';
import { keyFor } from './patterns.js';
import { Entries, errorAt, unexpected, unquoted, type Token } from './tokens.js';

/** A value is a word or a number, a dictionary, or a list of values. */
export type Item = Token | Item[];

const DEEPEST_LIST = 32;

/** Returns the items of a value. A count or a type before a list is left out. */
function itemsOf(tokens: readonly Token[]): Item[] {
  const open: Item[][] = [[]];
  for (const token of tokens) {
    if (token.refusal) throw token.refusal;
    if (/^[#$]/.test(token.text))
      throw errorAt(token, 'format', `hexcut cannot expand ${quoted(token.text, 30)}`, 'Write its value in its place.');
    const items = open.at(-1)!;
    if (token.text === '(') {
      if (open.length > DEEPEST_LIST) throw errorAt(token, 'too-deep', 'lists are nested too deep', 'Correct it.');
      // Within a list, a number before a bracket may be an item, as in ((0.1 2 (0 0 1))).
      while (open.length === 1 && items.length > 0 && /^(\d+|List<\w+>)$/.test(wordIn(items.at(-1)!))) items.pop();
      open.push([]);
      items.push(open.at(-1)!);
    } else if (token.text === ')') open.length = Math.max(1, open.length - 1);
    else if (token.text !== ';') items.push(token);
  }
  return open[0];
}

export const wordIn = (item: Item | undefined): string => (item && !Array.isArray(item) ? unquoted(item.text) : '');
export const numberIn = (item: Item | undefined): number => (wordIn(item) === '' ? NaN : Number(wordIn(item)));
export const vectorIn = (item: Item | undefined): Vector | undefined =>
  Array.isArray(item) && item.length === 3 && item.map(numberIn).every(Number.isFinite)
    ? vectorAt(item.map(numberIn), 0)
    : undefined;

/** Returns a value as it would be written. */
export function textOf(value: Entries | readonly Token[]): string {
  if (value instanceof Entries) return `{ ${Array.from(value, (entry) => entryText(value, entry[0])).join(' ')} }`;
  return value.map((token) => (token.entries ? textOf(token.entries) : token.text)).join(' ');
}

export function entryText(entries: Entries, key: string): string {
  const value = entries.get(key)!;
  return `${entries.patterns.has(key) ? `"${key}"` : key} ${textOf(value)}${value instanceof Entries ? '' : ';'}`;
}

export class Dictionary {
  /** `opened` gathers every dictionary that is looked into, so that the keys that were never asked for can be told. */
  constructor(
    readonly entries: Entries,
    readonly path = '',
    private readonly opened = new Map<Entries, Dictionary>(),
  ) {
    if (!opened.has(entries)) opened.set(entries, this);
  }

  /** Returns the first of these spellings that it has. */
  which(...names: string[]): string | undefined {
    return names.find((name) => this.has(name));
  }

  has(name: string): boolean {
    return keyFor(this.entries, name) !== undefined;
  }

  /** Counts keys as asked for. */
  pass(...names: string[]): void {
    for (const name of names) this.entries.used.add(name);
  }

  pathOf(name: string): string {
    return this.path === '' ? name : `${this.path}.${name}`;
  }

  /** The message starts with the entry's place and its path. */
  error(name: string, cause: string, remedy: string, code: InputErrorCode = 'option'): InputError {
    const value = this.entries.get(name);
    const place = (value instanceof Entries ? value.place : value?.[0]) ?? this.entries.place;
    return errorAt(place, code, `${name === '' ? this.path : this.pathOf(name)} ${cause}`, remedy);
  }

  private value(name: string): Entries | Token[] {
    const key = keyFor(this.entries, name);
    if (key === undefined) throw this.error(name, 'is missing', 'Add it.');
    this.pass(key);
    return this.entries.get(key)!;
  }

  isDictionary(name: string): boolean {
    return this.entries.get(keyFor(this.entries, name) ?? name) instanceof Entries;
  }

  /** One that is absent is empty. */
  child(name: string): Dictionary {
    const value = this.has(name) ? this.value(name) : new Entries(this.entries.place);
    if (value instanceof Entries) return new Dictionary(value, this.pathOf(name), this.opened);
    // Front ends write an empty dictionary as "name ();" too.
    if (/^(\( \))?$/.test(textOf(value))) return new Dictionary(new Entries(this.entries.place), this.pathOf(name));
    throw unexpected(value[0], `"{" after ${this.pathOf(name)}`);
  }

  /** Returns the keys whose values are dictionaries. */
  get childNames(): string[] {
    return [...this.entries.keys()].filter((key) => this.entries.get(key) instanceof Entries);
  }

  /** Returns the dictionaries of a list. */
  children(name: string): Dictionary[] {
    if (this.isDictionary(name)) return this.child(name).childNames.map((key) => this.child(name).child(key));
    return (this.has(name) ? this.list(name) : []).map((item) => {
      if (Array.isArray(item) || !item.entries) throw this.wrong(name, 'a list of dictionaries');
      return new Dictionary(item.entries, this.pathOf(name), this.opened);
    });
  }

  wrong(name: string, expected: string): InputError {
    const found = quoted(textOf(this.value(name)), 60);
    return this.error(
      name,
      `should be ${expected}, and is ${found}`,
      'Correct it, and check the ";" before it.',
      'syntax',
    );
  }

  item(name: string): Item {
    const value = this.value(name);
    const items = value instanceof Entries ? [] : itemsOf(value);
    if (items.length !== 1) throw this.wrong(name, 'one value');
    return items[0];
  }

  list(name: string): Item[] {
    const item = this.item(name);
    if (!Array.isArray(item)) throw this.wrong(name, 'a list in brackets');
    return item;
  }

  private typed<Value>(name: string, what: string, parse: (item: Item) => Value | undefined, otherwise?: Value): Value {
    if (otherwise !== undefined && !this.has(name)) return otherwise;
    const value = parse(this.item(name));
    if (value === undefined) throw this.wrong(name, what);
    return value;
  }

  word(name: string, otherwise?: string): string {
    return this.typed(name, 'a word', (item) => wordIn(item) || undefined, otherwise);
  }

  choice<Word extends string>(name: string, words: readonly Word[], otherwise?: Word): Word {
    const what = `one of ${listed(words, words.length)}`;
    return this.typed(name, what, (item) => words.find((word) => word === wordIn(item)), otherwise);
  }

  number(name: string, otherwise?: number): number {
    return this.typed(
      name,
      'a number',
      (item) => (Number.isFinite(numberIn(item)) ? numberIn(item) : undefined),
      otherwise,
    );
  }

  flag(name: string, otherwise?: boolean): boolean {
    return this.typed(name, 'true or false', (item) => truthOf(wordIn(item)), otherwise);
  }

  vector(name: string, otherwise?: Vector): Vector {
    return this.typed(name, '(x y z)', vectorIn, otherwise);
  }

  /** Reads a list of so many numbers. */
  numbers(name: string, count: number): number[] {
    const values = this.list(name).map(numberIn);
    if (values.length !== count || !values.every(Number.isFinite))
      throw this.wrong(name, `${count} numbers in brackets`);
    return values;
  }

  /** Reads a list whose items `parse` knows. */
  listOf<Value>(name: string, what: string, parse: (item: Item) => Value | undefined): Value[] {
    return this.list(name).map((item) => {
      const value = parse(item);
      if (value === undefined) throw this.wrong(name, `a list of ${what}`);
      return value;
    });
  }

  /** Returns the keys that nothing has asked for, in all the dictionaries that were looked into. */
  unused(): { readonly owner: Dictionary; readonly key: string }[] {
    return [...this.opened.values()].flatMap((owner) =>
      [...owner.entries.keys()].filter((key) => !owner.entries.used.has(key)).map((key) => ({ owner, key })),
    );
  }
}
