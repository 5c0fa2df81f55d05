// This file reads OpenFOAM's dictionaries, with their includes and macros. It never runs the code that one holds.
import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, type InputErrorCode } from '../../base/errors.js';
import { readText } from '../../base/text.js';
import { quoted, whole } from '../../base/words.js';

export interface Token {
  /** A string keeps its quotes. */
  readonly text: string;
  readonly file: string;
  readonly line: number;
}

const SPACE = /\s+/;
const COMMENT = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/;
/** Here and in `WORD`, an unbounded group would overflow the stack on a damaged file. */
const STRING = /"(?:\\[\s\S]?|[^"\\]+){0,9999}"?/;
const VERBATIM = /#\{[\s\S]*?(?:#\}|$)/;
const BRACED_MACRO = /\$\{[^{}\s]*\}/;
/** A word may hold brackets, as `div(phi,U)` does. A number may not, since `2(a b)` is a list. */
const WORD = /[^\s\d{}();"](?:[^\s{}();"/]+|\/(?![/*])|\([^\s{}();"]*\)){0,9999}/;
const NUMBER = /\d[^\s{}();"/]*/;
const TOKEN = new RegExp(
  `(${SPACE.source}|${COMMENT.source})|${[STRING, VERBATIM, BRACED_MACRO, WORD, NUMBER].map(({ source }) => source).join('|')}|.`,
  'g',
);

export const unquoted = (text: string): string => text.replace(/^"([\s\S]*)"$/, '$1');

export const errorAt = ({ file, line }: Token, code: InputErrorCode, cause: string, remedy: string): InputError =>
  new InputError(code, cause, { file, line, remedy });

export const unexpected = (token: Token, expected: string): InputError =>
  errorAt(
    token,
    'syntax',
    `expected ${expected}, found ${token.text === '' ? 'the end of the file' : quoted(token.text, 30)}`,
    'Correct the file there, or write the mesh again.',
  );

/** These are the words, strings and punctuation of an OpenFOAM dictionary. At the end of the file, a token's text is empty. */
export class Tokens {
  private readonly matches: Iterator<RegExpMatchArray, undefined>;
  private line = 1;
  private current: Token;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    this.matches = text.matchAll(TOKEN);
    this.current = this.read();
  }

  peek(): Token {
    return this.current;
  }

  next(): Token {
    const token = this.current;
    this.current = this.read();
    return token;
  }

  accept(text: string): boolean {
    return this.current.text === text && Boolean(this.next());
  }

  expect(text: string): void {
    if (!this.accept(text)) throw unexpected(this.current, `"${text}"`);
  }

  private read(): Token {
    for (;;) {
      const { file, line } = this;
      const [text, skipped] = this.matches.next().value ?? [''];
      this.line += text.split('\n').length - 1;
      if (!skipped) return { text, file, line };
    }
  }
}

/** A value keeps any macro or directive that could not be expanded, since it may never be needed. */
export type Entries = Map<string, Entries | Token[]>;

/** These bound a file that includes itself, and macros that double at each step. */
const DEEPEST = 50;
const MAX_TOKENS = 5e6;
const MAX_INCLUDES = 1e5;

export const WRITE_IT_OUT = 'Write the entries that it stands for in its place.';

const INCLUDES: Record<string, { isOptional: boolean; isEtc: boolean } | undefined> = {
  '#include': { isOptional: false, isEtc: false },
  '#includeIfPresent': { isOptional: true, isEtc: false },
  '#sinclude': { isOptional: true, isEtc: false },
  '#includeEtc': { isOptional: false, isEtc: true },
  '#sincludeEtc': { isOptional: true, isEtc: true },
};

export class EntryReader {
  private tokensRead = 0;
  private includes = 0;
  private depth = 0;

  /** `caseFolder` is what `<case>` and `$FOAM_CASE` stand for. */
  constructor(private readonly caseFolder: string) {}

  /** Reads from an opening brace to its closing one. `outer` are the enclosing dictionaries, innermost first. */
  dictionary(tokens: Tokens, outer: readonly Entries[] = [], entries: Entries = new Map()): Entries {
    tokens.expect('{');
    this.readEntries(tokens, [entries, ...outer]);
    tokens.expect('}');
    return entries;
  }

  private readEntries(tokens: Tokens, scopes: readonly Entries[]): void {
    if (++this.depth > DEEPEST)
      throw errorAt(
        tokens.peek(),
        'too-deep',
        `dictionaries and includes are nested over ${DEEPEST} deep`,
        'Check that no file includes itself.',
      );
    while (!['', '}'].includes(tokens.peek().text)) if (!tokens.accept(';')) this.readEntry(tokens, scopes);
    this.depth--;
  }

  private readEntry(tokens: Tokens, scopes: readonly Entries[]): void {
    const key = tokens.next();
    const [entries] = scopes;
    this.spend(key, 1);
    if (key.text.startsWith('#')) return this.obey(key, tokens, scopes);
    if (key.text.startsWith('$')) return this.splice(key, scopes);
    if (/^[{()]$/.test(key.text)) throw unexpected(key, 'a keyword');
    const name = unquoted(key.text);
    if (tokens.peek().text !== '{') return void entries.set(name, this.readValue(tokens, scopes));
    // A repeated dictionary adds to the earlier one, which a macro may have shared with another.
    const earlier = entries.get(name);
    const merged: Entries = new Map(earlier instanceof Map ? earlier : []);
    this.spend(key, merged.size);
    entries.set(name, this.dictionary(tokens, scopes, merged));
  }

  private readValue(tokens: Tokens, scopes: readonly Entries[]): Token[] {
    const value: Token[] = [];
    for (let open = 0; open > 0 || !tokens.accept(';');) {
      const token = tokens.next();
      if (token.text === '(' || token.text === '{') open++;
      if (token.text === ')' || token.text === '}') open--;
      if (token.text === '' || open < 0) throw unexpected(token, '";"');
      const found = token.text.startsWith('$') ? lookUp(token.text, scopes) : undefined;
      if (!found) requireVariable(token);
      const expansion = Array.isArray(found) ? found : [token];
      this.spend(token, expansion.length);
      for (const part of expansion) value.push(part);
    }
    return value;
  }

  /** A macro in the place of a keyword stands for all the entries of a dictionary. */
  private splice(macro: Token, scopes: readonly Entries[]): void {
    const found = lookUp(macro.text, scopes);
    if (!(found instanceof Map))
      throw errorAt(macro, 'syntax', `${quoted(macro.text)} names no dictionary within this one`, WRITE_IT_OUT);
    this.spend(macro, found.size);
    for (const [name, value] of found) scopes[0].set(name, value);
  }

  private obey(directive: Token, tokens: Tokens, scopes: readonly Entries[]): void {
    const { text } = directive;
    const [entries] = scopes;
    if (INCLUDES[text]) this.include(directive, tokens.next(), scopes);
    else if (text === '#remove' && /^\w+$/.test(tokens.peek().text)) entries.delete(tokens.next().text);
    else if (text === '#default') {
      const isKnown = entries.has(unquoted(tokens.peek().text));
      if (tokens.peek().text.startsWith('#')) throw unexpected(tokens.peek(), 'a keyword');
      this.readEntry(tokens, isKnown ? [new Map(), ...scopes] : scopes);
    } else if (text !== '#merge' && !(text === '#inputMode' && (tokens.accept('merge') || tokens.accept('default'))))
      throw errorAt(directive, 'format', `hexcut does not evaluate this ${quoted(text, 30)}`, WRITE_IT_OUT);
  }

  private include(directive: Token, name: Token, scopes: readonly Entries[]): void {
    const { isOptional, isEtc } = INCLUDES[directive.text]!;
    if (!/^".+"$/.test(name.text)) throw unexpected(name, 'a file name in quotes');
    if (++this.includes > MAX_INCLUDES) throw tooLarge(name, `${whole(MAX_INCLUDES)} includes`);
    const path = this.expandPath((isEtc ? '$WM_PROJECT_DIR/etc/' : '') + unquoted(name.text), scopes);
    const file = ['', '.gz'].map((ending) => resolve(dirname(name.file), path + ending)).find(isFile);
    if (file === undefined && isOptional) return;
    if (file === undefined)
      throw errorAt(
        name,
        'unreadable',
        `includes ${quoted(unquoted(name.text))}, but there is no such file`,
        isEtc
          ? "Set WM_PROJECT_DIR to OpenFOAM's folder, or write that file's entries in its place."
          : 'Copy it with the mesh, or correct the path, which starts from the folder of this file.',
      );
    const tokens = new Tokens(readText(file), file);
    this.readEntries(tokens, scopes);
    if (tokens.peek().text !== '') throw unexpected(tokens.peek(), 'a keyword');
  }

  private expandPath(path: string, scopes: readonly Entries[]): string {
    return path
      .replace(/^<(case|constant|system)>/, (_, tag: string) => join(this.caseFolder, tag === 'case' ? '' : tag))
      .replace(/\$(\w+)|\$\{(\w+)\}/g, (macro, bare?: string, braced?: string) => {
        const name = bare ?? braced!;
        const found = lookUp(macro, scopes);
        if (Array.isArray(found) && found.length === 1) return unquoted(found[0].text);
        return name === 'FOAM_CASE' ? this.caseFolder : (process.env[name] ?? macro);
      });
  }

  private spend(token: Token, count: number): void {
    if ((this.tokensRead += count) > MAX_TOKENS) throw tooLarge(token, `${whole(MAX_TOKENS)} words`);
  }
}

const tooLarge = (token: Token, limit: string): Error =>
  errorAt(token, 'too-large', `the dictionary expands to over ${limit}`, 'Check its macros and includes.');

/** OpenFOAM stops at a macro that is neither an entry nor an environment variable, even in an entry that it does not need. */
function requireVariable(token: Token): void {
  const name = /^\$\{?(\w+)\}?$/.exec(token.text)?.[1];
  if (name !== undefined && name !== 'FOAM_CASE' && process.env[name] === undefined)
    throw errorAt(token, 'syntax', `${quoted(token.text)} is not defined`, 'Define it earlier within the same braces.');
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Finds `$a`, `${a}`, `$a.b` or `$a/b` in the nearest dictionary that has it. A leading `../` skips one, and `/` or `:` all but the last. */
function lookUp(macro: string, scopes: readonly Entries[]): Entries | Token[] | undefined {
  const [, prefix, path] = /^\$\{?([:/]|(?:\.\.\/)*)(.*?)\}?$/.exec(macro)!;
  for (const scope of scopes.slice(prefix.length === 1 ? -1 : prefix.length / 3)) {
    const found =
      scope.get(path) ??
      path
        .split(/[./]/)
        .reduce<Entries | Token[] | undefined>((at, name) => (at instanceof Map ? at.get(name) : undefined), scope);
    if (found) return found;
  }
  return undefined;
}
