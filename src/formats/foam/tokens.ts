import { InputError, type InputErrorCode } from '../../base/errors.js';
import { quoted } from '../../base/words.js';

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
