// A component and a system of your own. Workers import this file, so it should do nothing else.
import { Cell, defineTable, reals } from 'hexcut/ecs';

/** One more column of the cells' table. */
export const Mine = defineTable('cell', { height: reals() });

/** Each cell's height over a level, as a solver's first pressure might need. */
export const measureHeights = {
  module: import.meta.url,
  name: 'measureHeights',
  over: Cell,
  reads: [Cell.shape],
  writes: [Mine.height],
  prepare(access, { level }) {
    const shape = access.read(Cell.shape);
    const height = access.write(Mine.height);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) height[cell] = shape[4 * cell + 2] - level;
    };
  },
};
