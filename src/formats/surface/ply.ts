import { quoted } from '../../base/words.js';
import { Scanner } from '../text/scanner.js';
import {
  addPolygon,
  addStrip,
  endsInside,
  isCount,
  malformed,
  numberType,
  readCount,
  storageOf,
  viewOf,
  type NumberType,
} from './polygons.js';
import { RealList, unitClaimedIn, type Contents, type Source } from './soup.js';

interface Property {
  readonly name: string;
  readonly type: NumberType;
  /** Only a list has this type, which is that of its length. */
  readonly lengthType?: NumberType;
}

interface Element {
  readonly name: string;
  readonly count: number;
  readonly properties: Property[];
}

const AXES = ['x', 'y', 'z'];

export const isPly = (head: string): boolean => /^\s*ply\s+(format|comment)\s/i.test(head);

function readHeader(text: Scanner): { format: string; elements: Element[] } {
  const elements: Element[] = [];
  const word = (): string => text.word().toLowerCase();
  let format = '';
  for (let keyword = word(); keyword !== 'end_header'; keyword = word()) {
    if (keyword === '') throw endsInside(text.file, 'its header');
    if (keyword === 'format') format = word();
    else if (keyword === 'element') elements.push({ name: word(), count: readCount(text), properties: [] });
    else if (keyword === 'property') {
      const lengthType = text.accept('list') ? numberType(text.file, word()) : undefined;
      elements.at(-1)?.properties.push({ lengthType, type: numberType(text.file, word()), name: word() });
    }
    text.skipLine();
  }
  if (!/^(ascii|binary_(little|big)_endian)$/.test(format))
    throw malformed(text.file, `expected an ASCII or binary format, found ${quoted(format, 30)}`);
  text.skipLine();
  // Binary data may begin with the byte of a line feed, so the first line shows how lines end.
  text.at += /^\s*ply *\r\n/i.test(text.bytes.toString('latin1', 0, 20)) && text.bytes[text.at] === 13 ? 2 : 1;
  return { format, elements };
}

/** Reads the faces and strips as one solid. */
export function readPly(bytes: Buffer, source: Source): Contents {
  const { file, stem } = source;
  const text = new Scanner(bytes, file);
  const { format, elements } = readHeader(text);
  const unit = unitClaimedIn(bytes.toString('latin1', 0, Math.min(text.at, 2000)));
  const isText = format === 'ascii';
  const view = viewOf(bytes);
  const vertex = elements.find(({ name }) => name === 'vertex');
  const axes = AXES.flatMap((axis) => vertex?.properties.find(({ name }) => name === axis) ?? []);
  if (axes.length < 3) throw malformed(file, 'has no vertices with x, y and z');

  /** Text that is not needed, such as a normal, may be NaN. */
  function next({ size, read }: NumberType, isNeeded: boolean): number {
    if (isText ? !text.skipSpace() : text.at + size > bytes.length) throw endsInside(file, 'its elements');
    if (!isText) return read(view, (text.at += size) - size, format === 'binary_little_endian');
    if (isNeeded) return text.number();
    text.skipWord();
    return 0;
  }

  const points = new RealList();
  const point = new Float64Array(3);
  /** Faces may come before the vertices, so each waits here as its length and its indices. */
  const faces = new RealList();
  const strips = new RealList();
  for (const element of elements) {
    const lists = element.name === 'face' ? faces : element.name === 'tristrips' ? strips : undefined;
    for (let row = 0; row < element.count && element.properties.length > 0; row++) {
      for (const property of element.properties) {
        const length = property.lengthType ? next(property.lengthType, true) : 1;
        if (!isCount(length)) throw malformed(file, `expected the length of a list, found ${length}`);
        const kept = property.name.startsWith('vertex_ind') ? lists : undefined;
        const axis = axes.indexOf(property);
        kept?.push(length);
        for (let item = 0; item < length; item++) {
          const value = next(property.type, kept !== undefined || axis >= 0);
          kept?.push(value);
          if (axis >= 0) point[axis] = value;
        }
      }
      if (element === vertex) points.pushAll(point);
    }
  }
  if (isText && text.skipSpace() && /\d/.test(text.word())) throw malformed(file, 'holds more than its header counts');
  const positions = points.values.subarray(0, points.length);
  for (const face of listsIn(faces)) addPolygon(source, positions, face, stem);
  for (const list of listsIn(strips))
    for (let start = 0; start < list.length;) {
      const mark = list.indexOf(-1, start);
      const end = mark < 0 ? list.length : mark;
      addStrip(source, positions, list.slice(start, end), stem);
      start = end + 1;
    }
  return { format: 'PLY', storage: storageOf(axes[0].type, isText), unit };
}

function* listsIn({ values, length }: RealList): Generator<number[]> {
  for (let at = 0; at < length; at += 1 + values[at]) yield Array.from(values.subarray(at + 1, at + 1 + values[at]));
}
