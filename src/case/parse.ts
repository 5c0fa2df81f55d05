// This file parses a case with its schema, and turns the schema's errors into messages for the user.
import { closest, distance } from 'fastest-levenshtein';
import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { listed } from '../base/words.js';
import { ENTITY_KEYS } from './geometry.js';
import { meshCase, type MeshCase } from './schema.js';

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

function requireFoamToDecompose({ decompose, format }: Partial<MeshCase>, source?: KeySource): void {
  if (decompose !== undefined && format?.includes('foam') === false)
    throw new InputError('option', 'decompose divides an OpenFOAM case, and the format has no foam', {
      remedy: 'Add foam to the format, or leave out decompose.',
      ...source?.(['decompose']),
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
  if (parsed.success) {
    requireFoamToDecompose(parsed.data, source);
    return parsed.data;
  }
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

// The rest makes the advice for a key that the schema does not have.

type Schema = z.core.$ZodType;
type Shape = Readonly<Record<string, Schema>>;

interface Definition extends Partial<Record<'innerType' | 'in' | 'out' | 'element' | 'valueType', Schema>> {
  readonly shape?: Shape;
  readonly options?: readonly Schema[];
}

/** Returns "Did you mean", or the choices when none is near. */
export function suggest(word: string, choices: readonly string[]): string {
  const nearest = closest(word, choices);
  const edits = distance(word, nearest);
  return edits < Math.max(Math.min(3, word.length), word.length / 2)
    ? `Did you mean "${nearest}"?`
    : `Use one of: ${listed(choices, 80)}.`;
}

/** Returns the objects that may stand at `path`, under any defaults, conversions and unions. */
function shapesAt(schema: Schema | undefined, path: readonly PropertyKey[] = []): Shape[] {
  const { shape, element, valueType, options = [], ...wrapped } = (schema?._zod.def ?? {}) as Definition;
  const [first, ...rest] = path;
  if (shape) return first === undefined ? [shape] : shapesAt(shape[String(first)], rest);
  if (element ?? valueType) return first === undefined ? [] : shapesAt(element ?? valueType, rest);
  return [...options, wrapped.innerType, wrapped.in, wrapped.out].flatMap((inner) =>
    inner ? shapesAt(inner, path) : [],
  );
}

/** Returns whether the schema is a group of keys, such as `flow`, or a record of such groups. */
const isGroup = (schema?: Schema): boolean => shapesAt(schema).length > 0 || (schema !== undefined && isRecord(schema));

function isRecord(schema: Schema): boolean {
  const { valueType, innerType } = schema._zod.def as Definition;
  return innerType ? isRecord(innerType) : shapesAt(valueType).length > 0;
}

/** Returns the group in which a key belongs, as `mach` does in `flow`. */
export const groupOf = (shape: Shape, key: string): string | undefined =>
  Object.keys(shape).find((group) => shapesAt(shape[group]).some((keys) => Object.hasOwn(keys, key)));

/** Among a union's objects, finds the one that found just these keys unknown, and has the `type` that was given. */
function keysWhere(schema: Schema, { path, keys, input = {} }: z.core.$ZodIssueUnrecognizedKeys): string[] {
  const isMeant = (shape: Shape): boolean =>
    Object.keys(input).every((key) => Object.hasOwn(shape, key) !== keys.includes(key)) &&
    (shape.type?._zod.values?.has(input.type as string) ?? true);
  const shapes = shapesAt(schema, path);
  return Object.keys(shapes.find(isMeant) ?? shapes[0] ?? {});
}

const COMMAND_OF_KEY = {
  flow: 'A case that has a flow is for "hexcut solve".',
  lpp: 'A case that has an lpp is for "hexcut ship".',
  tunnel: 'That case is for "hexcut tunnel".',
  ground: 'A case that has a ground is for "hexcut tunnel".',
};

function remedyForKey(schema: z.ZodObject, issue: z.core.$ZodIssueUnrecognizedKeys): string {
  const { shape } = schema;
  const [key] = issue.keys;
  const [first] = issue.path;
  if (/^\d+$/.test(key)) return 'Inside brackets or braces a comma parts items: write decimals with a point.';
  const own = keysWhere(schema, issue);
  if (issue.path.length > 1) return suggest(key, own);
  const other = Object.entries(COMMAND_OF_KEY).find(([mark]) => first === undefined && issue.keys.includes(mark));
  if (other) return other[1];
  const group = groupOf(shape, key);
  if (group) return `Did you mean "${group}.${key}"?`;
  if (first !== undefined && Object.hasOwn(shape, key)) return `It belongs at the top, not in ${String(first)}.`;
  const negated = own.find((known) => `no${known}`.toLowerCase() === key.replace('-', '').toLowerCase());
  return negated ? `Did you mean "${negated}: false"?` : suggest(key, own);
}
