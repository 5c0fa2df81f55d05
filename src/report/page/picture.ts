import type { Tally } from '../../../systems/post/picture/grade.js';
import type { Solution } from '../solve-report.js';
import type { StoredArrays } from './arrays.js';
import type { PageData } from './data.js';
import type { Note } from './notes.js';

/**
 * A picture is all that a page shows except the report. The notes that have a position are in the order of
 * `data.places`.
 */
export interface Picture {
  readonly data: PageData;
  readonly arrays: StoredArrays;
  readonly notes: readonly Note[];
  readonly tallies: readonly Tally[];
  readonly plots?: Pick<Solution, 'history' | 'sections' | 'profiles'>;
}
