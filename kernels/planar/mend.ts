// From the raw pieces of a 2D cut to valid cells of fair size.
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { leastBy, sum } from '../linear/lists.js';
import { bisect, collapse, divide, merge, remove, type Loss } from './edits.js';
import { INVALID, inwardTurn, NO_LENGTH, penaltyOf, REFLEX, shareOf } from './measures.js';
import { edgesOf, type Polygons } from './polygons.js';

type Kind = 'collapsed' | 'split' | 'merged' | 'cellsRemoved';
interface Edit {
  readonly kind: Kind;
  readonly make: () => Loss;
  /** Breaks ties, and is under the least penalty that matters. */
  readonly bonus?: number;
}

export interface Mending {
  readonly steps: Record<Kind, number>;
  readonly concessions: { readonly position: PlanePoint; readonly distance: number }[];
}

/** In leaf sizes: how far each round may move the wall. The first is too little to report. */
const LOSSES = [0.03, 0.12, 0.3, 1.2];
/** Penalties: for moving the wall by a leaf's size, and for a cell that is too small. */
const [LOSS_PRICE, SMALL] = [30, 4];
const MOST_PASSES = 6;

const neighboursOf = (mesh: Polygons, cell: number): number[] =>
  [...new Set(edgesOf(mesh.loopOf(cell)).map((edge) => mesh.across(...edge)))].filter((other) => other >= 0);
const lengthOf = (mesh: Polygons, [from, to]: readonly number[]): number => planeDistance(mesh.at(from), mesh.at(to));

/** The tie rule leaves edges of no length where the wall passes through a grid point, and cells of no area along grid lines. */
function weld(mesh: Polygons, cell: number): void {
  const loop = mesh.loopOf(cell);
  const isFilm = loop.length > 0 && shareOf(mesh, cell) <= 20 * NO_LENGTH;
  const pairs = isFilm ? loop.flatMap((from, at) => loop.slice(at + 1).map((to) => [from, to])) : [];
  const edge = [...edgesOf(loop), ...pairs].find(
    (each) => each[0] !== each[1] && lengthOf(mesh, each) <= 10 * NO_LENGTH * mesh.leafSize(cell),
  );
  if (!edge) return;
  const [from, to] = mesh.sidesAt(edge[0]) & ~mesh.sidesAt(edge[1]) ? edge.toReversed() : edge;
  if (collapse(mesh, from, to) === undefined) return;
  mesh.isCorner[to] ||= mesh.isCorner[from];
  weld(mesh, cell);
}

/** The longest shared side is the one that faces away from the wall. */
function merges(mesh: Polygons, cell: number): Edit[] {
  const edges = edgesOf(mesh.loopOf(cell));
  return neighboursOf(mesh, cell).map((other) => ({
    kind: 'merged',
    make: () => merge(mesh, cell, other),
    bonus:
      (0.5 * sum(edges.map((edge) => (mesh.across(...edge) === other ? lengthOf(mesh, edge) : 0)))) /
      sum(edges.map((edge) => lengthOf(mesh, edge))),
  }));
}

function repairs(mesh: Polygons, cell: number): Edit[] {
  const loop = mesh.loopOf(cell);
  const moves = edgesOf(loop).flatMap((edge) => [edge, edge.toReversed()]);
  return [
    ...merges(mesh, cell),
    ...moves.map(([from, to]): Edit => ({ kind: 'collapsed', make: () => collapse(mesh, from, to) })),
    ...loop.flatMap((from, index): Edit[] => [
      ...loop.slice(index + 2).map((to): Edit => ({ kind: 'split', make: () => divide(mesh, cell, from, to) })),
      ...(inwardTurn(mesh, loop, index) > 0.01
        ? [{ kind: 'split' as const, make: () => bisect(mesh, cell, from) }]
        : []),
    ]),
  ];
}

/** `cut` lists the cells that are not whole boxes. Those under `mergeUnder` of their leaf's area are merged where that is sound. */
export function mendPolygons(mesh: Polygons, cut: readonly number[], mergeUnder: number): Mending {
  const mending: Mending = { steps: { collapsed: 0, split: 0, merged: 0, cellsRemoved: 0 }, concessions: [] };
  const watched = new Set(cut);
  const isThere = (cell: number): boolean => mesh.loopOf(cell).length > 0;
  const isSmall = (cell: number): boolean => isThere(cell) && shareOf(mesh, cell) < mergeUnder;
  const isInvalid = (cell: number): boolean => penaltyOf(mesh, cell) >= INVALID;
  const cost = (cells: readonly number[]): number => sum(cells.map((cell) => penaltyOf(mesh, cell)));

  /** Makes the edit that gains most, if any gains. `reward` is for making any of them. */
  function improve(cell: number, edits: readonly Edit[], mostLoss: number, reward = 0): boolean {
    const [size, position] = [mesh.leafSize(cell), mesh.at(mesh.loopOf(cell)[0])];
    const penaltiesNow = new Map<number, number>();
    const penaltyNow = (each: number): number =>
      penaltiesNow.get(each) ?? penaltiesNow.set(each, penaltyOf(mesh, each)).get(each)!;
    const tried = edits.flatMap((edit) => {
      const after = mesh.trial(edit.make, (changed, loss) => {
        if (loss === undefined || loss > mostLoss * size) return undefined;
        const cells = [...new Set([...changed, ...changed.flatMap((each) => neighboursOf(mesh, each))])];
        return { cells, loss, cost: cost(cells) + (LOSS_PRICE * loss) / size };
      });
      return after ? { ...after, edit, gain: reward + sum(after.cells.map(penaltyNow)) - after.cost } : [];
    });
    const best = leastBy(
      tried.filter(({ gain }) => gain > 1e-3),
      ({ gain, edit }) => -gain - (edit.bonus ?? 0),
    );
    if (!best) return false;
    best.edit.make();
    mending.steps[best.edit.kind]++;
    if (best.loss > LOSSES[0] * size) mending.concessions.push({ position, distance: best.loss });
    for (const each of best.cells) watched.add(each);
    return true;
  }

  for (const cell of watched) weld(mesh, cell);
  for (const cell of watched) {
    const loop = mesh.loopOf(cell);
    const index = leastBy(loop.keys(), (at) => -inwardTurn(mesh, loop, at), -REFLEX);
    if (index === undefined || bisect(mesh, cell, loop[index]) === undefined) continue;
    mending.steps.split++;
    // Both halves come round again.
    watched.delete(cell);
    watched.add(cell).add(mesh.count - 1);
  }
  for (const cell of watched) weld(mesh, cell);

  const shares = new Map([...watched].filter(isSmall).map((cell) => [cell, shareOf(mesh, cell)]));
  for (const [cell] of [...shares].toSorted((a, b) => a[1] - b[1]))
    while (isSmall(cell) && improve(cell, merges(mesh, cell), 0, SMALL));

  const fallbacks = (cell: number): Edit[] => [{ kind: 'cellsRemoved', make: () => remove(mesh, cell) }];
  for (const mostLoss of LOSSES)
    for (let pass = 0, edits = 1; pass < MOST_PASSES && edits > 0; pass++) {
      const editsOf = (cell: number): Edit[] => [...repairs(mesh, cell), ...(mostLoss > 1 ? fallbacks(cell) : [])];
      const cells = [...watched];
      const first = cells.findIndex(isInvalid);
      if (first < 0) return mending;
      edits = cells.slice(first).filter((cell) => isInvalid(cell) && improve(cell, editsOf(cell), mostLoss)).length;
    }
  return mending;
}
