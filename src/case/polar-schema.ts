// A polar is a solve's case, with a list of angles of incidence.
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { itemsIn, numberIn } from '../base/typed-text.js';
import { parseWith, type KeySource } from './parse.js';
import { parseSolve, solveCase, type SolveCase } from './solve-schema.js';
import { number } from './values.js';

const MAX_ANGLES = 1000;
const FORM = 'expected FROM:TO:STEP in degrees, such as 0:16:2, or a list of angles';

/** The step may be given with either sign. Text that is no range is left for the schema to refuse. */
function anglesIn(text: string): unknown {
  if (!text.includes(':')) return itemsIn(text);
  const [from, to, step, ...rest] = text.split(':').map((part) => numberIn(part));
  if (typeof from !== 'number' || typeof to !== 'number' || typeof step !== 'number' || rest.length > 0) return text;
  const steps = Math.floor(Math.abs((to - from) / step) + 1e-9);
  if (!(steps < 2 * MAX_ANGLES)) return text;
  const signed = Math.sign(to - from) * Math.abs(step);
  return Array.from({ length: steps + 1 }, (_, at) => Number((from + at * signed).toFixed(10)) + 0);
}

const angles = z.preprocess(
  (value: string | number | readonly (number | string)[]) =>
    typeof value === 'string' ? anglesIn(value) : typeof value === 'number' ? [value] : value,
  z
    .array(
      number().refine((degrees) => Math.abs(degrees) <= 180, { error: 'expected degrees, from -180 to 180' }),
      { error: FORM },
    )
    .min(1, { error: FORM })
    .max(MAX_ANGLES, { error: `expected at most ${MAX_ANGLES} angles` }),
);

/** A polar writes no mesh and no checkpoint. A solve's case file may have these keys all the same. */
export const NOT_OF_POLAR = [
  'format',
  'ascii',
  'decompose',
  'slice',
  'section',
  'checkpoint',
  'checkpointEvery',
  'resume',
] as const;

export const polarCase = solveCase.extend({
  alpha: angles.describe('FROM:TO:STEP, or a list: the angles of incidence, in degrees'),
});

export type PolarOptions = Omit<z.input<typeof polarCase>, 'dryRun'>;
export type PolarCase = SolveCase & { readonly alpha: readonly number[] };

export function parsePolar(options: unknown, source?: KeySource): PolarCase {
  const { alpha, flow } = parseWith(polarCase, 'polar', options, source);
  if (flow.peclet !== undefined)
    throw new InputError('option', 'a flow with flow.peclet has no forces', {
      remedy: 'Give flow.mach or flow.speed.',
    });
  const { alpha: _, ...ofSolve } = options as PolarOptions;
  return { ...parseSolve(ofSolve, source), alpha };
}
