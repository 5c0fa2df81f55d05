// This file evaluates the arithmetic of #eval and #calc. It knows numbers, vectors and a few functions, and runs no code.

export type Value = readonly number[];

/** C++ divides two whole numbers to a whole number, so #calc must know which they are. */
interface Operand {
  readonly parts: Value;
  readonly isWhole?: boolean;
}

/** The text is no arithmetic that is known here. The message is the first word that was not understood. */
export class NotArithmetic extends Error {}

const DEEPEST = 100;
const WORDS = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[a-z_][\w]*(?:::\w+){0,9}|[<>=!]=|&&|\|\||\S/gi;

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['M_PI', Math.PI],
  ['twoPi', 2 * Math.PI],
  ['piByTwo', Math.PI / 2],
  ['true', 1],
  ['false', 0],
]);
const SAME_IN_MATH = 'sqrt cbrt exp log log10 sin cos tan asin acos atan sinh cosh tanh floor ceil abs'.split(' ');
const OF_ONE = new Map<string, (x: number) => number>([
  ...SAME_IN_MATH.map((name) => [name, Math[name as 'sqrt']] as const),
  ['fabs', Math.abs],
  ['round', (x) => Math.sign(x) * Math.round(Math.abs(x))],
  ['sqr', (x) => x * x],
  ['pow3', (x) => x * x * x],
  ['sign', (x) => (x < 0 ? -1 : 1)],
  ['degToRad', (x) => (x * Math.PI) / 180],
  ['radToDeg', (x) => (x * 180) / Math.PI],
  ...['scalar', 'double', 'float'].map((name) => [name, Number] as const),
  ...['label', 'int'].map((name) => [name, Math.trunc] as const),
]);
const OF_TWO = new Map<string, (x: number, y: number) => number>([
  ...(['pow', 'atan2', 'hypot', 'min', 'max'] as const).map((name) => [name, Math[name]] as const),
  ['fmod', (x, y) => x % y],
]);

/** Each has its precedence, and what it does to two numbers. */
const OPERATORS = new Map<string, readonly [number, (a: number, b: number) => number | boolean]>([
  ['||', [1, (a, b) => a !== 0 || b !== 0]],
  ['&&', [2, (a, b) => a !== 0 && b !== 0]],
  ['==', [3, (a, b) => a === b]],
  ['!=', [3, (a, b) => a !== b]],
  ['<', [4, (a, b) => a < b]],
  ['>', [4, (a, b) => a > b]],
  ['<=', [4, (a, b) => a <= b]],
  ['>=', [4, (a, b) => a >= b]],
  ['+', [5, (a, b) => a + b]],
  ['-', [5, (a, b) => a - b]],
  ['*', [6, (a, b) => a * b]],
  ['/', [6, (a, b) => a / b]],
  ['%', [6, (a, b) => a % b]],
]);

class Parser {
  private readonly words: string[];
  private at = 0;
  private depth = 0;

  constructor(
    text: string,
    private readonly isCpp: boolean,
  ) {
    this.words = text.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g, ' ').match(WORDS) ?? [];
  }

  whole(): Value {
    const { parts } = this.choice();
    if (this.at < this.words.length) throw new NotArithmetic(this.words[this.at]);
    if (!parts.every(Number.isFinite)) throw new NotArithmetic(String(parts));
    return parts;
  }

  private accept(word: string): boolean {
    return this.words[this.at] === word && ++this.at > 0;
  }

  private expect(word: string): void {
    if (!this.accept(word)) throw new NotArithmetic(this.words[this.at] ?? 'the end');
  }

  private nested(read: () => Operand): Operand {
    if (++this.depth > DEEPEST) throw new NotArithmetic(`over ${DEEPEST} brackets`);
    const operand = read();
    this.depth--;
    return operand;
  }

  private choice(): Operand {
    const condition = this.operation(1);
    if (!this.accept('?')) return condition;
    const first = this.nested(() => this.choice());
    this.expect(':');
    const second = this.nested(() => this.choice());
    return { parts: (condition.parts[0] === 0 ? second : first).parts, isWhole: first.isWhole && second.isWhole };
  }

  private operation(least: number): Operand {
    let left = this.signed();
    for (;;) {
      const word = this.words[this.at];
      const [precedence = 0, apply] = OPERATORS.get(word) ?? [];
      if (!apply || precedence < least) return left;
      this.at++;
      const right = this.operation(precedence + 1);
      const [a, b] = [left.parts, right.parts];
      const fits =
        a.length + b.length === 2 ||
        (word === '*'
          ? a.length !== b.length
          : word === '/'
            ? b.length === 1
            : precedence === 5 && a.length === b.length);
      if (!fits) throw new NotArithmetic(word);
      const isWhole = this.isCpp && (precedence < 5 || (left.isWhole && right.isWhole));
      const parts = (a.length > 1 ? a : b).map((_, axis) => Number(apply(a[axis] ?? a[0], b[axis] ?? b[0])));
      left = { parts: isWhole ? parts.map(Math.trunc) : parts, isWhole };
    }
  }

  private signed(): Operand {
    const sign = ['-', '+', '!'].find((word) => this.accept(word));
    if (sign === undefined) return this.component(this.primary());
    const { parts, isWhole } = this.nested(() => this.signed());
    return { parts: parts.map((part) => (sign === '!' ? Number(part === 0) : sign === '-' ? -part : part)), isWhole };
  }

  private component(operand: Operand): Operand {
    if (!this.accept('.')) return operand;
    const name = this.words[this.at++];
    const part = operand.parts.length === 3 ? operand.parts[['x', 'y', 'z'].indexOf(name)] : undefined;
    if (part === undefined) throw new NotArithmetic(name ?? '.');
    this.expect('(');
    this.expect(')');
    return { parts: [part] };
  }

  private primary(): Operand {
    const word = this.words[this.at] ?? 'the end';
    if (word === '(') {
      const [inner, ...rest] = this.operands();
      if (!inner || rest.length > 0) throw new NotArithmetic(word);
      return inner;
    }
    this.at++;
    if (/^\.?\d/.test(word)) return { parts: [Number(word)], isWhole: /^\d+$/.test(word) };
    const name = word.replace(/^.*::/, '');
    if (!CONSTANTS.has(name) && !OF_ONE.has(name) && !OF_TWO.has(name) && !['vector', 'point', 'mag'].includes(name))
      throw new NotArithmetic(word);
    const operands = this.words[this.at] === '(' ? this.operands() : [];
    const result = call(name, operands);
    if (!result) throw new NotArithmetic(word);
    const keepsType = ['min', 'max', 'abs', 'mag'].includes(name) && operands.every(({ isWhole }) => isWhole);
    return { parts: result, isWhole: keepsType || name === 'label' || name === 'int' };
  }

  private operands(): Operand[] {
    const operands: Operand[] = [];
    this.expect('(');
    if (this.accept(')')) return operands;
    do operands.push(this.nested(() => this.choice()));
    while (this.accept(','));
    this.expect(')');
    return operands;
  }
}

function call(name: string, operands: readonly Operand[]): Value | undefined {
  const values = operands.flatMap(({ parts }) => parts);
  if (name === 'mag') return operands.length === 1 ? [Math.hypot(...values)] : undefined;
  if (name === 'vector' || name === 'point') return values.length === 3 ? values : undefined;
  if (values.length !== operands.length) return undefined;
  const [x, y] = values;
  const result = [CONSTANTS.get(name), OF_ONE.get(name)?.(x), OF_TWO.get(name)?.(x, y)][values.length];
  return result === undefined ? undefined : [result];
}

/** The text has had its macros expanded. It throws `NotArithmetic`. */
export const evaluate = (text: string, isCpp: boolean): Value => new Parser(text, isCpp).whole();
