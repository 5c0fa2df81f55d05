// This file records a job's case in its report, and prints it as a case file that can be run again.
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';
import { printable } from '../base/words.js';
import { absolutePath } from './geometry.js';
import type { MeshCase } from './schema.js';

export const COMMANDS = ['mesh', 'ship', 'tunnel', 'solve', 'polar'] as const;

/** These commands write a solver's settings beside the mesh, which the user may then edit. */
export const writesSolverCase = (command: CaseRecord['command']): boolean => command === 'ship' || command === 'tunnel';

/** A report records the command and the case that were run. */
export interface CaseRecord {
  readonly command: (typeof COMMANDS)[number];
  /** These are the keys that differ from their defaults. */
  readonly case: Readonly<Record<string, unknown>>;
}

export type CaseSchema = z.ZodObject<Record<string, z.ZodType>>;

/** These keys affect only how a job runs. They change neither the mesh nor the files. */
const RUN_ONLY_KEYS = new Set(['output', 'threads', 'force', 'dryRun', 'checkpoint', 'checkpointEvery', 'resume']);
/** A larger surface in memory is recorded by its name alone. */
const MAX_NUMBERS = 3000;

function recorded(part: MeshCase['geometry'][number] | MeshCase['refineSource'][number]): unknown {
  if (typeof part === 'string') return absolutePath(part);
  if ('type' in part) return part.type === 'module' ? { ...part, parameters: undefined } : part;
  if ('bytes' in part) return { name: part.name };
  if ('curve' in part) return 2 * part.curve.length > MAX_NUMBERS ? { name: part.name } : part;
  const { name, positions, indices } = part;
  return positions.length + (indices?.length ?? 0) > MAX_NUMBERS
    ? { name }
    : { name, positions: Array.from(positions), indices: indices && Array.from(indices) };
}

/** Returns the keys that bear on the result, and differ from their defaults. */
export function changedKeys({ shape }: CaseSchema, settings: object): Record<string, unknown> {
  const isChanged = ([key, value]: [string, unknown]): boolean =>
    !RUN_ONLY_KEYS.has(key) && !isDeepStrictEqual(value, shape[key].safeParse(undefined).data);
  return Object.fromEntries(Object.entries(settings).filter(isChanged));
}

export function recordCase(
  command: CaseRecord['command'],
  schema: CaseSchema,
  settings: Partial<Pick<MeshCase, 'geometry' | 'systems' | 'refineRegion' | 'background'>> &
    Pick<MeshCase, 'refineSource'> & { readonly mesh?: string },
): CaseRecord {
  const given = changedKeys(schema, {
    ...settings,
    geometry: settings.geometry?.map(recorded),
    ...(settings.mesh !== undefined && { mesh: resolve(settings.mesh) }),
    ...(settings.background !== undefined && { background: resolve(settings.background) }),
    ...(settings.refineRegion && {
      refineRegion: settings.refineRegion.map((region) => ({ ...region, geometry: region.geometry.map(recorded) })),
    }),
    refineSource: settings.refineSource.map(recorded),
    ...(settings.systems && { systems: settings.systems.map(({ module, name }) => ({ module, name })) }),
  });
  return { command, case: JSON.parse(JSON.stringify(given)) as CaseRecord['case'] };
}

const needsProgram = (part: unknown): boolean =>
  typeof part === 'object' &&
  part !== null &&
  ('type' in part ? part.type === 'module' : !('positions' in part || 'curve' in part));

/** Returns YAML whose values are JSON, so that any text stays text. */
export function caseText(settings: CaseRecord['case']): string {
  const json = (value: unknown): string => printable(JSON.stringify(value));
  const lines = Object.entries(settings).map(([key, value]) =>
    Array.isArray(value) && value.some((item) => typeof item === 'object')
      ? `${key}:${value.map((item) => `\n  - ${json(item)}`).join('')}`
      : `${key}: ${json(value)}`,
  );
  const isPartial = [settings.geometry, settings.refineSource, settings.systems].flat().some(needsProgram);
  return `${[...(isPartial ? ['# Part of the case came from a program, and must be given again.'] : []), ...lines].join('\n')}\n`;
}
