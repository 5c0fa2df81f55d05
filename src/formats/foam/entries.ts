// This file reads OpenFOAM's dictionaries, with their includes and macros. It never runs the code that one holds.
import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, resolve } from 'node:path';
import { readText } from '../../base/text.js';
import { quoted, whole } from '../../base/words.js';
import { evaluate, NotArithmetic } from './expression.js';
import { keyFor, matchesPattern } from './patterns.js';
import { Entries, errorAt, Tokens, unexpected, unquoted, type Token } from './tokens.js';

/** These bound a file that includes itself, and macros that double at each step. */
const DEEPEST = 50;
const MAX_TOKENS = 5e6;
const MAX_INCLUDES = 1e5;
/** This many letters of a file or an expression count as a word. */
const LETTERS_A_TOKEN = 20;
/** A dictionary takes the time and the memory of this many words. */
const WORDS_A_DICTIONARY = 50;

export const WRITE_IT_OUT = 'Write the entries that it stands for in its place.';

const INCLUDES = new Map([
  ['#include', { isOptional: false, isEtc: false }],
  ['#includeIfPresent', { isOptional: true, isEtc: false }],
  ['#sinclude', { isOptional: true, isEtc: false }],
  ['#includeEtc', { isOptional: false, isEtc: true }],
  ['#sincludeEtc', { isOptional: true, isEtc: true }],
]);

/** This is what happens to an entry whose key has been given before. */
type Mode = 'merge' | 'overwrite' | 'protect' | 'error';
const MODES = new Map<string, Mode>([
  ['merge', 'merge'],
  ['overwrite', 'overwrite'],
  ['protect', 'protect'],
  ['warn', 'protect'],
  ['error', 'error'],
]);

/** These are the enclosing dictionaries, innermost first. */
type Scopes = readonly Entries[];
type Found = Entries | Token[];

const TRUTHS = new Map([
  ...['true', 'on', 'yes', 'y', 't', 'any'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', 'n', 'f', 'none'].map((word) => [word, false] as const),
]);
export const truthOf = (word: string): boolean | undefined =>
  TRUTHS.get(word) ?? (word !== '' && Number.isFinite(Number(word)) ? Math.abs(Number(word)) >= 0.5 : undefined);

export interface ReadingOptions {
  /** If it is true, a macro that no entry defines takes the value of the environment's variable. */
  readonly usesEnvironment?: boolean;
  /** Gives the text to use for a file of `#includeEtc` that is not installed. */
  readonly standIn?: (name: string) => string | undefined;
}

export class EntryReader {
  private tokensRead = 0;
  private includes = 0;
  private depth = 0;
  private mode: Mode = 'merge';

  /** `caseFolder` is what `<case>` and `$FOAM_CASE` stand for. */
  constructor(
    private readonly caseFolder: string,
    private readonly options: ReadingOptions = {},
  ) {}

  /** Reads a whole file, or `text` in its name. */
  file(file: string, text = readText(file)): Entries {
    const entries = new Entries({ text: '', file, line: 1 });
    this.readAll(text, entries.place, [entries]);
    return entries;
  }

  /** Reads from an opening brace to its closing one. */
  dictionary(tokens: Tokens, outer: Scopes = [], entries = new Entries(tokens.peek())): Entries {
    tokens.expect('{');
    this.readEntries(tokens, [entries, ...outer]);
    tokens.expect('}');
    return entries;
  }

  private readAll(text: string, place: Token, scopes: Scopes): void {
    this.spend(place, text.length / LETTERS_A_TOKEN);
    const tokens = new Tokens(text, place.file);
    this.readEntries(tokens, scopes);
    if (tokens.peek().text !== '') throw unexpected(tokens.peek(), 'a keyword');
  }

  private deeper<Result>(place: Token, work: () => Result): Result {
    if (++this.depth > DEEPEST)
      throw errorAt(
        place,
        'too-deep',
        `dictionaries and includes are nested over ${DEEPEST} deep`,
        'Check that no file includes itself.',
      );
    const result = work();
    this.depth--;
    return result;
  }

  private readEntries(tokens: Tokens, scopes: Scopes): void {
    this.deeper(tokens.peek(), () => {
      while (!['', '}', '#else', '#elif', '#endif'].includes(tokens.peek().text))
        if (!tokens.accept(';')) this.readEntry(tokens, scopes, this.mode);
    });
  }

  private readEntry(tokens: Tokens, scopes: Scopes, mode: Mode): void {
    let key = tokens.next();
    this.spend(key, 1);
    if (key.text.startsWith('#') && key.text !== '#word') return this.obey(key, tokens, scopes);
    if (/^[#$]/.test(key.text)) {
      const found = key.text === '#word' ? this.expand(key, tokens, scopes) : this.lookUp(key, key.text, scopes);
      if (found instanceof Entries) return void this.merge(scopes[0], found, key);
      // OpenFOAM passes over a macro that names nothing here. It is kept as a key, so that it can be told as unused.
      if (!found && this.options.usesEnvironment && tokens.peek().text !== '{') return void scopes[0].set(key.text, []);
      if (found?.length !== 1 || tokens.peek().text === ';')
        throw errorAt(key, 'syntax', `${quoted(key.text)} names no dictionary within this one`, WRITE_IT_OUT);
      key = { ...key, text: found[0].text };
    }
    if (/^[{}()]?$/.test(key.text)) throw unexpected(key, 'a keyword');
    const name = unquoted(key.text);
    const earlier = scopes[0].get(name);
    if (earlier && mode === 'error') throw errorAt(key, 'syntax', `${quoted(name)} is given twice`, 'Remove one.');
    const entries = earlier && mode === 'protect' ? new Entries(key) : scopes[0];
    if (name !== key.text) entries.patterns.add(name);
    if (tokens.peek().text !== '{') return void entries.set(name, this.readValue(tokens, scopes));
    const inner = earlier instanceof Entries && mode === 'merge' ? earlier : new Entries(key);
    entries.set(name, inner);
    this.dictionary(tokens, scopes, inner);
  }

  /** Nothing is shared with the source, since a later entry may change either. */
  private merge(target: Entries, source: Entries, place: Token): Entries {
    const isWithin = (outer: Entries): boolean =>
      outer === target || [...outer.values()].some((value) => value instanceof Entries && isWithin(value));
    if (isWithin(source))
      throw errorAt(place, 'syntax', `${quoted(place.text)} names a dictionary that it is in`, WRITE_IT_OUT);
    const copy = (to: Entries, from: Entries): void =>
      this.deeper(place, () => {
        this.spend(place, WORDS_A_DICTIONARY);
        for (const pattern of from.patterns) to.patterns.add(pattern);
        for (const [name, value] of from) {
          this.spend(place, value instanceof Entries ? 1 : 1 + weightOf(value));
          if (!(value instanceof Entries)) to.set(name, value);
          else if (!(to.get(name) instanceof Entries)) to.set(name, new Entries(value.place));
          if (value instanceof Entries) copy(to.get(name) as Entries, value);
        }
      });
    copy(target, source);
    return target;
  }

  /** A value keeps any macro or directive that could not be expanded, since it may never be needed. */
  private readValue(tokens: Tokens, scopes: Scopes): Found {
    const value = this.readList(tokens, scopes, ';');
    return value.length === 1 && value[0].entries ? value[0].entries : value;
  }

  private readList(tokens: Tokens, scopes: Scopes, end: string): Token[] {
    const value: Token[] = [];
    for (let open = 0; open > 0 || !tokens.accept(end);) {
      const token = tokens.peek();
      // A count before braces makes a list of one repeated item.
      if (token.text === '{' && !/^\d+$/.test(value.at(-1)?.text ?? '')) {
        value.push(this.weighed(token, () => this.dictionary(tokens, scopes)));
        continue;
      }
      if (token.text === '(' || token.text === '{') open++;
      if (token.text === ')' || token.text === '}') open--;
      if (token.text === '' || open < 0) throw unexpected(token, '";"');
      const expansion = this.expand(tokens.next(), tokens, scopes);
      this.spend(token, weightOf(expansion));
      for (const part of expansion) value.push(part);
    }
    return value;
  }

  /** Returns what a word of a value stands for. A directive takes its arguments from `tokens`. */
  private expand(token: Token, tokens: Tokens, scopes: Scopes): Token[] {
    const { text } = token;
    if (!/^[#$]/.test(text)) return [token];
    if (/^(\$\{\{|#eval\s*\{)/.test(text)) return this.compute(token, text.replace(/^[^{]*\{+|\}+$/g, ''), scopes);
    if (text === '#eval' || text === '#calc') return this.compute(token, textWithin(tokens.next()), scopes);
    if (text === '#codeStream') {
      const code = this.dictionary(tokens, scopes).get('code');
      const body = Array.isArray(code) && code.length === 1 ? textWithin(code[0]) : '';
      return this.compute(token, body.trim().replace(/^os\s*<<([^;]*);$/, '$1'), scopes);
    }
    if (text === '#word') return [{ ...token, text: this.expandText(token, textWithin(tokens.next()), scopes) }];
    if (text === '#neg')
      return this.deeper(token, () => this.expand(tokens.next(), tokens, scopes)).map((part) =>
        Number.isFinite(Number(part.text)) ? { ...part, text: String(-Number(part.text)) } : part,
      );
    if (INCLUDES.has(text)) {
      const { text: included = '', file = '' } = this.included(token, tokens.next(), scopes) ?? {};
      return this.deeper(token, () => this.readList(new Tokens(included, file), scopes, ''));
    }
    if (text.startsWith('#')) return [token];
    const found = this.lookUp(token, text, scopes);
    if (!(found instanceof Entries)) return found ?? this.variable(token);
    return [this.weighed(token, () => this.merge(new Entries(found.place), found, token))];
  }

  private weighed(place: Token, read: () => Entries): Token {
    const before = this.tokensRead;
    return { ...place, text: '{', entries: read(), weight: WORDS_A_DICTIONARY + this.tokensRead - before };
  }

  /** OpenFOAM stops at a macro that is neither an entry nor an environment variable, even in an entry that it does not need. */
  private variable(token: Token): Token[] {
    const name = /^\$\{?(\w+)\}?$/.exec(token.text)?.[1];
    if (name !== undefined && this.environment(name) === undefined)
      throw errorAt(
        token,
        'syntax',
        `${quoted(token.text)} is not defined`,
        'Define it earlier within the same braces.',
      );
    const text = this.options.usesEnvironment ? this.expandText(token, token.text, []) : token.text;
    if (text === token.text) return [token];
    const words: Token[] = [];
    for (const tokens = new Tokens(text, token.file); tokens.peek().text !== '';)
      words.push({ ...token, text: tokens.next().text });
    return words;
  }

  private environment(name: string): string | undefined {
    if (name === 'FOAM_CASE') return resolve(this.caseFolder);
    if (name === 'FOAM_EXECUTABLE' && this.options.usesEnvironment) return 'snappyHexMesh';
    if (name === 'FOAM_CASENAME') return basename(resolve(this.caseFolder));
    return Object.hasOwn(process.env, name) ? process.env[name] : undefined;
  }

  private compute(directive: Token, code: string, scopes: Scopes): Token[] {
    const name = /^#\w+/.exec(directive.text)?.[0] ?? '#eval';
    // A cast, as in $[(vector) a] or $<scalar>a, says only what the value is.
    const plain = code
      .replace(/\$\[(?:\(\w+\))? *([^\]\s]+) *\]/g, '${$1}')
      .replace(/\$<(\w+)>([\w!/]+)/g, '$1(${$2})');
    const text = this.expandText(directive, plain, scopes, (words) =>
      words.length === 5 ? `vector(${words.slice(1, 4).join()})` : `(${words.join(' ')})`,
    );
    try {
      const parts = evaluate(text, name !== '#eval').map(String);
      return (parts.length > 1 ? ['(', ...parts, ')'] : parts).map((part) => ({ ...directive, text: part }));
    } catch (error) {
      if (!(error instanceof NotArithmetic)) throw error;
      const cause = `this ${name} is not plain arithmetic, at ${quoted(error.message, 30)}, and hexcut runs no code`;
      return [
        { ...directive, text: name, refusal: errorAt(directive, 'format', cause, 'Write its value in its place.') },
      ];
    }
  }

  private obey(directive: Token, tokens: Tokens, scopes: Scopes): void {
    const { text } = directive;
    const forOne = text === '#default' ? 'protect' : MODES.get(text.slice(1));
    if (INCLUDES.has(text)) {
      const included = this.included(directive, tokens.next(), scopes);
      if (included) this.readAll(included.text, included, scopes);
    } else if (forOne) {
      if (tokens.peek().text.startsWith('#')) throw unexpected(tokens.peek(), 'a keyword');
      this.readEntry(tokens, scopes, forOne);
    } else if (text === '#inputMode') {
      const word = tokens.next();
      const mode = word.text === 'default' ? 'merge' : MODES.get(word.text);
      if (!mode) throw unexpected(word, 'merge, overwrite, protect, warn or error');
      this.mode = mode;
    } else if (text === '#remove') this.remove(tokens, scopes[0]);
    else if (text === '#if' || text === '#ifeq') this.choose(directive, tokens, scopes);
    else if (text === '#message') tokens.next();
    else throw errorAt(directive, 'format', `hexcut does not evaluate this ${quoted(text, 30)}`, WRITE_IT_OUT);
  }

  private remove(tokens: Tokens, entries: Entries): void {
    const isList = tokens.accept('(');
    do {
      const word = tokens.next();
      if (word.text === '') throw unexpected(word, 'a keyword');
      const name = unquoted(word.text);
      this.spend(word, entries.size);
      for (const key of entries.keys()) {
        if (key !== name && (name === word.text || !matchesPattern(name, key, word))) continue;
        entries.delete(key);
        entries.patterns.delete(key);
      }
    } while (isList && !tokens.accept(')'));
  }

  /** Reads the branch of an #if that holds, and passes over the others. */
  private choose(directive: Token, tokens: Tokens, scopes: Scopes): void {
    const word = (): string => {
      const [first = directive] = this.expand(tokens.next(), tokens, scopes);
      if (first.refusal) throw first.refusal;
      return unquoted(first.text);
    };
    const holds = (): boolean => {
      const place = tokens.peek();
      const truth = truthOf(word());
      if (truth === undefined) throw unexpected(place, 'true or false');
      return truth;
    };
    const areEqual = (a: string, b: string): boolean => a === b || Number(a) === Number(b);
    let isTaken = directive.text === '#if' ? holds() : areEqual(word(), word());
    for (let isDone = false; ;) {
      if (isTaken) this.readEntries(tokens, scopes);
      for (let open = 0; !isTaken && (open > 0 || !/^#(else|elif|endif)$/.test(tokens.peek().text));) {
        const { text } = tokens.next();
        if (text === '') break;
        open += /^#if(eq)?$/.test(text) ? 1 : text === '#endif' ? -1 : 0;
      }
      isDone ||= isTaken;
      if (tokens.accept('#else')) isTaken = !isDone;
      else if (tokens.accept('#elif')) isTaken = !isDone && holds();
      else return tokens.expect('#endif');
    }
  }

  /** Returns the text of an included file, with its name. */
  private included(directive: Token, name: Token, scopes: Scopes): Token | undefined {
    const { isOptional, isEtc } = INCLUDES.get(directive.text)!;
    if (!/^(".+"|\$.+)$/.test(name.text)) throw unexpected(name, 'a file name in quotes');
    if (++this.includes > MAX_INCLUDES) throw tooLarge(name, `${whole(MAX_INCLUDES)} includes`);
    const path = this.expandPath(name, (isEtc ? '<etc>/' : '') + unquoted(name.text), scopes);
    const file = ['', '.gz'].map((ending) => resolve(dirname(name.file), path + ending)).find(isFile);
    const text = file === undefined ? isEtc && this.options.standIn?.(unquoted(name.text)) : readText(file);
    if (typeof text === 'string') {
      this.spend(name, text.length / LETTERS_A_TOKEN);
      return { text, file: file ?? unquoted(name.text), line: 1 };
    }
    if (isOptional) return undefined;
    throw errorAt(
      name,
      'unreadable',
      `includes ${quoted(unquoted(name.text))}, but there is no such file`,
      isEtc
        ? "Set WM_PROJECT_DIR to OpenFOAM's folder, or write that file's entries in its place."
        : 'Copy it with the mesh, or correct the path, which starts from the folder of this file.',
    );
  }

  /** Expands the tags, the macros and the variables in a file's name. */
  expandPath(place: Token, path: string, scopes: Scopes = []): string {
    return this.expandText(place, path.replace(/^(<etc>|~OpenFOAM)/, '$WM_PROJECT_DIR/etc'), scopes)
      .replace(/^~(?=\/)/, homedir)
      .replace(/^<(case|constant|system)>/, (_, tag: string) => resolve(this.caseFolder, tag === 'case' ? '' : tag));
  }

  private expandText(place: Token, text: string, scopes: Scopes, join = (words: string[]) => words.join(' ')): string {
    return text.replace(/\$(?:\{([^{}]*?)(?::-([^{}]*))?\}|([:!]?[\w.]*\w))/g, (macro, braced, otherwise, bare) => {
      // A dot may part a name from what follows it, as in $name.stl and $point.x().
      const parts = ((braced ?? bare) as string).split('.');
      for (let count = parts.length; count >= (braced === undefined ? 1 : parts.length); count--) {
        const name = parts.slice(0, count).join('.');
        const found = this.lookUp(place, `$${name}`, scopes) ?? this.environment(name);
        this.spend(place, parts.length);
        if (found === undefined || found instanceof Entries) continue;
        const value = join(typeof found === 'string' ? [found] : found.map((part) => unquoted(part.text)));
        this.spend(place, value.length);
        return [value, ...parts.slice(count)].join('.');
      }
      return (otherwise as string | undefined) ?? macro;
    });
  }

  /**
   * Finds `$a`, `${a}`, `$a.b` or `$a/b` in the nearest dictionary that has it. Each `../`, or each dot after the first,
   * skips one; and `/`, `:` or `!` all but the last. `${file!a}` looks in another file.
   */
  private lookUp(place: Token, macro: string, scopes: Scopes): Found | undefined {
    const inner = /^\$\{(.*)\}$/.exec(macro)?.[1] ?? macro.slice(1);
    const name = inner.includes('$') ? this.deeper(place, () => this.expandText(place, inner, scopes)) : inner;
    const [, file, prefix, path] = /^(?:([^!]+)(?=!))?([:/!]|(?:\.\.\/)+|\.*)(.*)$/s.exec(name)!;
    const other = file === undefined ? undefined : resolve(dirname(place.file), file);
    if (other !== undefined && !isFile(other)) return undefined;
    const skipped = /^[:/!]/.test(prefix)
      ? -1
      : prefix.endsWith('/')
        ? prefix.length / 3
        : Math.max(0, prefix.length - 1);
    for (const scope of other === undefined ? scopes.slice(skipped) : [this.file(other)]) {
      this.spend(place, scope.patterns.size);
      const found = [[path], path.split('/'), path.split('.')].reduce<Found | undefined>(
        (earlier, names) => earlier ?? names.reduce(within, scope),
        undefined,
      );
      if (found) return found;
    }
    return undefined;
  }

  private spend(token: Token, count: number): void {
    if ((this.tokensRead += count) > MAX_TOKENS) throw tooLarge(token, `${whole(MAX_TOKENS)} words`);
  }
}

const weightOf = (tokens: readonly Token[]): number => tokens.reduce((total, { weight = 1 }) => total + weight, 0);

function within(at: Found | undefined, name: string): Found | undefined {
  const key = at instanceof Entries ? keyFor(at, name) : undefined;
  if (key === undefined || !(at instanceof Entries)) return undefined;
  at.used.add(key);
  return at.get(key);
}

/** Returns the text within quotes, or within #{ and #}. */
const textWithin = ({ text }: Token): string => unquoted(text).replace(/^#\{([^]*)#\}$/, '$1');

const tooLarge = (token: Token, limit: string): Error =>
  errorAt(token, 'too-large', `the dictionary expands to over ${limit}`, 'Check its macros and includes.');

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
