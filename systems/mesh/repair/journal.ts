import { enlarged, toInt, type int } from '../../../kernels/basic/subset.js';
import type { FaceShapes } from '../../../kernels/geometry/face-shapes.js';

const INTEGER = 0;
const REAL = 1;
const SHORT_REAL = 2;
const BYTE = 3;

/** A journal makes writes that can be taken back. */
export class Journal {
  length = 0;
  /** Each write has its column's type and its index here, and the value that it replaced. */
  private places = new Int32Array(1024);
  private values = new Float64Array(512);
  /** The columns of each type are stacked in the order of their writes. */
  private readonly integers: Int32Array[] = [];
  private readonly reals: Float64Array[] = [];
  private readonly shortReals: Float32Array[] = [];
  private readonly bytes: Uint8Array[] = [];

  /** A face whose size is restored is dropped from the cache of `geometry`. */
  constructor(
    private readonly faceSize: Int32Array,
    private readonly geometry: FaceShapes,
  ) {}

  setInteger(column: Int32Array, index: int, value: int): void {
    this.integers.push(column);
    this.remember(INTEGER, index, column[index]);
    column[index] = value;
  }

  setReal(column: Float64Array, index: int, value: number): void {
    this.reals.push(column);
    this.remember(REAL, index, column[index]);
    column[index] = value;
  }

  setShortReal(column: Float32Array, index: int, value: number): void {
    this.shortReals.push(column);
    this.remember(SHORT_REAL, index, column[index]);
    column[index] = value;
  }

  setByte(column: Uint8Array, index: int, value: int): void {
    this.bytes.push(column);
    this.remember(BYTE, index, column[index]);
    column[index] = value;
  }

  undoTo(length: int): void {
    const { places, values } = this;
    for (let at = this.length - 1; at >= length; at--) {
      const type = places[2 * at];
      const index = places[2 * at + 1];
      if (type === INTEGER) {
        const column = this.integers.pop()!;
        column[index] = toInt(values[at]);
        if (column === this.faceSize) this.geometry.forget(index);
      } else if (type === REAL) this.reals.pop()![index] = values[at];
      else if (type === SHORT_REAL) this.shortReals.pop()![index] = values[at];
      else this.bytes.pop()![index] = toInt(values[at]);
    }
    this.length = Math.min(this.length, length);
  }

  /** Keeps the writes so far. */
  clear(): void {
    this.length = 0;
    this.integers.length = 0;
    this.reals.length = 0;
    this.shortReals.length = 0;
    this.bytes.length = 0;
  }

  private remember(type: int, index: int, value: number): void {
    const at = this.length++;
    if (at === this.values.length) {
      this.places = enlarged(this.places, 4 * at);
      this.values = enlarged(this.values, 2 * at);
    }
    this.places[2 * at] = type;
    this.places[2 * at + 1] = index;
    this.values[at] = value;
  }
}
