// This file reads cfMesh's FMS surfaces and OpenFOAM's eMesh edges, which are both lists in brackets.
import { vectorAt } from '../../../kernels/basic/vector.js';
import { tooLarge } from '../../base/input-file.js';
import { numberFrom, textOf } from '../../base/text.js';
import { counted, quoted } from '../../base/words.js';
import { FoamFile } from '../foam/file.js';
import { addPolygon, endsInside, malformed, requirePoints } from './polygons.js';
import { RealList, type Contents, type Source } from './soup.js';

const COMMENTS = /\/\*[^]*?(\*\/|$)|\/\/.*/g;
const MOST_BYTES = 5e8;

export const isFms = (head: string): boolean =>
  /^\s*(\d+\s*)?\(\s*[^\s()]+\s+[a-z]\w*[\s)]/i.test(head.replace(COMMENTS, ''));
export const isEdgeMesh = (head: string): boolean => /\bclass\s+(extended)?(feature)?EdgeMesh\s*;/i.test(head);

class Lists {
  private readonly pattern = /[(){}]|[^\s(){}]+/g;
  private readonly text: string;
  private readonly file: string;
  private ahead?: string;

  constructor(bytes: Buffer, { file, decoder }: Source) {
    if (bytes.length > MOST_BYTES) throw tooLarge(file, MOST_BYTES);
    this.file = file;
    this.text = textOf(bytes, decoder)
      .replace(COMMENTS, ' ')
      .replace(/^\s*FoamFile\s*\{[^}]*\}/i, '');
    this.ahead = this.pattern.exec(this.text)?.[0];
  }

  get hasMore(): boolean {
    return this.ahead !== undefined;
  }

  word(): string {
    const word = this.ahead;
    if (word === undefined) throw endsInside(this.file, 'a list');
    this.ahead = this.pattern.exec(this.text)?.[0];
    return word;
  }

  number(): number {
    const word = this.word();
    const value = numberFrom(word);
    if (!Number.isFinite(value)) throw malformed(this.file, `expected a number, found ${quoted(word, 30)}`);
    return value;
  }

  /** A list may leave out its count. */
  private count(): number | undefined {
    return this.ahead === '(' ? undefined : this.number();
  }

  /** Calls `read` for each item. */
  list(read: () => void, wanted?: number): void {
    this.items(this.count(), read, wanted);
  }

  private items(count: number | undefined, read: () => void, wanted?: number): void {
    const opening = this.word();
    if (opening !== '(') throw malformed(this.file, `expected "(", found ${quoted(opening, 30)}`);
    let found = 0;
    for (; this.ahead !== ')'; found++) read();
    this.word();
    for (const expected of [count, wanted])
      if ((expected ?? found) !== found) throw malformed(this.file, `expected a list of ${expected}, found ${found}`);
  }

  /** OpenFOAM writes a list whose numbers are all the same as `2{160}`. */
  numbers(wanted: number): number[] {
    const count = this.count();
    const values: number[] = [];
    if (count !== wanted || this.ahead !== '{') {
      this.items(count, () => values.push(this.number()), wanted);
      return values;
    }
    const [, value, closing] = [this.word(), this.number(), this.word()];
    if (closing !== '}') throw malformed(this.file, `expected "}", found ${quoted(closing, 30)}`);
    return Array<number>(wanted).fill(value);
  }

  points(): Float64Array {
    const points = new RealList();
    this.list(() => this.numbers(3).forEach((value) => points.push(value)));
    return points.values.subarray(0, points.length);
  }
}

/** Reads each patch as a solid. */
export function readFms(bytes: Buffer, source: Source): Contents {
  const { file, soup } = source;
  const lists = new Lists(bytes, source);
  const names: string[] = [];
  lists.list(() => {
    names.push(lists.word());
    // The patch's type follows. It is often "empty" for want of any, so it is not used.
    lists.word();
  });
  const points = lists.points();
  lists.list(() =>
    lists.list(() => {
      const [corners, patch] = [lists.numbers(3), lists.number()];
      if (!(patch in names)) throw malformed(file, `a triangle is in patch ${patch}, of ${names.length}`);
      addPolygon(source, points, corners, names[patch]);
    }, 1),
  );
  let edges = 0;
  if (lists.hasMore) lists.list(() => (edges += lists.numbers(2).length / 2));
  if (edges > 0)
    soup.warnings.push(
      `${file}: ${counted(edges, 'feature edge')} left out. Sharp edges are found by --feature-angle.`,
    );
  return { format: 'FMS', storage: 'text' };
}

function edgesOf(bytes: Buffer, source: Source): { points: Float64Array; ends: ArrayLike<number> } {
  if (/\bformat\s+binary\s*;/.test(bytes.toString('latin1', 0, 4096))) {
    const file = new FoamFile(source.file, bytes);
    const points = file.scalars(3);
    if (!points.every(Number.isFinite)) throw malformed(source.file, 'a coordinate is not finite');
    return { points, ends: file.labels(undefined, 2) };
  }
  const lists = new Lists(bytes, source);
  const points = lists.points();
  const ends: number[] = [];
  lists.list(() => ends.push(...lists.numbers(2)));
  return { points, ends };
}

/** Reads each edge as a feature line. An extendedFeatureEdgeMesh starts with the same two lists. */
export function readEdgeMesh(bytes: Buffer, source: Source): Contents {
  const { points, ends } = edgesOf(bytes, source);
  for (let at = 0; at < ends.length; at += 2) {
    const pair = [ends[at], ends[at + 1]];
    requirePoints(source.file, points, pair);
    const [from, to] = pair.map((end) => vectorAt(points, end));
    if (from.some((value, axis) => value !== to[axis])) source.soup.featureEdges.push([from, to]);
  }
  return { format: 'eMesh' };
}
