import { leastBy, sum } from '../../../kernels/basic/lists.js';
import {
  findCrossing,
  furthestFrom,
  outlineArea,
  planeDistance,
  type PlanePoint,
} from '../../../kernels/geometry/outline.js';
import { InputError } from '../../base/errors.js';
import { tooLarge } from '../../base/input-file.js';
import { LIMITS } from '../../base/limits.js';
import { textOf } from '../../base/text.js';
import { short, whole } from '../../base/words.js';
import { CUT_OFF } from '../text/scanner.js';
import { numbersOn, planeColumns, rowsOf, tableOf, type Run } from './airfoil-rows.js';
import type { Contents, Source } from './soup.js';

/** This is one closed body of a 2D section. */
export interface AirfoilElement {
  readonly name: string;
  /** They run counter-clockwise from the trailing edge, so the upper side comes first. The last point joins the first, and does not repeat it. */
  readonly points: readonly PlanePoint[];
}

const MIN_POINTS = 4;
/** A step back by this share of the chord starts the other side. */
const JUMP = 0.9;
/** An outline may stop short of its start by this share of the chord. */
const SHORTFALL = 0.02;

/** The base of a flatback may lean along the chord by an angle with this sine. */
const BASE_LEAN = 0.25;

/** Returns whether most lines are points in a plane. */
export function isAirfoil(head: string): boolean {
  const rows = head
    .replace(/\P{ASCII}+/gu, ' ')
    .split(/[\r\n]+/, 300)
    .map(numbersOn)
    .filter((row) => row?.length !== 0);
  const table = tableOf(rows);
  return (
    table.length >= MIN_POINTS &&
    2 * table.length > Math.min(rows.length, 3 * MIN_POINTS + table.length) - MIN_POINTS &&
    planeColumns(table.slice(1)) !== undefined
  );
}

/** An outline that has come back to its first point is whole, though another follows with no line between. */
function splitAtReturns(run: Run): Run[] {
  const { points }: Run = run;
  const parts: Run[] = [];
  let first = 0;
  const partUpTo = (end: number): Run => ({
    ...run,
    ...(first > 0 && { title: undefined, isMarked: true }),
    points: points.slice(first, end),
  });
  for (let index = MIN_POINTS; index + MIN_POINTS < points.length; index++) {
    if (index < first + MIN_POINTS || planeDistance(points[first], points[index]) > 0) continue;
    // The lower of two sides from the leading edge starts where the upper did.
    if (
      planeDistance(points[index - 1], points[index]) >
      JUMP * planeDistance(points[first], furthestFrom(points.slice(first, index), points[first]))
    )
      continue;
    parts.push(partUpTo(index + 1));
    first = index + 1;
  }
  return [...parts, partUpTo(points.length)];
}

/** Two sides that both start at the same edge may follow each other with no line between. */
function splitAtJump(run: Run): Run[] {
  const { points } = run;
  const chord = planeDistance(points[0], furthestFrom(points, points[0]));
  const jump = points.findIndex(
    (point, index) =>
      index > 2 &&
      index < points.length - 2 &&
      planeDistance(point, points[index - 1]) > JUMP * chord &&
      planeDistance(points.at(-1)!, points[0]) > JUMP * chord,
  );
  if (jump < 0) return [run];
  return [
    { ...run, points: points.slice(0, jump) },
    { ...run, points: points.slice(jump), isMarked: false },
  ];
}

/** A run goes on from the outline before it if one of its ends is nearer to that outline's end than the outline's own start is. */
function joinRuns(runs: readonly Run[]): Run[] {
  const outlines: Run[] = [];
  for (const run of runs) {
    const open = outlines.at(-1);
    const ends = [run.points[0], run.points.at(-1)!];
    const [toFirst, toLast] = ends.map((end) => (open ? planeDistance(open.points.at(-1)!, end) : Infinity));
    const gap = open ? planeDistance(open.points[0], open.points.at(-1)!) : 0;
    const isFragment = open && !run.isMarked && Math.min(run.points.length, open.points.length) < 3;
    if (!open || !(isFragment || 2 * Math.min(toFirst, toLast) < gap)) outlines.push(run);
    else
      outlines[outlines.length - 1] = {
        ...open,
        lastLine: run.lastLine,
        points: open.points.concat(toLast < toFirst ? run.points.toReversed() : run.points),
      };
  }
  return outlines;
}

function requireClosed({ points, lastLine }: Run, { file, soup }: Pick<Source, 'file' | 'soup'>): void {
  const first = points[0];
  const last = points.at(-1)!;
  const far = furthestFrom(points, first);
  const chord = planeDistance(first, far);
  const steps = points.slice(1).map((point, index) => planeDistance(point, points[index]));
  // The chord line ends at the middle of a blunt base, so that the base has no length along it.
  const [x, y] = [0, 1].map((axis) => far[axis] - (first[axis] + last[axis]) / 2);
  const shortfall = Math.abs((last[0] - first[0]) * x + (last[1] - first[1]) * y) / Math.hypot(x, y);
  // An outline may leave out the step back to its start.
  const isShort = shortfall > Math.max(SHORTFALL * chord, Math.min(1.5 * Math.max(steps[0], steps.at(-1)!), chord / 2));
  if (isShort && shortfall <= BASE_LEAN * planeDistance(first, last))
    soup.warnings.push(
      `${file}: the outline was closed by a slanted base from ${placeOf(last)} to ${placeOf(first)}. If the section has none, the file may be cut off.`,
    );
  else if (isShort)
    throw new InputError(
      'cut-off',
      `the outline stops at ${placeOf(last)}, and does not come back to ${placeOf(first)}`,
      {
        file,
        line: lastLine,
        remedy: `It needs both sides. ${CUT_OFF.replace('is', 'may be')}`,
      },
    );
  if (!(Math.abs(outlineArea(points)) > 1e-9 * chord ** 2))
    throw new InputError('syntax', 'the outline encloses no area', {
      file,
      line: lastLine,
      remedy: 'Give both sides, in order round the section.',
    });
}

const placeOf = ([x, y]: PlanePoint): string => `(${short(x, 6)}, ${short(y, 6)})`;

/** The trailing edge is the point furthest along x, or the upper corner of a blunt edge there. */
function fromTrailingEdge(outline: readonly PlanePoint[]): PlanePoint[] {
  const loop = outlineArea(outline) < 0 ? outline.toReversed() : outline;
  const points = loop.filter((point, index) => planeDistance(point, loop[(index + 1) % loop.length]) > 0);
  const tip = leastBy(points.keys(), (index) => -points[index][0])!;
  const nose = furthestFrom(points, points[tip]);
  const isAcross = (index: number): boolean => {
    const from = points[index % points.length];
    const to = points[(index + 1) % points.length];
    const along =
      ((to[0] - from[0]) * (nose[0] - from[0]) + (to[1] - from[1]) * (nose[1] - from[1])) / planeDistance(nose, from);
    return Math.abs(along) < 0.3 * planeDistance(from, to);
  };
  let start = tip;
  while (start < tip + points.length && isAcross(start)) start++;
  return [...points.slice(start % points.length), ...points.slice(0, start % points.length)];
}

/** Reads Selig's order, Lednicer's, or any other that goes round. Several elements are parted by a blank line, a name or "999 999". */
export function readAirfoil(bytes: Buffer, { file, stem, soup, decoder }: Source): Contents {
  if (bytes.length > 200 * LIMITS.airfoilPoints) throw tooLarge(file, 200 * LIMITS.airfoilPoints);
  const text = textOf(bytes, decoder);
  if (text.split('\n').length > 2 * LIMITS.airfoilPoints)
    throw new InputError('too-large', `has over ${whole(LIMITS.airfoilPoints)} points, the limit for an airfoil`, {
      file,
      remedy: 'Give fewer.',
    });
  const { runs, stated } = rowsOf(text, file);
  const found = sum(runs.map(({ points }) => points.length));
  const sides = runs.flatMap(splitAtReturns).flatMap(splitAtJump);
  const outlines = joinRuns(sides);
  if (stated?.counts.length === 2 && found < sum(stated.counts) - 1)
    throw new InputError('cut-off', `expected ${stated.counts.join(' and ')} points, found ${found} in all`, {
      file,
      line: stated.line,
      remedy: CUT_OFF,
    });
  outlines.forEach((outline, index) => {
    requireClosed(outline, { file, soup });
    const isTitled = index > 0 ? outline.title : outlines.length === 1 || outlines[1].title;
    const name = isTitled ? (outline.title ?? stem) : `${outlines[0].title ?? stem}_${index + 1}`;
    const points = fromTrailingEdge(outline.points);
    const crossing = findCrossing(points);
    if (crossing) soup.warnings.push(`${file}: the outline crosses itself near ${placeOf(crossing)}.`);
    soup.airfoils.push({ name, points });
  });
  if (stated?.counts.length === 1 && found < stated.counts[0] && stated.counts[0] < 2 * found)
    soup.warnings.push(`${file}: line ${stated.line} counts ${stated.counts[0]} points, but there are ${found}.`);
  const form = stated?.counts.length === 2 ? 'Lednicer' : runs[0].title === undefined ? 'x-y' : 'Selig';
  return { format: `${form} airfoil` };
}
