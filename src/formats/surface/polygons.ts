// This file holds what the readers of indexed polygons share: checks of their indices, and binary numbers.
import { vectorAt } from '../../../kernels/basic/vector.js';
import { triangulateFace } from '../../../kernels/geometry/polygon.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { quoted, whole } from '../../base/words.js';
import { CORRECT_IT, CUT_OFF, type Scanner } from '../text/scanner.js';
import type { Source } from './soup.js';

export const malformed = (file: string, cause: string, line?: number): InputError =>
  new InputError('syntax', cause, { file, line, remedy: CORRECT_IT });

export const endsInside = (file: string, part: string): InputError =>
  new InputError('cut-off', `ends inside ${part}`, { file, remedy: CUT_OFF });

export const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0;

export function requirePoints(file: string, points: Float64Array, corners: readonly number[]): void {
  for (const corner of corners) {
    if (!isCount(corner) || 3 * corner + 3 > points.length)
      throw malformed(file, `expected the index of one of ${whole(points.length / 3)} points, found ${corner}`);
    if (!vectorAt(points, corner).every(Number.isFinite)) throw malformed(file, `point ${corner} is not finite`);
  }
}

/** Adds a polygon to the solid of this name. */
export function addPolygon({ file, soup }: Source, points: Float64Array, corners: number[], name: string): void {
  if (corners.length < 3 || corners.length > LIMITS.polygonCorners)
    throw malformed(file, `expected a face of 3 to ${whole(LIMITS.polygonCorners)} points, found ${corners.length}`);
  requirePoints(file, points, corners);
  soup.beginSolid(name);
  soup.addIndexed(
    points,
    triangulateFace(corners, (corner) => vectorAt(points, corner)),
  );
}

/** Every second triangle of a strip is turned over, so that all face one way. */
export function addStrip(source: Source, points: Float64Array, strip: readonly number[], name: string): void {
  for (let at = 2; at < strip.length; at++) {
    const corners = [strip[at - 2 + (at % 2)], strip[at - 1 - (at % 2)], strip[at]];
    if (new Set(corners).size === 3) addPolygon(source, points, corners, name);
  }
}

export function readCount(text: Scanner): number {
  const count = text.number();
  if (!isCount(count)) throw text.error(`expected a count, found ${count}`, CORRECT_IT);
  return count;
}

export interface NumberType {
  readonly size: number;
  readonly read: (view: DataView, at: number, isLittleEndian: boolean) => number;
}

const FLOAT32: NumberType = { size: 4, read: (view, at, little) => view.getFloat32(at, little) };

/** Each type has the names that PLY and the two forms of VTK give it. */
const TYPES: readonly (readonly [string, NumberType])[] = [
  ['int8 char signed_char', { size: 1, read: (view, at) => view.getInt8(at) }],
  ['uint8 uchar unsigned_char', { size: 1, read: (view, at) => view.getUint8(at) }],
  ['int16 short', { size: 2, read: (view, at, little) => view.getInt16(at, little) }],
  ['uint16 ushort unsigned_short', { size: 2, read: (view, at, little) => view.getUint16(at, little) }],
  ['int32 int vtkidtype', { size: 4, read: (view, at, little) => view.getInt32(at, little) }],
  ['uint32 uint unsigned_int', { size: 4, read: (view, at, little) => view.getUint32(at, little) }],
  ['int64 long', { size: 8, read: (view, at, little) => Number(view.getBigInt64(at, little)) }],
  ['uint64 unsigned_long', { size: 8, read: (view, at, little) => Number(view.getBigUint64(at, little)) }],
  ['float32 float', FLOAT32],
  ['float64 double', { size: 8, read: (view, at, little) => view.getFloat64(at, little) }],
];
const TYPE_NAMED = new Map(TYPES.flatMap(([names, type]) => names.split(' ').map((name) => [name, type] as const)));

export function numberType(file: string, name = ''): NumberType {
  const type = TYPE_NAMED.get(name.toLowerCase().replace(/^vtktype/, ''));
  if (!type) throw malformed(file, `expected a type of number, found ${quoted(name, 30)}`);
  return type;
}

export const storageOf = (type: NumberType, isText: boolean): 'text' | 'float32' | undefined =>
  isText ? 'text' : type === FLOAT32 ? 'float32' : undefined;

export const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function numbersIn(bytes: Buffer, { size, read }: NumberType, isLittleEndian: boolean): Float64Array {
  const view = viewOf(bytes);
  return new Float64Array(Math.floor(bytes.length / size)).map((_, at) => read(view, at * size, isLittleEndian));
}
