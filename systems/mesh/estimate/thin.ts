import { sum } from '../../../kernels/basic/lists.js';

export interface Weighted {
  /** How many it stands for. */
  readonly weight: number;
}

export const totalWeight = (items: readonly Weighted[]): number => sum(items.map(({ weight }) => weight));

/** About `quota` of the items, with the same total weight. One is drawn from each equal share of it: an even stride would beat with the tree's. */
export function thin<Item extends Weighted>(
  items: readonly Item[],
  quota: number,
  random: () => number,
): readonly Item[] {
  if (items.length <= quota) return items;
  const step = totalWeight(items) / quota;
  let passed = 0;
  let drawn = 0;
  let next = random();
  return items.flatMap((item) => {
    const before = drawn;
    for (passed += item.weight / step; next < passed;) next = ++drawn + random();
    return drawn > before ? [{ ...item, weight: (drawn - before) * step }] : [];
  });
}
