import type { NumberArray } from '../../../components/table.js';

/** Writes that can be taken back. */
export class Journal {
  length = 0;
  private readonly columns: NumberArray[] = [];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];

  /** `onUndo` hears of each index of `watched` that is restored. */
  constructor(
    private readonly watched: NumberArray,
    private readonly onUndo: (index: number) => void,
  ) {}

  // The two busy types have their own writers, so that those stay monomorphic.
  setInteger(column: Int32Array, index: number, value: number): void {
    this.remember(column, index, column[index]);
    column[index] = value;
  }

  setReal(column: Float64Array, index: number, value: number): void {
    this.remember(column, index, column[index]);
    column[index] = value;
  }

  set(column: Uint8Array | Float32Array, index: number, value: number): void {
    this.remember(column, index, column[index]);
    column[index] = value;
  }

  undoTo(length: number): void {
    while (this.length > length) {
      const column = this.columns[--this.length];
      column[this.indices[this.length]] = this.values[this.length];
      if (column === this.watched) this.onUndo(this.indices[this.length]);
    }
  }

  private remember(column: NumberArray, index: number, value: number): void {
    this.columns[this.length] = column;
    this.indices[this.length] = index;
    this.values[this.length++] = value;
  }
}
