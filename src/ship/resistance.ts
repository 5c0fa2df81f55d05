import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { parseWith } from '../case/parse.js';
import { size } from '../case/values.js';
import { InputError } from '../errors.js';
import { readInput } from '../io/input-file.js';
import { readText, textOf } from '../io/text.js';
import type { ResistanceReport } from './report.js';

const resistanceOptions = z.strictObject({
  last: size.refine((share) => share <= 1, { error: 'expected at most 1' }).default(0.25),
});
export type ResistanceOptions = z.input<typeof resistanceOptions>;

const position = z.tuple([z.number(), z.number(), z.number()]);
const shipReport = z.object({
  ship: z.object({
    speed: z.number(),
    density: z.number(),
    bow: z.enum(['+x', '-x']),
    full: z.boolean(),
    free: z.boolean(),
    transform: z.object({ pivot: position, sinkage: z.number(), trim: z.number() }),
    atRest: z.object({ wettedArea: z.number() }),
    centreOfGravity: position,
  }),
});
type Ship = z.output<typeof shipReport>['ship'];

/** Columns after the time: of the forces (total, pressure, viscous), and of the motion (two centres, then the angles). */
const [TOTAL_X, PRESSURE_X, VISCOUS_X] = [1, 4, 7];
const [CENTRE_Z, PITCH] = [6, 8];

/** Of the resistance, in a run that has settled. */
const [MOST_SCATTER, MOST_DRIFT] = [0.1, 0.02];

/** It is read as one string. */
const MOST_HISTORY_BYTES = 2 ** 28;

const meanOf = (rows: readonly number[][], column: number): number =>
  rows.reduce((sum, row) => sum + row[column], 0) / rows.length;

export function resistance(folder: string, options: ResistanceOptions = {}): ResistanceReport {
  const { last } = parseWith(resistanceOptions, 'resistance', options);
  const ship = readShip(folder);
  const history = readHistory(join(folder, 'postProcessing', 'forces'), 'force');
  const rows = history.slice(-Math.ceil(last * history.length));
  const astern = (ship.bow === '+x' ? -1 : 1) * (ship.full ? 1 : 2);
  const [mean, half, from] = [meanOf(rows, TOTAL_X), Math.ceil(rows.length / 2), rows[0][0]];
  const figures = {
    resistance: astern * mean,
    pressure: astern * meanOf(rows, PRESSURE_X),
    friction: astern * meanOf(rows, VISCOUS_X),
    ct: (astern * mean) / (0.5 * ship.density * ship.speed ** 2 * ship.atRest.wettedArea),
    from,
    to: rows[rows.length - 1][0],
    scatter: Math.abs(astern) * Math.sqrt(rows.reduce((sum, row) => sum + (row[TOTAL_X] - mean) ** 2, 0) / rows.length),
    drift: astern * (meanOf(rows.slice(-half), TOTAL_X) - meanOf(rows.slice(0, half), TOTAL_X)),
    ...(ship.free && attitudeOf(folder, ship, from)),
  };
  return { ...figures, warnings: doubtsOf(figures) };
}

function doubtsOf({ resistance: mean, friction, scatter, drift }: Omit<ResistanceReport, 'warnings'>): string[] {
  if (!(mean > 0 && friction > 0))
    return ['The water does not hold the hull back, so the run has diverged or has hardly begun. See log.interFoam.'];
  return scatter > MOST_SCATTER * mean || Math.abs(drift) > MOST_DRIFT * mean
    ? ['The run has not settled. Raise endTime in system/controlDict, and run Allrun again.']
    : [];
}

function attitudeOf(
  folder: string,
  { bow, transform, centreOfGravity }: Ship,
  from: number,
): { sinkage: number; trim: number } {
  const history = readHistory(join(folder, 'postProcessing', 'motion'), 'sixDoFRigidBodyState');
  const rows = history.filter(([time], index) => time >= from || index === history.length - 1);
  const pitch = meanOf(rows, PITCH);
  const midshipDrop = (transform.pivot[0] - centreOfGravity[0]) * Math.sin((pitch * Math.PI) / 180);
  return {
    sinkage: transform.sinkage + centreOfGravity[2] - meanOf(rows, CENTRE_Z) + midshipDrop,
    trim: transform.trim + (bow === '+x' ? pitch : -pitch),
  };
}

function readShip(folder: string): Ship {
  const file = join(folder, 'report.json');
  const text = readText(file);
  try {
    return shipReport.parse(JSON.parse(text)).ship;
  } catch {
    throw new InputError('no-ship', 'is not the report of a ship case', {
      file,
      remedy: 'Give a folder that "hexcut ship" wrote.',
    });
  }
}

/** The rows of every start of the solver. A later start replaces what an earlier one wrote after it. */
function readHistory(folder: string, stem: string): number[][] {
  const starts = existsSync(folder) ? readdirSync(folder).filter((name) => Number.isFinite(Number(name))) : [];
  let rows: number[][] = [];
  for (const start of starts.toSorted((a, b) => Number(a) - Number(b))) {
    // A second start from the same time writes STEM_TIME.dat beside STEM.dat.
    const name = [`${stem}_${start}.dat`, `${stem}.dat`].find((file) => existsSync(join(folder, start, file)));
    const later = name === undefined ? [] : readRows(join(folder, start, name));
    if (later.length > 0) rows = [...rows.filter(([time]) => time < later[0][0]), ...later];
  }
  if (rows.length > 0) return rows;
  throw new InputError('no-forces', 'holds no results', { file: folder, remedy: "Run the case's Allrun first." });
}

/** A last line that is short of its columns, or of its closing bracket, is still being written. */
function readRows(file: string): number[][] {
  const lines = textOf(readInput(file, MOST_HISTORY_BYTES)).split('\n');
  return lines.flatMap((text, index) => {
    if (/^\s*(#|$)/.test(text)) return [];
    const row = (text.match(/[^\s()]+/g) ?? []).map(Number);
    const hasColumns = row.length > PITCH + 1;
    if (index === lines.length - 1 && !(hasColumns && text.endsWith(')'))) return [];
    if (hasColumns && row.every(Number.isFinite)) return [row];
    throw new InputError('forces', `expected 10 or more finite numbers, found ${JSON.stringify(text.slice(0, 60))}`, {
      file,
      line: index + 1,
      remedy: 'The run may have diverged; see log.interFoam.',
    });
  });
}
