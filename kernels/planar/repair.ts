// This file turns the raw pieces of a 2D cut into valid cells of fair size.
import { leastBy, sum } from '../basic/lists.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { bisect, collapse, divide, joinEdges, merge, remove, type Deviation } from './edits.js';
import { edgesOf, type Polygons } from './polygons.js';
import { breachesOf, INVALID, inwardTurn, NO_LENGTH, penaltyOf, REFLEX, shareOf } from './quality.js';

type Kind = 'collapsed' | 'split' | 'merged' | 'cellsRemoved';
interface Edit {
  readonly kind: Kind;
  readonly make: () => Deviation;
  /** It breaks ties, and is under the least penalty that matters. */
  readonly bonus?: number;
}

export interface PolygonRepair {
  readonly steps: Record<Kind, number>;
  readonly concessions: { readonly position: PlanePoint; readonly distance: number }[];
}

/** The cells in `watched` are those that may need an edit, and an edit must lower the sum of `penalty`. */
interface Search {
  readonly mesh: Polygons;
  readonly watched: Set<number>;
  readonly summary: PolygonRepair;
  readonly penalty: (cell: number) => number;
}

/** Each round may move the wall by this many leaf sizes. The first is too little to report. */
const DEVIATIONS = [0.03, 0.12, 0.3, 1.2];
/** This is the penalty for moving the wall by a leaf's size. */
const DEVIATION_PRICE = 30;
/** This is the penalty for a cell that is too small. */
const SMALL = 4;
/** The penalty for breaking a stock rule outweighs those of the small and poor cells that one edit can make. */
const BREACH = 20;
/** The penalty for an invalid cell outweighs all the breaches that one edit can repair. */
const FORBIDDEN = 1e6;
/** A point within this share of a leaf's size from a line is on it. */
const IN_LINE = 1e-9;
const MAX_PASSES = 6;

const neighboursOf = (mesh: Polygons, cell: number): number[] =>
  [...new Set(edgesOf(mesh.loopOf(cell)).map((edge) => mesh.across(...edge)))].filter((other) => other >= 0);
const lengthOf = (mesh: Polygons, [from, to]: readonly number[]): number => planeDistance(mesh.at(from), mesh.at(to));

/**
 * The tie rule leaves edges of no length where the wall passes through a grid point, and cells of no area along grid
 * lines.
 */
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
function merges(mesh: Polygons, cell: number, keepsWall = false): Edit[] {
  const edges = edgesOf(mesh.loopOf(cell));
  return neighboursOf(mesh, cell).map((other) => ({
    kind: 'merged',
    make: () => merge(mesh, cell, other, keepsWall),
    bonus:
      (0.5 * sum(edges.map((edge) => (mesh.across(...edge) === other ? lengthOf(mesh, edge) : 0)))) /
      sum(edges.map((edge) => lengthOf(mesh, edge))),
  }));
}

function repairs(mesh: Polygons, cell: number, keepsWall = false): Edit[] {
  const loop = mesh.loopOf(cell);
  const moves = edgesOf(loop).flatMap((edge) => [edge, edge.toReversed()]);
  return [
    ...merges(mesh, cell, keepsWall),
    ...moves.map(([from, to]): Edit => ({ kind: 'collapsed', make: () => collapse(mesh, from, to) })),
    ...loop.flatMap((from, index): Edit[] => [
      ...loop.slice(index + 2).map((to): Edit => ({ kind: 'split', make: () => divide(mesh, cell, from, to) })),
      ...(inwardTurn(mesh, loop, index) > 0.01
        ? [{ kind: 'split' as const, make: () => bisect(mesh, cell, from) }]
        : []),
    ]),
  ];
}

/** Makes the edit that gains most, if any gains, and watches the cells about it. `reward` is for making any of them. */
function improve(
  { mesh, watched, summary, penalty }: Search,
  cell: number,
  edits: readonly Edit[],
  mostDeviation: number,
  reward = 0,
): boolean {
  const size = mesh.leafSize(cell);
  const position = mesh.at(mesh.loopOf(cell)[0]);
  const penaltiesNow = new Map<number, number>();
  const penaltyNow = (each: number): number =>
    penaltiesNow.get(each) ?? penaltiesNow.set(each, penalty(each)).get(each)!;
  const tried = edits.flatMap((edit) => {
    const after = mesh.trial(edit.make, (changed, deviation) => {
      if (deviation === undefined || deviation > mostDeviation * size) return undefined;
      const cells = [...new Set([...changed, ...changed.flatMap((each) => neighboursOf(mesh, each))])];
      return { cells, deviation, cost: sum(cells.map(penalty)) + (DEVIATION_PRICE * deviation) / size };
    });
    return after ? { ...after, edit, gain: reward + sum(after.cells.map(penaltyNow)) - after.cost } : [];
  });
  const best = leastBy(
    tried.filter(({ gain }) => gain > 1e-3),
    ({ gain, edit }) => -gain - (edit.bonus ?? 0),
  );
  if (!best) return false;
  best.edit.make();
  summary.steps[best.edit.kind]++;
  if (best.deviation > DEVIATIONS[0] * size) summary.concessions.push({ position, distance: best.deviation });
  for (const each of best.cells) watched.add(each);
  return true;
}

/** Each round may move the wall further than the last. */
function makeValid(search: Search): void {
  const { mesh, watched } = search;
  const isInvalid = (cell: number): boolean => penaltyOf(mesh, cell) >= INVALID;
  const fallbacks = (cell: number): Edit[] => [{ kind: 'cellsRemoved', make: () => remove(mesh, cell) }];
  for (const mostDeviation of DEVIATIONS)
    for (let pass = 0, edits = 1; pass < MAX_PASSES && edits > 0; pass++) {
      const editsOf = (cell: number): Edit[] => [...repairs(mesh, cell), ...(mostDeviation > 1 ? fallbacks(cell) : [])];
      const cells = [...watched];
      const first = cells.findIndex(isInvalid);
      if (first < 0) return;
      edits = cells
        .slice(first)
        .filter((cell) => isInvalid(cell) && improve(search, cell, editsOf(cell), mostDeviation)).length;
    }
}

/**
 * An edit may leave two cells that meet along several edges, so each is judged with those joined: the straight ones, or
 * all.
 */
function repairsOffWall(mesh: Polygons, cell: number): Edit[] {
  const nearby = [cell, ...neighboursOf(mesh, cell)];
  const edits: Edit[] = [{ kind: 'collapsed', make: () => 0 }, ...repairs(mesh, cell, true)];
  return [IN_LINE * mesh.leafSize(cell), Infinity].flatMap((mostOffset) =>
    edits.map((edit) => ({
      kind: edit.kind,
      // A merge coarsens the mesh, so an edit that is nearly as good goes before it.
      bonus: edit.kind === 'merged' ? -0.5 : 0,
      make: (): Deviation => {
        const deviation = edit.make();
        if (deviation === 0) for (const each of nearby) joinEdges(mesh, each, mostOffset);
        return deviation;
      },
    })),
  );
}

/** Repairs breaches of the stock rules by edits that leave the wall where it is, and every cell valid. */
function keepRules(valid: Search, isSmall: (cell: number) => boolean): void {
  const { mesh } = valid;
  const penalty = (cell: number): number => {
    const shape = penaltyOf(mesh, cell);
    return shape >= INVALID ? FORBIDDEN : shape + BREACH * breachesOf(mesh, cell) + (isSmall(cell) ? SMALL : 0);
  };
  for (const cell of valid.watched) joinEdges(mesh, cell, IN_LINE * mesh.leafSize(cell));
  let cells = [...valid.watched];
  for (let pass = 0, edits = 1; pass < MAX_PASSES && edits > 0; pass++) {
    const poor = cells.filter((cell) => breachesOf(mesh, cell) > 0);
    // A breach on a face may be repaired from either side, and a whole box is not yet watched.
    const watched = new Set([...poor, ...poor.flatMap((cell) => neighboursOf(mesh, cell))]);
    const search = { ...valid, penalty, watched };
    edits = [...watched].filter(
      (cell) => breachesOf(mesh, cell) > 0 && improve(search, cell, repairsOffWall(mesh, cell), 0),
    ).length;
    cells = [...watched];
  }
}

/**
 * `cut` lists the cells that are not whole boxes. Those under `mergeUnder` of their leaf's area are merged where that
 * is sound.
 */
export function repairPolygons(
  mesh: Polygons,
  cut: readonly number[],
  mergeUnder: number,
  keepsRules: boolean,
): PolygonRepair {
  const summary: PolygonRepair = { steps: { collapsed: 0, split: 0, merged: 0, cellsRemoved: 0 }, concessions: [] };
  const watched = new Set(cut);
  const search: Search = { mesh, watched, summary, penalty: (cell) => penaltyOf(mesh, cell) };
  const isSmall = (cell: number): boolean => mesh.loopOf(cell).length > 0 && shareOf(mesh, cell) < mergeUnder;

  for (const cell of watched) weld(mesh, cell);
  for (const cell of watched) {
    const loop = mesh.loopOf(cell);
    const index = leastBy(loop.keys(), (at) => -inwardTurn(mesh, loop, at), -REFLEX);
    if (index === undefined || bisect(mesh, cell, loop[index]) === undefined) continue;
    summary.steps.split++;
    // Both halves come round again.
    watched.delete(cell);
    watched.add(cell).add(mesh.count - 1);
  }
  for (const cell of watched) weld(mesh, cell);

  const shares = new Map([...watched].filter(isSmall).map((cell) => [cell, shareOf(mesh, cell)]));
  for (const [cell] of [...shares].toSorted((a, b) => a[1] - b[1]))
    while (isSmall(cell) && improve(search, cell, merges(mesh, cell), 0, SMALL));

  makeValid(search);
  if (keepsRules) keepRules(search, isSmall);
  return summary;
}
