// This writes a solve's CSV files. They hold only numbers and words of hexcut's own, so nothing needs quoting.
import type { SurfaceFields } from '../../systems/fv/results/fields.js';
import type { Profile, Section } from '../../systems/fv/results/sections.js';
import type { HistoryRow } from '../base/progress.js';
import type { OutputFile } from '../base/staging.js';

const ROWS_A_PART = 4096;

function table(
  path: string,
  header: readonly string[],
  count: number,
  rowAt: (row: number) => readonly (number | string)[],
): OutputFile {
  function* parts(): Generator<string> {
    yield `${header.join(',')}\n`;
    for (let first = 0; first < count; first += ROWS_A_PART)
      yield Array.from(
        { length: Math.min(ROWS_A_PART, count - first) },
        (_, row) => `${rowAt(first + row).join(',')}\n`,
      ).join('');
  }
  return { path, parts: parts() };
}

/** With the `dynamicPressure` in pascals, the table also has the pressure and the shear stress in those. */
export function surfaceTable({ centre, cp, cf, heat }: SurfaceFields, dynamicPressure?: number): OutputFile {
  const header = ['x', 'y', 'z', 'cp', 'cf', ...(heat ? ['heat'] : []), ...(dynamicPressure ? ['p', 'tau'] : [])];
  return table('surface.csv', header, cp.length, (row) => [
    ...centre.subarray(3 * row, 3 * row + 3),
    cp[row],
    cf[row],
    ...(heat ? [heat[row]] : []),
    ...(dynamicPressure ? [dynamicPressure * cp[row], dynamicPressure * cf[row]] : []),
  ]);
}

const HISTORY = ['iteration', 'cycle', 'cells', 'cfl', 'residual', 'turbulenceResidual', 'cl', 'cd', 'cm'] as const;

export function historyTable(history: readonly HistoryRow[]): OutputFile {
  const keys = [...HISTORY, ...(['dof', 'heat'] as const).filter((key) => history[0]?.[key] !== undefined)];
  return table('history.csv', keys, history.length, (row) => keys.map((key) => history[row][key]!));
}

export function sectionTable(sections: readonly Section[]): OutputFile {
  const rows = sections.flatMap(({ axis, at, points }) =>
    points.map(({ position, chord, isUpper, cp, cf }) => [
      axis,
      at,
      isUpper ? 'upper' : 'lower',
      chord,
      ...position,
      cp,
      cf,
    ]),
  );
  return table(
    'sections.csv',
    ['axis', 'at', 'side', 'chord', 'x', 'y', 'z', 'cp', 'cf'],
    rows.length,
    (row) => rows[row],
  );
}

export function profileTable(profiles: readonly Profile[]): OutputFile {
  const rows = profiles.flatMap(({ position, points }) =>
    points.map(({ yPlus, uPlus }) => [...position, yPlus, uPlus]),
  );
  return table('profiles.csv', ['x', 'y', 'z', 'yPlus', 'uPlus'], rows.length, (row) => rows[row]);
}
