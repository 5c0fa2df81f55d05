import { InputError } from '../../base/errors.js';
import type { NumberFile } from './number-file.js';

/** No header of these formats is longer, in bytes. */
const LONGEST_OPENING = 12;

interface Records {
  /** These give where each record's data starts and ends. */
  readonly spans: readonly (readonly [number, number])[];
  readonly isBroken: boolean;
}

/** Fortran writes each record's length before and after it. The parts of a record of over 2 GiB have it negative. */
function findRecords(view: DataView, isLittle: boolean, markBytes: number): Records | undefined {
  const lengthAt = (at: number): number =>
    at + markBytes > view.byteLength
      ? NaN
      : Math.abs(markBytes === 4 ? view.getInt32(at, isLittle) : Number(view.getBigInt64(at, isLittle)));
  if (!(lengthAt(0) > 0 && lengthAt(0) <= LONGEST_OPENING && lengthAt(0) % 4 === 0)) return undefined;
  const spans: [number, number][] = [];
  let at = 0;
  for (let length; (length = lengthAt(at)) > 0 && lengthAt(at + markBytes + length) === length;) {
    spans.push([at + markBytes, at + markBytes + length]);
    at += length + 2 * markBytes;
  }
  if (spans.length === 0) return undefined;
  const isBroken = lengthAt(at) > 0;
  if (isBroken) spans.push([at + markBytes, Math.min(view.byteLength, at + markBytes + lengthAt(at))]);
  return { spans, isBroken };
}

function viewsOf(bytes: Buffer, file: string, isLittle: boolean, records?: Records): NumberFile[] {
  const data = records ? Buffer.concat(records.spans.map(([start, end]) => bytes.subarray(start, end))) : bytes;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  function byteOf(at: number): number {
    for (const [start, end] of records?.spans ?? []) {
      if (at < end - start) return start + at;
      at -= end - start;
    }
    return records ? bytes.length : at;
  }
  return [4, 8].map((realSize) => ({
    description: `${records ? 'unformatted' : 'binary'}, ${isLittle ? 'little' : 'big'}-endian, real*${realSize}`,
    storage: realSize === 4 ? 'float32' : undefined,
    units: 'bytes',
    length: data.length,
    integerSize: 4,
    realSize,
    opening: records && (records.spans[0][1] - records.spans[0][0]) / 4,
    isBroken: records?.isBroken,
    integerAt: (at) => (at + 4 <= data.length ? view.getInt32(at, isLittle) : NaN),
    realAt: (at) =>
      at + realSize > data.length
        ? NaN
        : realSize === 4
          ? view.getFloat32(at, isLittle)
          : view.getFloat64(at, isLittle),
    error: (code, cause, remedy, at) =>
      new InputError(code, at < data.length ? `${cause} at byte ${byteOf(at)}` : cause, { file, remedy }),
  }));
}

/** Returns the ways to see a binary file: as Fortran's records where it has them, and as a plain stream. */
export function binaryNumbers(bytes: Buffer, file: string): NumberFile[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const inRecords = [true, false].flatMap((isLittle) =>
    [4, 8].flatMap((markBytes) => {
      const records = findRecords(view, isLittle, markBytes);
      return records ? viewsOf(bytes, file, isLittle, records) : [];
    }),
  );
  return [...inRecords, ...[true, false].flatMap((isLittle) => viewsOf(bytes, file, isLittle))];
}
