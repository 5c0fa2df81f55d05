// This file has a polar's report, its table and its summary.
import type { OutputFile } from '../base/staging.js';
import { counted, short } from '../base/words.js';
import type { CaseRecord } from '../case/record.js';
import type { Place } from './summary.js';

/** A point that did not converge has the values of its last sound state, if it had one. */
export interface PolarPoint {
  readonly alpha: number;
  readonly cl?: number;
  readonly cd?: number;
  readonly cm?: number;
  readonly converged: boolean;
  /** A case that gives `flow.speed` has these, in newtons. */
  readonly lift?: number;
  readonly drag?: number;
  readonly cells?: number;
  readonly iterations?: number;
  readonly residualDrop?: number;
}

export interface PolarReport extends CaseRecord {
  readonly points: readonly PolarPoint[];
  /** It is true if all the points are on one mesh, and each started from those before it. */
  readonly isContinued: boolean;
  readonly warnings: readonly string[];
  readonly seconds: { readonly total: number };
  readonly files?: readonly string[];
}

const POLAR_FILE = 'polar.csv';

export function polarTable(points: readonly PolarPoint[]): OutputFile {
  const inNewtons = points.some(({ lift }) => lift !== undefined) ? (['lift', 'drag'] as const) : [];
  const keys = ['alpha', 'cl', 'cd', 'cm', 'converged', ...inNewtons] as const;
  const rows = [keys, ...points.map((point) => keys.map((key) => point[key] ?? ''))];
  return { path: POLAR_FILE, parts: rows.map((row) => `${row.join(',')}\n`) };
}

export const figuresOf = ({ alpha, cl, cd, cm, converged }: PolarPoint): string[] => [
  `${alpha}°`,
  ...[cl, cd, cm].map((value) => (value === undefined ? '' : short(value))),
  converged ? '' : 'not converged',
];

export const summarisePolar = ({ points, seconds }: PolarReport, { folder }: Place): string =>
  [
    `Wrote a polar of ${counted(points.length, 'angle')} to ${folder} in ${seconds.total.toFixed(1)} s.`,
    ...[['alpha', 'CL', 'CD', 'CM', ''], ...points.map(figuresOf)].map((row) =>
      `  ${row.map((cell) => cell.padEnd(12)).join(' ')}`.trimEnd(),
    ),
  ].join('\n');
