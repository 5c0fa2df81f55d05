// This file reads VTK's XML formats, .vtp and .vtu. Appended raw bytes are not XML, so no XML parser would take them.
import { constants } from 'node:buffer';
import { inflateSync } from 'node:zlib';
import { InputError } from '../../base/errors.js';
import { tooLarge } from '../../base/input-file.js';
import { quoted } from '../../base/words.js';
import { Scanner } from '../text/scanner.js';
import { endsInside, malformed, numbersIn, numberType, storageOf } from './polygons.js';
import { RealList, type Contents, type Source } from './soup.js';
import { addCells, CELL_TYPE, notASurface, REGION_ARRAY, type Cells } from './vtk-cells.js';

interface Tag {
  readonly name: string;
  /** This is the part of the piece that holds the tag, such as Points or Polys. */
  readonly section: string;
  readonly attributes: Partial<Record<string, string>>;
  /** This is the text between it and the next tag. */
  readonly text: string;
}

/** These are in the order of the cell data. */
const CELL_SECTIONS = Object.entries({
  Verts: CELL_TYPE.vertices,
  Lines: CELL_TYPE.lines,
  Polys: CELL_TYPE.polygons,
  Strips: CELL_TYPE.strips,
  Cells: 0,
});

export const isVtkXml = (head: string): boolean => /^\s*</.test(head) && head.includes('<VTKFile');

function tagsIn(xml: string): Tag[] {
  let section = '';
  return Array.from(
    xml.replace(/<!--[^]*?(-->|$)/g, '').matchAll(/<(\w+)\b([^<>]*)>([^<]*)/g),
    ([, name, inside, text]) => {
      if (!/^(DataArray|Array|InformationKey|Value)$/.test(name)) section = name;
      const pairs = Array.from(
        inside.matchAll(/\b(\w+)\s*=\s*["']([^"']*)["']/g),
        ([, key, value]) => [key, value.trim()] as const,
      );
      return { name, section, text, attributes: Object.fromEntries(pairs) };
    },
  );
}

/** A header and its data may be encoded apart, each with its own padding. */
const fromBase64 = (text: string): Buffer => Buffer.concat(text.split(/=+/).map((part) => Buffer.from(part, 'base64')));

/** Returns the data after a header, which gives its length, or the lengths of its compressed blocks. */
function unpack(bytes: Buffer, file: string, { attributes }: Tag): Buffer {
  const { compressor, header_type: typeName = 'UInt32', byte_order: order } = attributes;
  const type = numberType(file, typeName);
  let at = 0;
  function take(length: number): Buffer {
    if (!(length >= 0 && at + length <= bytes.length)) throw endsInside(file, 'an array');
    return bytes.subarray(at, (at += length));
  }
  const header = (count: number): Float64Array => numbersIn(take(count * type.size), type, order !== 'BigEndian');
  if (!compressor) return take(header(1)[0]);
  if (compressor !== 'vtkZLibDataCompressor')
    throw new InputError('format', `is compressed by ${quoted(compressor, 40)}`, {
      file,
      remedy: 'Save it with zlib, or with no compression.',
    });
  const [count, maxOutputLength] = header(3);
  const blocks = Array.from(header(count), (length) => take(length));
  try {
    return Buffer.concat(blocks.map((block) => inflateSync(block, { maxOutputLength })));
  } catch {
    throw malformed(file, 'a compressed array is damaged');
  }
}

export function readVtkXml(bytes: Buffer, source: Source): Contents {
  const { file } = source;
  if (!bytes.includes('</VTKFile>')) throw endsInside(file, 'its XML');
  const appendedAt = bytes.indexOf('<AppendedData');
  const xmlEnd = appendedAt < 0 ? bytes.length : bytes.indexOf('>', appendedAt) + 1;
  const appended = bytes.subarray(bytes.indexOf('_', xmlEnd) + 1, bytes.lastIndexOf('</AppendedData'));
  function textOf(part: Buffer): string {
    if (part.length > constants.MAX_STRING_LENGTH) throw tooLarge(file, constants.MAX_STRING_LENGTH);
    return part.toString('latin1');
  }
  const tags = tagsIn(textOf(bytes.subarray(0, xmlEnd)));
  const root = tags.find(({ name }) => name === 'VTKFile');
  if (!root) throw malformed(file, 'has no VTKFile element');
  const { type: dataset = '', byte_order: order } = root.attributes;
  if (dataset !== 'PolyData' && dataset !== 'UnstructuredGrid') throw notASurface(file, quoted(dataset, 30));
  const offsets = tags.map(({ attributes }) => Number(attributes.offset)).toSorted((a, b) => (a || 0) - (b || 0));

  function appendedFrom(offset: number): Buffer {
    if (tags.at(-1)!.attributes.encoding === 'raw') return appended.subarray(offset);
    return fromBase64(
      textOf(
        appended.subarray(
          offset,
          offsets.find((other) => other > offset),
        ),
      ),
    );
  }

  function valuesOf(tag?: Tag): Float64Array {
    if (!tag) return new Float64Array(0);
    const { format, type, offset } = tag.attributes;
    if (format === 'binary' || format === 'appended') {
      const packed = format === 'binary' ? fromBase64(tag.text) : appendedFrom(Number(offset));
      return numbersIn(unpack(packed, file, root!), numberType(file, type), order !== 'BigEndian');
    }
    const list = new RealList();
    for (const text = new Scanner(Buffer.from(tag.text, 'latin1'), file); text.skipSpace();) {
      list.push(text.scanNumber());
      if (Number.isNaN(list.values[list.length - 1]) || text.bytes[text.at] > 32)
        throw malformed(file, `an array of ${tag.section} holds ${quoted(text.word(), 30)}, which is no number`);
    }
    return list.values.subarray(0, list.length);
  }

  const pieces: Tag[][] = [];
  for (const tag of tags) {
    if (tag.name === 'Piece') pieces.push([tag]);
    else if (tag.name === 'DataArray') pieces.at(-1)?.push(tag);
  }
  let storage: Contents['storage'];
  for (const piece of pieces) {
    const find = (section: string, name: RegExp): Tag | undefined =>
      piece.find((tag) => tag.section === section && name.test(tag.attributes.Name ?? ''));
    function sized(section: string, name: RegExp, width: number): Float64Array {
      const values = valuesOf(find(section, name));
      const count = width * Number(piece[0].attributes[`NumberOf${section}`] ?? 0);
      if (values.length !== count)
        throw malformed(file, `expected ${count} numbers in ${section}, found ${values.length}`);
      return values;
    }
    const groups = CELL_SECTIONS.filter(
      ([section]) => Number(piece[0].attributes[`NumberOf${section}`] ?? 0) !== 0,
    ).map(([section, type]): Cells => ({
      connectivity: valuesOf(find(section, /^connectivity$/)),
      ends: sized(section, /^offsets$/, 1),
      types: type || valuesOf(find(section, /^types$/)),
    }));
    const regions = find('CellData', REGION_ARRAY);
    addCells(source, sized('Points', /^/, 3), groups, regions && valuesOf(regions));
    const points = find('Points', /^/)?.attributes;
    if (points) storage = storageOf(numberType(file, points.type), points.format === 'ascii');
  }
  return { format: dataset === 'PolyData' ? 'VTP' : 'VTU', storage };
}
