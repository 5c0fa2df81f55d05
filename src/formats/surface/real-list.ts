/** This is a growing list of doubles. An array would do, but V8 aborts on one of over a hundred million. */
export class RealList {
  /** The list is the first `length` of these. */
  values = new Float64Array(1024);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(Math.min(4 * this.length, this.length + 2 ** 27));
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }
}
