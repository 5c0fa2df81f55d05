import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { InputError } from '../errors.js';

// Every value also has the text form that its flag takes, so flags, case files and the library share this schema.

const fromText = (value: unknown): unknown =>
  typeof value === 'string' && value.trim() !== '' && !Number.isNaN(Number(value)) ? Number(value) : value;

/** The schema, or text that `parse` turns into it. */
function orText<Schema extends z.ZodType>(
  schema: Schema,
  parse: (text: string) => unknown,
): z.ZodType<z.output<Schema>, z.input<Schema> | string> {
  return z.preprocess((value: z.input<Schema> | string) => (typeof value === 'string' ? parse(value) : value), schema);
}

/** One item or a list of them. */
function many<Schema extends z.ZodType>(
  item: Schema,
): z.ZodType<z.output<Schema>[], z.input<Schema> | readonly z.input<Schema>[]> {
  return z.preprocess(
    (value: z.input<Schema> | readonly z.input<Schema>[]) => (Array.isArray(value) ? value : [value]),
    z.array(item),
  );
}

const number = (schema = z.number({ error: 'expected a number' })): z.ZodType<number, number | string> =>
  orText(schema, fromText);
const size = number(z.number({ error: 'expected a number' }).positive({ error: 'expected a number above 0' }));
const atLeastZero = number(z.number({ error: 'expected a number' }).min(0, { error: 'expected 0 or more' }));
const count = number(z.int({ error: 'expected a whole number' }).positive({ error: 'expected 1 or more' }));
const flag = z.boolean({ error: 'expected true or false' });
const commas = (text: string): string[] => text.split(',').map((part) => part.trim());
const list = (
  length: number,
  form: string,
  item = number(),
): z.ZodType<number[], readonly (number | string)[] | string> =>
  orText(
    z.array(item, { error: `expected ${form}` }).length(length, { error: `expected ${length} numbers, as ${form}` }),
    commas,
  );

/** Text such as `a:b`, split at its last colon into the two keys. */
function pair(first: string, second: string): (text: string) => unknown {
  return (text) =>
    text.includes(':')
      ? { [first]: text.slice(0, text.lastIndexOf(':')), [second]: text.slice(text.lastIndexOf(':') + 1) }
      : text;
}

const point = list(3, 'x,y,z');
const box = list(6, 'x0,y0,z0,x1,y1,z1').refine(
  (bounds) => bounds.length !== 6 || [0, 1, 2].every((axis) => bounds[axis] < bounds[axis + 3]),
  {
    error: 'expected each low bound to be under its high bound',
  },
);
const sizes = z.preprocess(
  (value: number | string | readonly (number | string)[]) =>
    typeof fromText(value) === 'number' ? [value, value, value] : value,
  list(3, 'hx,hy,hz', size),
);
const numbers = z.custom<ArrayLike<number>>((value) => Array.isArray(value) || ArrayBuffer.isView(value), {
  error: 'expected an array of numbers',
});

/** A surface held in memory: x, y, z of each point, and three indices a triangle. With no indices, every three points are a triangle. */
const triangles = z.strictObject({ name: z.string().optional(), positions: numbers, indices: numbers.optional() });
const rotation = z.strictObject(
  { axis: z.enum(['x', 'y', 'z'], { error: 'expected x, y or z' }), degrees: number() },
  { error: 'expected AXIS:DEGREES, such as x:180' },
);
const refinedBox = z.strictObject({ box, size: sizes }, { error: 'expected x0,y0,z0,x1,y1,z1:hx,hy,hz' });
const refinedBand = z.strictObject({ distance: size, size }, { error: 'expected DISTANCE:SIZE' });
const patchSize = z.strictObject({ patch: z.string(), size }, { error: 'expected PATCH:SIZE' });
const layerCount = number(
  z
    .int({ error: 'expected a whole number' })
    .min(0, { error: 'expected 0 or more' })
    .max(100, { error: 'expected at most 100' }),
);
const growth = size.refine((ratio) => ratio >= 1 && ratio <= 3, { error: 'expected a ratio from 1 to 3' });
const patchLayers = z.strictObject(
  { patch: z.string(), layers: layerCount.optional(), firstLayer: size.optional(), growth: growth.optional() },
  { error: 'expected PATCH:N, PATCH:N,t or PATCH:N,t,r' },
);

function patchLayersFromText(text: string): unknown {
  const [layers, firstLayer, ratio, ...rest] = commas(text.slice(text.lastIndexOf(':') + 1));
  if (!text.includes(':') || rest.length > 0) return text;
  return { patch: text.slice(0, text.lastIndexOf(':')), layers, firstLayer, growth: ratio };
}

const format = z.enum(['foam', 'vtu'], { error: 'expected foam or vtu' });

export const meshCase = z.strictObject(
  {
    geometry: many(z.union([z.string(), triangles], { error: 'expected a surface file' })).refine(
      (files) => files.length > 0,
      { error: 'expected a surface file' },
    ),
    output: z
      .string({ error: 'expected a folder' })
      .min(1, { error: 'expected a folder' })
      .optional()
      .describe('the folder to write'),
    method: z.enum(['auto', 'cut'], { error: 'expected auto or cut' }).default('auto').describe('auto or cut'),
    domain: box.optional().describe('x0,y0,z0,x1,y1,z1: the box to mesh'),
    keep: point.optional().describe('x,y,z: a point in the fluid'),
    inside: flag.default(false).describe('mesh the inside of the surface'),
    maxSize: size.optional().describe('the largest cell size'),
    surfaceSize: size.optional().describe('the cell size at the wall'),
    minSize: size.optional().describe('the size down to which curvature, features and gaps refine'),
    patchSize: many(orText(patchSize, pair('patch', 'size')))
      .default([])
      .describe('PATCH:h: the surface size of one patch (repeatable)'),
    refineBox: many(orText(refinedBox, pair('box', 'size')))
      .default([])
      .describe('x0,y0,z0,x1,y1,z1:hx,hy,hz: cell sizes in a box (repeatable)'),
    refineDistance: many(orText(refinedBand, pair('distance', 'size')))
      .default([])
      .describe('d:h: the cell size within d of the wall (repeatable)'),
    bufferCells: atLeastZero.default(2).describe('cells of each size around the wall before the next size (2)'),
    curvature: atLeastZero
      .default(0.1)
      .describe('the largest share of the radius of curvature in a cell; 0 for off (0.1)'),
    gapCells: atLeastZero.default(3).describe('cells wanted across a gap; 0 for off (3)'),
    featureAngle: size
      .refine((angle) => angle < 180, { error: 'expected under 180 degrees' })
      .default(30)
      .describe('degrees between normals that make an edge sharp (30)'),
    layers: layerCount.default(0).describe('layers of prisms on the walls (0)'),
    firstLayer: size.optional().describe('the thickness of the layer on the wall'),
    growth: growth.default(1.2).describe("each layer's thickness over the last's (1.2)"),
    layersOn: orText(z.array(z.string(), { error: 'expected patch names' }), commas)
      .optional()
      .describe('PATCH,...: the patches that get layers (all walls)'),
    patchLayers: many(orText(patchLayers, patchLayersFromText))
      .default([])
      .describe('PATCH:N,t,r: layers, first thickness and growth of one patch (repeatable)'),
    yPlus: size.optional().describe('sets the first layer from this y+, with --speed and --nu'),
    speed: size.optional().describe('the flow speed, for --y-plus'),
    length: size.optional().describe("the length in the Reynolds number, for --y-plus (the body's)"),
    nu: size.optional().describe('the kinematic viscosity, for --y-plus'),
    scale: size.default(1).describe('multiplies the geometry, first'),
    rotate: many(orText(rotation, pair('axis', 'degrees')))
      .default([])
      .describe('AXIS:DEGREES: turns the geometry about the origin, second (repeatable)'),
    translate: point.default([0, 0, 0]).describe('x,y,z: moves the geometry, last'),
    format: orText(z.array(format).min(1), commas).default(['foam']).describe('foam, vtu or foam,vtu (foam)'),
    ascii: flag.default(false).describe('write the polyMesh as text'),
    maxCells: count.optional().describe('refuse a mesh larger than this'),
    threads: count
      .refine((threads) => threads <= 1024, { error: 'expected at most 1024' })
      .optional()
      .describe('threads to use (all cores)'),
    force: flag.default(false).describe("replace hexcut's own files in an existing folder"),
  },
  { error: 'expected keys and values' },
);

/** What `mesh()` takes, and what a case file holds. */
export type MeshOptions = z.input<typeof meshCase>;
export type MeshCase = z.output<typeof meshCase>;

export const flagName = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

const KNOWN_KEYS = [meshCase, triangles, rotation, refinedBox, refinedBand, patchSize, patchLayers].map(({ shape }) =>
  Object.keys(shape),
);

/** "Did you mean", or the choices when none is near. */
export function suggest(word: string, choices: readonly string[]): string {
  const nearest = closest(word, choices);
  return distance(word, nearest) <= Math.max(2, word.length / 2)
    ? `Did you mean "${nearest}"?`
    : `Use one of: ${choices.join(', ')}.`;
}

/** `source` names the file and line that a key came from, if it came from one. */
export function parseCase(
  options: unknown,
  source?: (path: readonly PropertyKey[]) => { file?: string; line?: number },
): MeshCase {
  const parsed = meshCase.safeParse(options, { reportInput: true });
  if (parsed.success && parsed.data.keep && parsed.data.inside) {
    throw new InputError('option', 'keep and inside both say where the fluid is', { remedy: 'Give only one of them.' });
  }
  if (parsed.success) return parsed.data;
  const issue = parsed.error.issues.find(({ code }) => code === 'unrecognized_keys') ?? parsed.error.issues[0];
  if (issue.code === 'unrecognized_keys') {
    const path = [...issue.path, issue.keys[0]];
    const remedy = suggest(
      issue.keys[0],
      issue.path.length === 0 ? KNOWN_KEYS[0] : [...new Set(KNOWN_KEYS.slice(1).flat())],
    );
    throw new InputError('unknown-key', `unknown key "${path.join('.')}"`, { remedy, ...source?.(path) });
  }
  const key = String(issue.path[0] ?? 'the case');
  const found =
    issue.input === undefined
      ? 'nothing'
      : typeof issue.input === 'number'
        ? String(issue.input)
        : JSON.stringify(issue.input).slice(0, 80);
  const remedy =
    issue.path.length === 0 || key === 'geometry' ? 'See "hexcut mesh --help".' : `Correct ${key} (${flagName(key)}).`;
  throw new InputError('option', `${key}: ${issue.message}, found ${found}`, { remedy, ...source?.(issue.path) });
}
