import { toInt, type int } from '../basic/subset.js';

/** A scale parts a range of values into `GRADES` even steps, so that each value fits a byte. */
export interface Scale {
  readonly low: number;
  readonly high: number;
  readonly isLog?: boolean;
}

export const GRADES = 252;

/** Returns 0 at the low end of the scale, and 1 at the high end. */
export const shareOf = ({ low, high, isLog }: Scale, value: number): number =>
  isLog ? Math.log(Math.max(value, low) / low) / Math.log(high / low) : (value - low) / (high - low);

export const valueAt = ({ low, high, isLog }: Scale, share: number): number =>
  isLog ? low * (high / low) ** share : low + share * (high - low);

/** What is off the scale gets the nearer end's grade, and NaN the highest. */
export function gradeOf(scale: Scale, value: number): int {
  const grade = Math.floor(GRADES * shareOf(scale, value));
  return grade < GRADES ? toInt(Math.max(0.0, grade)) : GRADES - 1;
}

/** Grades float32 values by their bits, which are in the values' order: several times faster than `gradeOf`. */
export class BitGrader {
  /** Each grade starts at these bits. */
  readonly starts: Int32Array;
  /** This gives, by a value's top 16 bits, the least grade that it may have. */
  private readonly least = new Uint8Array(2 ** 15);

  /** `stored` gives what is stored for a value on the scale. It must rise, and be positive. */
  constructor(scale: Scale, stored: (value: number) => number = (value) => value) {
    const values = Float32Array.from({ length: GRADES + 1 }, (_, grade) => stored(valueAt(scale, grade / GRADES)));
    this.starts = new Int32Array(values.buffer);
    for (let grade = 1; grade < GRADES; grade++)
      this.least.fill(
        grade,
        (this.starts[grade] >> 16) + 1,
        grade + 1 < GRADES ? (this.starts[grade + 1] >> 16) + 1 : undefined,
      );
  }

  gradeOf(bits: number): number {
    if (bits < this.starts[1]) return 0;
    let grade = this.least[bits >> 16];
    while (grade < GRADES - 1 && bits >= this.starts[grade + 1]) grade++;
    return grade;
  }
}
