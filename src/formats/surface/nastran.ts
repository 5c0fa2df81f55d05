// This file reads the shell elements of NASTRAN bulk data, in small, large and free fields.
import { InputError } from '../../base/errors.js';
import { numberFrom } from '../../base/text.js';
import { counted, quoted } from '../../base/words.js';
import { Scanner } from '../text/scanner.js';
import { addPolygon, malformed } from './polygons.js';
import { RealList, type Contents, type Source } from './soup.js';

interface Card {
  readonly name: string;
  readonly line: number;
  readonly fields: string[];
  /** This is the comment just above it. */
  readonly comment: string;
}

const CORNERS = new Map(
  Object.entries({ CTRIA3: 3, CTRIAR: 3, CTRIA6: 3, CQUAD4: 4, CQUADR: 4, CQUAD8: 4, CQUAD: 4, CSHEAR: 4 }),
);
/** ANSA, HyperMesh and Femap name a property in these comments. Where several do, the first in this list holds. */
const NAME_COMMENTS = [
  /^\$ANSA_NAME(?:_COMMENT)?;(\d+);PSHELL;([^;]+)/i,
  /^\$HMNAME\s+PROPS?\s+(\d+)\s*"([^"]+)"/i,
  /^\$HMNAME\s+COMPS?\s+(\d+)\s*"([^"]+)"/i,
  /^\$ Femap.* Property (\d+) : (.+)/,
];

export const isNastran = (head: string): boolean =>
  /^(BEGIN +BULK|CEND\s|(GRID|CTRIA3|CQUAD4)\*?[ \t,]+\d+[ \t,]+[-+.\d,])/im.test(head);

/** Returns a line's first field and then its data fields, of which there are eight, or four large ones. */
function fieldsOf(line: string): string[] {
  const count = /^(\*|\w+ *\*)/.test(line) ? 4 : 8;
  if (line.includes(',')) {
    const fields = line.split(',', count + 1);
    return Array.from({ length: count + 1 }, (_, at) => fields[at]?.trim() ?? '');
  }
  const spaced = line
    .slice(0, 80)
    .replace(/([^\t]*)\t/g, (_, part: string) => part.padEnd(8 * Math.floor(part.length / 8) + 8));
  const width = 64 / count;
  const data = Array.from({ length: count }, (_, at) => spaced.slice(8 + width * at, 8 + width * (at + 1)).trim());
  return [spaced.slice(0, 8).trim(), ...data];
}

function* cardsIn(bytes: Buffer, { file, decoder }: Source, onComment: (comment: string) => void): Generator<Card> {
  const text = new Scanner(bytes, file);
  let card: Card | undefined;
  let comment = '';
  for (; text.at < bytes.length; text.at++) {
    const { at } = text;
    const raw = text.restOfLine().subarray(0, 1000);
    const [line, ...remarks] = raw.toString('latin1').split('$');
    if (line.trim() === '') {
      if (remarks.length === 0) continue;
      const next = decoder.decode(raw).trim();
      // ANSA carries a comment that ends in a tilde on to the next line.
      onComment((comment = /^\$ANSA.*~$/.test(comment) ? comment.slice(0, -1) + next.slice(1) : next));
      continue;
    }
    const [first, ...fields] = fieldsOf(line);
    if (/^([+*]|$)/.test(first)) card?.fields.push(...fields);
    else {
      if (card) yield card;
      card = { name: /^\w*/.exec(first)![0].toUpperCase(), line: text.lineAt(at), fields, comment };
    }
    comment = '';
  }
  if (card) yield card;
}

/** An exponent may have its sign alone, as in 1.5-3. */
function numberIn(file: string, { name, line, fields }: Card, at: number, blank = NaN): number {
  const word = fields[at] ?? '';
  const value = word === '' ? blank : numberFrom(word.replace(/(?<=[\d.])(?=[+-]\d+$)/, 'e'));
  if (!Number.isFinite(value))
    throw malformed(file, `expected a number in field ${at + 2} of ${name}, found ${quoted(word, 30)}`, line);
  return value;
}

/** Reads each property as a solid. */
export function readNastran(bytes: Buffer, source: Source): Contents {
  const { file, soup } = source;
  const names = NAME_COMMENTS.map(() => new Map<number, string>());
  const plainNames = new Map<number, string>();
  const placeOf = new Map<number, number>();
  const points = new RealList();
  /** Each element has its line, its property, its number of corners, and then those. */
  const elements = new RealList();
  let solids = 0;
  let lacksEnd = false;

  function readComment(comment: string): void {
    NAME_COMMENTS.forEach((pattern, rank) => {
      const [, id, name] = pattern.exec(comment) ?? [];
      if (name?.trim()) names[rank].set(Number(id), name.trim());
    });
  }

  for (const card of cardsIn(bytes, source, readComment)) {
    const { name, line } = card;
    const field = (at: number, blank?: number): number => numberIn(file, card, at, blank);
    const corners = CORNERS.get(name);
    if (name === 'BEGIN' || name === 'ENDDATA') lacksEnd = name === 'BEGIN';
    if (name === 'ENDDATA') break;
    if (name === 'INCLUDE')
      throw new InputError('format', 'includes another file', { file, line, remedy: 'Export the model as one file.' });
    if ((name === 'GRID' || name === 'GRDSET') && field(1, 0) !== 0)
      throw new InputError('format', 'has points in a local coordinate system', {
        file,
        line,
        remedy: 'Export them in the basic system.',
      });
    if (name === 'GRID') {
      placeOf.set(field(0), points.length / 3);
      for (const at of [2, 3, 4]) points.push(field(at, 0));
    } else if (corners) {
      for (const value of [line, field(1, field(0)), corners]) elements.push(value);
      for (let corner = 0; corner < corners; corner++) elements.push(field(2 + corner));
    } else if (name === 'PSHELL') {
      const [, title] = /^\$(?:.*(?:region |Property):)?\s*(\p{L}[\p{L}\d_.-]*)$/u.exec(card.comment) ?? [];
      if (title && !/^(pshell|properties)$/i.test(title)) plainNames.set(field(0), title);
    } else if (/^C(TETRA|PENTA|HEXA|PYRAM?)$/.test(name)) solids++;
  }

  const { values, length } = elements;
  const positions = points.values.subarray(0, points.length);
  for (let at = 0; at < length; at += 3 + values[at + 2]) {
    const property = values[at + 1];
    const corners = Array.from(values.subarray(at + 3, at + 3 + values[at + 2]), (id) => {
      if (!placeOf.has(id)) throw malformed(file, `an element uses GRID ${id}, which the file lacks`, values[at]);
      return placeOf.get(id)!;
    });
    const name = (names.find((named) => named.has(property)) ?? plainNames).get(property);
    addPolygon(source, positions, corners, name ?? `property${property}`);
  }
  if (solids > 0) soup.warnings.push(`${file}: ${counted(solids, 'solid element')} left out. Only shells are read.`);
  if (lacksEnd) soup.warnings.push(`${file}: it has no ENDDATA, so it may be cut off.`);
  return { format: 'NASTRAN', storage: 'text' };
}
