// This is the schema of the `quality` key, whose limits replace those of the stock meshQualityDict.
import * as z from 'zod';
import { STOCK_RULES, type QualityRules } from '../../kernels/geometry/quality-rules.js';
import { number } from './values.js';

const real = z.number({ error: 'expected a number' });
const DEGREES = { error: 'expected above 0 and at most 180 degrees' };
const angle = number(real.positive(DEGREES).max(180, DEGREES));
const skewness = number(real.refine((limit) => limit !== 0, { error: 'expected a number above 0, or -1 for off' }));
/** No face or cell scores more than `best`, so a higher limit would fail them all. */
const upTo = (best: number): z.ZodType<number, number | string> =>
  number(real.max(best, { error: `expected at most ${best}` }));

const limits = z
  .strictObject(
    {
      maxNonOrtho: angle,
      maxBoundarySkewness: skewness,
      maxInternalSkewness: skewness,
      maxConcave: angle,
      minVol: number(),
      minTetQuality: upTo(1),
      minArea: number(),
      minTwist: upTo(1),
      minDeterminant: upTo(1),
      minFaceWeight: upTo(0.5),
      minVolRatio: upTo(1),
      minTriangleTwist: upTo(1),
      minEdgeLength: number(),
    } satisfies Record<keyof QualityRules, z.ZodType>,
    { error: 'expected KEY=VALUE, such as maxNonOrtho=60' },
  )
  .partial();

type Limits = z.input<typeof limits>;
export type QualityOption = Limits | string | readonly (Limits | string)[];

/** Semicolons part the settings, and so does a comma or a space before the next key. Other commas are decimal marks. */
function entriesIn(text: string): [string, string][] | undefined {
  const settings = text.split(/;|[,\s](?=\s*[a-z]\w*\s*=)/i).filter((setting) => setting.trim() !== '');
  const matches = settings.map((setting) => /^\s*([^=\s]+)\s*=(.*)$/s.exec(setting));
  return matches.length > 0 && matches.every((match) => match !== null)
    ? matches.map(([, key, value]) => [key, value])
    : undefined;
}

/** Joins text and objects into one object, in which the later setting wins. What is neither is left for the schema to refuse. */
function joined(given: QualityOption): unknown {
  const entries: [string, unknown][] = [];
  for (const item of [given].flat(2) as unknown[]) {
    const own = typeof item === 'string' ? entriesIn(item) : item instanceof Object ? Object.entries(item) : undefined;
    if (!own) return item;
    entries.push(...own.filter(([, value]) => value !== undefined));
  }
  return Object.fromEntries(entries);
}

export const quality = z.preprocess(joined, limits) as z.ZodType<Partial<QualityRules>, QualityOption>;

/** Returns the `quality` of a case with further settings laid over it, so that one limit does not drop the others. */
export const withLimits = (own: unknown, further: unknown): unknown =>
  own === undefined ? further : [own, further].flat();

export const rulesOf = (settings: { readonly quality: Partial<QualityRules> }): QualityRules => ({
  ...STOCK_RULES,
  ...settings.quality,
});
