// This file reads VTK's legacy format, up to version 5.1. Its binary numbers are big-endian.
import { quoted } from '../../base/words.js';
import { CORRECT_IT, Scanner } from '../text/scanner.js';
import { endsInside, isCount, malformed, numbersIn, numberType, readCount, storageOf } from './polygons.js';
import type { Contents, Source } from './soup.js';
import { addCells, CELL_TYPE, notASurface, REGION_ARRAY, type Cells } from './vtk-cells.js';

export const isVtk = (head: string): boolean => /^\s*# vtk DataFile/i.test(head);

/** These are in the order of the cell data. */
const CELL_SECTIONS = new Map<string, number>([
  ['vertices', CELL_TYPE.vertices],
  ['lines', CELL_TYPE.lines],
  ['polygons', CELL_TYPE.polygons],
  ['triangle_strips', CELL_TYPE.strips],
  ['cells', 0],
]);
const COMPONENTS = new Map(
  Object.entries({ vectors: 3, normals: 3, tensors: 9, tensors6: 6, global_ids: 1, pedigree_ids: 1, edge_flags: 1 }),
);

class LegacyFile extends Scanner {
  isText = true;

  keyword(): string {
    return this.word().toLowerCase();
  }

  nextLine(): void {
    this.skipLine();
    this.at += this.bytes[this.at] === 13 && this.bytes[this.at + 1] === 10 ? 2 : 1;
  }

  array(count: number, type: string): Float64Array {
    if (!this.isText)
      return numbersIn(this.block(count * numberType(this.file, type).size), numberType(this.file, type), false);
    if (count > this.bytes.length - this.at) throw endsInside(this.file, 'an array');
    return new Float64Array(count).map(() => this.number());
  }

  skipArray(count: number, type: string): void {
    if (type.endsWith('string')) this.skipStrings(count);
    else if (!this.isText) this.block(type === 'bit' ? Math.ceil(count / 8) : count * numberType(this.file, type).size);
    else
      for (let item = 0; item < count; item++) {
        if (!this.skipSpace()) throw endsInside(this.file, 'an array');
        this.skipWord();
      }
  }

  /** An array's metadata ends at an empty line. */
  skipMetadata(): void {
    if (!this.accept('metadata')) return;
    do this.nextLine();
    while (this.skipBlanks());
  }

  cells(types: number): Cells {
    const [count, size] = [readCount(this), readCount(this)];
    const { at } = this;
    if (this.accept('offsets')) {
      const ends = this.array(count, this.keyword()).subarray(1);
      this.skipMetadata();
      if (!this.accept('connectivity')) throw this.fail('CONNECTIVITY', CORRECT_IT);
      return { ends, connectivity: this.array(size, this.keyword()), types };
    }
    this.at = at;
    // Before version 5, each cell begins with its number of points.
    const list = this.array(size, 'int');
    const ends = new Float64Array(Math.min(count, size));
    let end = 0;
    for (let cell = 0; cell < ends.length; cell++) {
      const length = list[end + cell];
      if (!isCount(length)) throw malformed(this.file, `cell ${cell} has no count of its points`);
      list.copyWithin(end, end + cell + 1, end + cell + 1 + length);
      ends[cell] = end += length;
    }
    if (end + count !== size) throw malformed(this.file, `${count} cells take ${end + count} numbers, not ${size}`);
    return { ends, connectivity: list, types };
  }

  private block(length: number): Buffer {
    this.nextLine();
    if (length > 0 && this.at + length > this.bytes.length) throw endsInside(this.file, 'an array');
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** In a binary file, a string's first two bits tell how many bytes its length takes. */
  private skipStrings(count: number): void {
    this.nextLine();
    for (let item = 0; item < count; item++) {
      if (this.at >= this.bytes.length) throw endsInside(this.file, 'an array');
      if (this.isText) this.nextLine();
      else {
        const header = this.bytes.subarray(this.at, this.at + (8 >> (this.bytes[this.at] >> 6)));
        this.at += header.length + header.subarray(1).reduce((sum, byte) => 256 * sum + byte, header[0] & 63);
      }
    }
  }
}

export function readVtk(bytes: Buffer, source: Source): Contents {
  const { file } = source;
  const text = new LegacyFile(bytes, file);
  text.skipSpace();
  text.nextLine();
  // The title may be empty or missing.
  if (!/^(ascii|binary)\s+dataset/i.test(bytes.toString('latin1', text.at, text.at + 40))) text.skipLine();
  while (text.skipSpace() && !/^(ascii|binary)\s/i.test(bytes.toString('latin1', text.at, text.at + 7)))
    text.skipLine();
  text.isText = text.keyword() === 'ascii';
  if (!text.accept('dataset')) throw text.fail('ASCII or BINARY, and then DATASET', CORRECT_IT);
  const dataset = text.word().toUpperCase();
  if (dataset !== 'POLYDATA' && dataset !== 'UNSTRUCTURED_GRID') throw notASurface(file, quoted(dataset, 30));

  const sections = new Map<string, Cells>();
  let points: Float64Array = new Float64Array(0);
  let types: Float64Array = new Float64Array(0);
  let regions: Float64Array | undefined;
  let storage: Contents['storage'];
  let rows = 0;
  let isCellData = false;

  function readData(name: string, components: number, count: number, type: string): void {
    if (isCellData && !regions && components === 1 && REGION_ARRAY.test(name) && !type.endsWith('string'))
      regions = text.array(count, type);
    else text.skipArray(components * count, type);
    text.skipMetadata();
  }

  function readAttribute(keyword: string): void {
    if (!COMPONENTS.has(keyword) && !/^(field|(color_)?scalars|lookup_table|texture_coordinates)$/.test(keyword))
      throw text.error(`unknown section ${quoted(keyword, 30)}`, CORRECT_IT);
    const name = text.word();
    if (keyword === 'field') {
      for (let left = readCount(text); left > 0; left--)
        if (!text.accept('null_array')) readData(text.word(), readCount(text), readCount(text), text.keyword());
    } else if (keyword === 'scalars') {
      const type = text.keyword();
      const components = text.skipBlanks() ? readCount(text) : 1;
      const { at } = text;
      if (text.keyword() === 'lookup_table') text.skipWord();
      else text.at = at;
      readData(name, components, rows, type);
    } else if (keyword === 'lookup_table') text.skipArray(4 * readCount(text), 'uchar');
    else if (keyword === 'color_scalars') text.skipArray(rows * readCount(text), 'uchar');
    else text.skipArray(rows * (COMPONENTS.get(keyword) ?? readCount(text)), text.keyword());
  }

  for (; text.skipSpace(); text.skipMetadata()) {
    const keyword = text.keyword();
    if (keyword === 'points') {
      const [count, type] = [readCount(text), text.keyword()];
      storage = storageOf(numberType(file, type), text.isText);
      points = text.array(3 * count, type);
    } else if (CELL_SECTIONS.has(keyword)) sections.set(keyword, text.cells(CELL_SECTIONS.get(keyword)!));
    else if (keyword === 'cell_types') types = text.array(readCount(text), 'int');
    else if (keyword === 'cell_data' || keyword === 'point_data')
      [rows, isCellData] = [readCount(text), keyword === 'cell_data'];
    else readAttribute(keyword);
  }
  if (sections.has('cells')) sections.set('cells', { ...sections.get('cells')!, types });
  addCells(
    source,
    points,
    [...CELL_SECTIONS.keys()].flatMap((name) => sections.get(name) ?? []),
    regions,
  );
  return { format: 'VTK', storage };
}
