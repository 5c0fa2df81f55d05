// This file fits the names of patches and zones to a format in which they must all differ.
import { listed } from '../../base/words.js';

const RENAMES_LISTED = 8;

export class DistinctNames {
  private readonly taken: Set<string>;
  private readonly renames: string[] = [];

  constructor(
    private readonly maxLength: number,
    reserved: readonly string[] = [],
  ) {
    this.taken = new Set(reserved);
  }

  /** Returns the name for something of the user's. `kind` is as "the patch". A change is told of. */
  of(kind: string, name: string): string {
    const fitted = this.own(name);
    if (fitted !== name) this.renames.push(`${kind} ${name} is ${fitted}`);
    return fitted;
  }

  /** Returns the name for something that only this format has. A mesh that was read may have any characters in its names. */
  own(name: string): string {
    const word = name.replace(/[^\w.-]/g, '_').replace(/^(?![a-z_])/i, '_');
    let fitted = word.slice(0, this.maxLength);
    for (let copy = 2; this.taken.has(fitted); copy++)
      fitted = `${word.slice(0, this.maxLength - `_${copy}`.length)}_${copy}`;
    this.taken.add(fitted);
    return fitted;
  }

  get warnings(): string[] {
    return this.renames.length === 0
      ? []
      : [
          `names must differ and have at most ${this.maxLength} plain characters, so ${listed(this.renames, RENAMES_LISTED)}`,
        ];
  }
}
