// This file parts an OpenFOAM dictionary into its words.
import { InputError, type InputErrorCode } from '../../base/errors.js';
import { quoted } from '../../base/words.js';

export interface Token {
  /** A string keeps its quotes. */
  readonly text: string;
  readonly file: string;
  readonly line: number;
  /** A dictionary within a list is one token. */
  readonly entries?: Entries;
  /** This is the number of words that it then stands for. */
  readonly weight?: number;
  /** This says why a directive could not be evaluated. It matters only if the value is needed. */
  readonly refusal?: InputError;
}

/** These are the entries of a dictionary, in the order in which they were first given. */
export class Entries extends Map<string, Entries | Token[]> {
  /** These keys were in quotes, which makes them regular expressions. */
  readonly patterns = new Set<string>();
  /** These keys have been used, by a macro or by a reader. */
  readonly used = new Set<string>();

  constructor(readonly place: Token) {
    super();
  }
}

const SPACE = /\s+/;
const COMMENT = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/;
/** Here and in `WORD`, an unbounded group would overflow the stack on a damaged file. */
const STRING = /"(?:\\[\s\S]?|[^"\\]+){0,9999}"?/;
const VERBATIM = /#\{[\s\S]*?(?:#\}|$)/;
const BRACED_MACRO = /\$\{(?:[^{}\s]+\}|[^{}\s]*\{[^{}\s]*\}[^{}\s]*\})/;
const IN_BRACES = /\{(?:[^{}]|\{[^{}]{0,999}\}){0,9999}\}/;
const EXPRESSION = new RegExp(`\\$\\{${IN_BRACES.source}\\}|#eval\\s{0,99}${IN_BRACES.source}`);
/** A word may hold brackets, as `div(phi,U)` does. A number may not, since `2(a b)` is a list. */
const WORD = /[^\s\d{}();"](?:[^\s{}();"/]+|\/(?![/*])|\([^\s{}();"]*\)){0,9999}/;
const NUMBER = /\d[^\s{}();"/]*/;
const TOKEN = new RegExp(
  `(${SPACE.source}|${COMMENT.source})|${[STRING, VERBATIM, EXPRESSION, BRACED_MACRO, WORD, NUMBER].map(({ source }) => source).join('|')}|.`,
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
    'Correct the file there, or write it again.',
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
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.line++;
      if (!skipped) return { text, file, line };
    }
  }
}
