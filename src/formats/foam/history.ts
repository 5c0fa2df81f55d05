// This file reads the tables that OpenFOAM's function objects write under postProcessing.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { readInput } from '../../base/input-file.js';
import { textOf } from '../../base/text.js';
import { quoted } from '../../base/words.js';

/** These are the x components of the force on the hull. */
export interface ForceRow {
  readonly time: number;
  readonly total: number;
  readonly pressure: number;
  readonly viscous: number;
}

export interface MotionRow {
  readonly time: number;
  /** This is the height of the centre of mass. */
  readonly height: number;
  /** It is in degrees. */
  readonly pitch: number;
}

/** This is one line of a table. `value` refuses a column that the header does not name. */
interface Line {
  has(column: string): boolean;
  value(column: string): number;
  readonly isInRadians: boolean;
}

/** It is read as one string. */
const MAX_HISTORY_BYTES = 2 ** 28;

/**
 * A file with no header has these columns, by its stem. The OpenFOAM Foundation's `forces.dat` has had several orders.
 */
const USUAL_HEADERS: Record<string, string | undefined> = {
  force: 'Time total pressure viscous',
  sixDoFRigidBodyState: 'Time centreOfRotation centreOfMass rotation',
};

/** openfoam.com's releases write `force.dat`. The Foundation's write `forces.dat`, which has no total. */
export const readForces = (folder: string): ForceRow[] =>
  readHistory(join(folder, 'postProcessing', 'forces'), ['force', 'forces'], (line) => {
    const pressure = line.value('pressure_x');
    const viscous = line.value('viscous_x');
    const porous = line.has('porous_x') ? line.value('porous_x') : 0;
    const total = line.has('total_x') ? line.value('total_x') : pressure + viscous + porous;
    return { time: line.value('Time'), total, pressure, viscous };
  });

export const readMotion = (folder: string): MotionRow[] =>
  readHistory(join(folder, 'postProcessing', 'motion'), ['sixDoFRigidBodyState'], (line) => ({
    time: line.value('Time'),
    height: line.value('centreOfMass_z'),
    pitch: line.value('rotation_y') * (line.isInRadians ? 180 / Math.PI : 1),
  }));

/** Returns the rows of every start of the solver. A later start replaces what an earlier one wrote after it. */
function readHistory<Row extends { time: number }>(folder: string, stems: string[], rowOf: (line: Line) => Row): Row[] {
  const starts = existsSync(folder) ? readdirSync(folder).filter((name) => Number.isFinite(Number(name))) : [];
  let rows: Row[] = [];
  for (const start of starts.toSorted((a, b) => Number(a) - Number(b))) {
    // A second start from the same time writes STEM_TIME.dat beside STEM.dat.
    const found = stems
      .flatMap((stem) =>
        [`${stem}_${start}.dat`, `${stem}.dat`].map((name) => ({ stem, file: join(folder, start, name) })),
      )
      .find(({ file }) => existsSync(file));
    const later = found ? Array.from(readLines(found.file, USUAL_HEADERS[found.stem]), rowOf) : [];
    if (later.length > 0) rows = [...rows.filter(({ time }) => time < later[0].time), ...later];
  }
  if (rows.length > 0) return rows;
  throw new InputError('no-forces', 'holds no results', { file: folder, remedy: "Run the case's Allrun first." });
}

/** Returns a name for each number in a row. `total_x` is one number, `rotation` a vector, and `forces(pressure viscous)` two vectors. */
function columnsOf(header: string): string[] {
  const names = header.replace(/(\w+)\(([^()]*)\)/g, (_, group: string, parts: string) =>
    /^forces?$/.test(group) ? ` ${parts} ` : parts.replace(/\w+/g, ` ${group}_$& `),
  );
  return (names.match(/[^\s(),]+/g) ?? []).flatMap((name) =>
    /^Time$|_[xyz]$/.test(name) ? [name] : [`${name}_x`, `${name}_y`, `${name}_z`],
  );
}

/** A last line that is short of its columns, or of its closing bracket, is still being written. */
function* readLines(file: string, usualHeader = ''): Generator<Line> {
  const lines = textOf(readInput(file, MAX_HISTORY_BYTES)).split('\n');
  let columns = columnsOf(usualHeader);
  let headerLine: number | undefined;
  let isInRadians = false;

  function placeOf(column: string): number {
    if (columns.includes(column)) return columns.indexOf(column);
    throw new InputError('forces', `expected a header that starts with "# Time" and has the column ${column}`, {
      file,
      line: headerLine,
      remedy: "Keep the function objects that hexcut wrote in system/controlDict, and run the case's Allrun.",
    });
  }

  for (const [index, text] of lines.entries()) {
    if (/^\s*#\s*Time\s+[^\s:]/.test(text)) [columns, headerLine] = [columnsOf(text.replace('#', '')), index + 1];
    if (/^\s*#\s*Angle Units/i.test(text)) isInRadians = text.includes('rad');
    if (/^\s*(#|$)/.test(text)) continue;
    const row = (text.match(/[^\s(),]+/g) ?? []).map(Number);
    const hasColumns = headerLine === undefined ? row.length >= columns.length : row.length === columns.length;
    if (index === lines.length - 1 && !(hasColumns && text.endsWith(')'))) return;
    if (!hasColumns || !row.every(Number.isFinite))
      throw new InputError('forces', `expected ${columns.length} finite numbers, found ${quoted(text, 60)}`, {
        file,
        line: index + 1,
        remedy: hasColumns ? 'The run may have diverged; see log.interFoam.' : 'Correct that line, or remove it.',
      });
    yield { has: (column) => columns.includes(column), value: (column) => row[placeOf(column)], isInRadians };
  }
}
