import * as z from 'zod';
import { isAmbiguousNumber, itemsIn, mayBeThousands, numberIn, truthIn } from '../base/typed-text.js';

// Every value also has the text form that its flag takes, so flags, case files and the library share these schemas.

/** Accepts what the schema does, or text that `parse` turns into it. */
export function orText<Schema extends z.ZodType>(
  schema: Schema,
  parse: (text: string) => unknown,
): z.ZodType<z.output<Schema>, z.input<Schema> | string> {
  return z.preprocess((value: z.input<Schema> | string) => (typeof value === 'string' ? parse(value) : value), schema);
}

/** Accepts one item or a list of them. */
export function many<Schema extends z.ZodType>(
  item: Schema,
): z.ZodType<z.output<Schema>[], z.input<Schema> | readonly z.input<Schema>[]> {
  return z.preprocess(
    (value: z.input<Schema> | readonly z.input<Schema>[]) => (Array.isArray(value) ? value : [value]),
    z.array(item),
  );
}

export const number = (schema = z.number({ error: 'expected a number' })): z.ZodType<number, number | string> =>
  z.preprocess((value: number | string, context) => {
    if (typeof value !== 'string') return value;
    if (isAmbiguousNumber(value))
      context.addIssue({
        code: 'custom',
        input: value,
        message: `expected ${value.replace(',', '')} or ${value.replace(',', '.')}, since a comma there may mean either`,
      });
    return numberIn(value);
  }, schema);
export const size = number(z.number({ error: 'expected a number' }).positive({ error: 'expected a number above 0' }));
export const atLeastZero = number(z.number({ error: 'expected a number' }).min(0, { error: 'expected 0 or more' }));
const wholeNumber = number(z.int({ error: 'expected a whole number' }).positive({ error: 'expected 1 or more' }));
export const count: z.ZodType<number, number | string> = z.preprocess((value: number | string, context) => {
  if (typeof value === 'string' && mayBeThousands(value))
    context.addIssue({
      code: 'custom',
      input: value,
      message: 'expected digits alone, since that mark may be for decimals or for thousands',
    });
  return value;
}, wholeNumber);
/** It takes bytes, or text such as 512M or 8GB, in powers of 1024 as Slurm has them. */
export const byteCount: z.ZodType<number, number | string> = orText(size, (text) => {
  const [, digits, unit] = /^(.*?)\s*([KMGT])(?:i?B)?\s*$/i.exec(text) ?? [];
  return unit ? Number(digits) * 1024 ** ('KMGT'.indexOf(unit.toUpperCase()) + 1) : text;
});
export const NO_DURATION = 'expected seconds, or a time such as 90s, 10m or 2h';
/** It takes seconds, or text such as 90s, 10m or 2h. */
export const duration: z.ZodType<number, number | string> = orText(
  z.number({ error: NO_DURATION }).positive({ error: 'expected a number above 0' }),
  (text) => {
    const [, digits = text, unit = 's'] = /^(.*?)\s*([smh])\s*$/.exec(text) ?? [];
    const value = isAmbiguousNumber(digits) ? undefined : numberIn(digits);
    return typeof value === 'number' ? value * 60 ** 'smh'.indexOf(unit) : text;
  },
);
export const flag = orText(z.boolean({ error: 'expected true or false' }), truthIn);
export const commas = (text: string): string[] => text.split(',').map((part) => part.trim());
export const list = (length: number, form: string, item = number()): z.ZodType<number[], ArrayLike<number | string>> =>
  z.preprocess(
    (value: ArrayLike<number | string>) =>
      typeof value === 'string' ? itemsIn(value) : ArrayBuffer.isView(value) ? Array.from(value) : value,
    z.array(item, { error: `expected ${form}` }).length(length, { error: `expected ${length} numbers, as ${form}` }),
  );

/** Splits text such as `a:b` at its last colon into the two keys. */
export function pair(first: string, second: string): (text: string) => unknown {
  return (text) =>
    text.includes(':')
      ? { [first]: text.slice(0, text.lastIndexOf(':')), [second]: text.slice(text.lastIndexOf(':') + 1) }
      : text;
}

/** By default, an edge is sharp if the normals beside it differ by this many degrees. */
export const FEATURE_ANGLE = 30;

export const point = list(3, 'x,y,z');
export const box = list(6, 'x0,y0,z0,x1,y1,z1').refine(
  (bounds) => bounds.length !== 6 || [0, 1, 2].every((axis) => bounds[axis] < bounds[axis + 3]),
  {
    error: 'expected each low bound to be under its high bound',
  },
);
export const sizes = z.preprocess(
  (value: number | string | readonly (number | string)[]) =>
    typeof value === 'number' || (typeof value === 'string' && /^\s*(0,)?[^,;\s]+\s*$/.test(value))
      ? [value, value, value]
      : value,
  list(3, 'hx,hy,hz', size),
);
const numbers = z.custom<ArrayLike<number>>(
  (value) => Array.isArray(value) || (ArrayBuffer.isView(value) && typeof (value as Uint8Array)[0] !== 'bigint'),
  {
    error: 'expected an array of numbers',
  },
);

/** This is a surface held in memory: x, y, z of each point, and three indices a triangle. With no indices, every three points are a triangle. */
export const triangles = z.strictObject({
  name: z.string().optional(),
  positions: numbers,
  indices: numbers.optional(),
});
/** This is a line of a 2D section. Curves that share a name are one patch. */
export const curve = z.strictObject({
  name: z.string().default('wall'),
  curve: z
    .array(
      list(2, 'x,y').transform(([x, y]) => [x, y] as const),
      { error: 'expected a list of points x,y' },
    )
    .min(2, { error: 'expected two or more points x,y' }),
  smooth: flag.default(false),
});
/** This is a file's contents. Its `name` serves as the file's would. */
export const fileBytes = z.preprocess(
  (value: Uint8Array | ArrayBuffer | { readonly name?: string; readonly bytes: Uint8Array | ArrayBuffer }) =>
    value instanceof Uint8Array ? { bytes: value } : value,
  z.strictObject({
    name: z.string().optional(),
    bytes: z.instanceof(Uint8Array, { error: "expected a file's bytes" }),
  }),
);
export const rotation = z.strictObject(
  { axis: z.enum(['x', 'y', 'z'], { error: 'expected x, y or z' }), degrees: number() },
  { error: 'expected AXIS:DEGREES, such as x:180' },
);
export const slice = z.strictObject(
  { axis: rotation.shape.axis, at: number() },
  { error: 'expected AXIS:POSITION, such as x:0.5' },
);
export const refinedBox = z.strictObject(
  { bounds: box, size: sizes, within: z.array(list(4, 'a,b,c,d')).optional() },
  { error: 'expected x0,y0,z0,x1,y1,z1:hx,hy,hz' },
);
export const refinedBand = z.strictObject({ distance: size, size }, { error: 'expected DISTANCE:SIZE' });
export const patchSize = z.strictObject({ patch: z.string(), size }, { error: 'expected PATCH:SIZE' });
export const layerCount = number(
  z
    .int({ error: 'expected a whole number' })
    .min(0, { error: 'expected 0 or more' })
    .max(100, { error: 'expected at most 100' }),
);
export const growth = size.refine((ratio) => ratio >= 1 && ratio <= 3, { error: 'expected a ratio from 1 to 3' });
export const patchLayers = z.strictObject(
  {
    patch: z.string(),
    layers: layerCount.optional(),
    firstLayer: size.optional(),
    lastLayer: size.optional(),
    growth: growth.optional(),
  },
  { error: 'expected PATCH:N, PATCH:N,t or PATCH:N,t,r' },
);

export function patchLayersFromText(text: string): unknown {
  const [layers, firstLayer, ratio, ...rest] = itemsIn(text.slice(text.lastIndexOf(':') + 1));
  if (!text.includes(':') || rest.length > 0) return text;
  return { patch: text.slice(0, text.lastIndexOf(':')), layers, firstLayer, growth: ratio };
}

/** `formats/output-formats.ts` has the writer of each. */
export const FORMAT_NAMES = ['foam', 'vtu', 'arrow', 'su2', 'cgns', 'fluent'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];
export const format = z.enum(FORMAT_NAMES, {
  error: `expected ${FORMAT_NAMES.slice(0, -1).join(', ')} or ${FORMAT_NAMES.at(-1)}`,
});

/** A system itself has the first two keys. */
export const ownSystem = z.strictObject(
  {
    module: z.string({ error: "expected the system's module" }) as z.ZodType<string, string | URL>,
    name: z.string({ error: "expected the system's name" }),
    settings: z.unknown().optional(),
  },
  { error: 'expected a system' },
);

/** Describes a key whose flag may be given several times. */
export const repeatable = (description: string): z.GlobalMeta => ({ description, isRepeatable: true });
