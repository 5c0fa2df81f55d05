import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { ENTITY_KEYS } from './entities.js';
import { meshCase, type MeshCase } from './schema.js';
import { isGroup, remedyForKey } from './unknown-key.js';

export const flagName = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Names the file and line that a key came from, if it came from one. */
export type KeySource = (path: readonly PropertyKey[]) => { file?: string; line?: number };

export function parseCase(options: unknown, source?: KeySource): MeshCase {
  const parsed = parseWith(meshCase, 'mesh', options, source);
  requireOneFluid(parsed, source);
  return parsed;
}

export function requireOneFluid({ keep, inside }: Pick<MeshCase, 'keep' | 'inside'>, source?: KeySource): void {
  if (keep && inside)
    throw new InputError('option', 'keep and inside both say where the fluid is', {
      remedy: 'Give only one of them.',
      ...source?.(['keep']),
    });
}

/** Geometry is a file, triangles, an entity, bytes or a curve. What is wrong with an object is told of the kind that it is meant as. */
function withinUnion(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const { input } = issue;
  if (issue.code !== 'invalid_union' || issue.errors.length !== 5 || typeof input !== 'object' || !input)
    return [issue];
  if (ArrayBuffer.isView(input) || input instanceof Blob) return [issue];
  const kind =
    'curve' in input ? 4 : 'bytes' in input ? 3 : Object.keys(input).some((key) => ENTITY_KEYS.includes(key)) ? 2 : 1;
  return issue.errors[kind].map((inner) => ({
    ...inner,
    path: [...issue.path, ...inner.path],
  }));
}

/** `command` is undefined for keys that only the library has. */
export function parseWith<Schema extends z.ZodObject>(
  schema: Schema,
  command: string | undefined,
  options: unknown,
  source?: KeySource,
): z.output<Schema> {
  const parsed = schema.safeParse(options, { reportInput: true });
  if (parsed.success) return parsed.data;
  const issues = parsed.error.issues.flatMap(withinUnion);
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code === 'unrecognized_keys') {
    const path = [...issue.path, issue.keys[0]];
    const remedy = remedyForKey(schema, issue);
    throw new InputError('unknown-key', `unknown key "${path.join('.')}"`, { remedy, ...source?.(path) });
  }
  const isInGroup = isGroup(schema.shape[String(issue.path[0])]);
  const key = isInGroup ? issue.path.join('.') : String(issue.path[0] ?? 'the case');
  const found =
    issue.input === undefined
      ? 'nothing'
      : typeof issue.input === 'number'
        ? String(issue.input)
        : ArrayBuffer.isView(issue.input)
          ? `a ${issue.input.constructor.name}`
          : String(
              JSON.stringify(issue.input, (_, part: unknown) =>
                typeof part === 'bigint' || ArrayBuffer.isView(part) ? '...' : part,
              ),
            ).slice(0, 80);
  const flag = issue.path[0] === 'quality' ? '--quality' : isInGroup ? `--set ${key}=...` : flagName(key);
  const remedy =
    command === undefined
      ? 'See docs/library.md.'
      : issue.path.length === 0 || key === 'geometry'
        ? `See "hexcut ${command} --help".`
        : `${issue.input === undefined ? 'Give' : 'Correct'} ${key} (${flag}).`;
  throw new InputError('option', `${key}: ${issue.message}, found ${found}`, { remedy, ...source?.(issue.path) });
}
