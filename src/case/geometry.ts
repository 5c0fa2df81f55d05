// These are the schemas of geometry that is not a plain file: named sections, block faces, analytic shapes and
// features.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import * as z from 'zod';
import { distance, length, vectorAt } from '../../kernels/basic/vector.js';
import { atLeastZero, box, count, list, orText, point, size } from './values.js';

export const NACA_NAME = /^naca[ _-]?(\d+)(?:[ _-](sharp))?$/i;

export const isSectionName = (name: string): boolean => NACA_NAME.test(name) || /^joukowski$/i.test(name);

/** Returns a file's path from the root, so that it holds in any folder. A section's name stays, unless a file has it. */
export const absolutePath = (path: string): string => (isSectionName(path) && !existsSync(path) ? path : resolve(path));

export const BLOCK_SIDES = ['iMin', 'iMax', 'jMin', 'jMax', 'kMin', 'kMax'] as const;
const FORM = 'expected [BLOCK:]FACE[:a-b:c-d], where FACE is iMin to kMax, or all';

function fromText(text: string): unknown {
  const [, block, side, ...range] = /^(?:(\d+):)?([a-z]+)(?::(\d+)-(\d+):(\d+)-(\d+))?$/i.exec(text.trim()) ?? [];
  const face = [...BLOCK_SIDES, 'all'].find((name) => name.toLowerCase() === side?.toLowerCase());
  return face ? { block, face, range: range[0] === undefined ? undefined : range } : text;
}

/** This names a face of one block or of every block. `range` is the first and last point along each of its two indices, from 1. */
const blockFace = z.strictObject(
  {
    block: count.optional(),
    face: z.enum([...BLOCK_SIDES, 'all'], { error: FORM }),
    range: list(4, 'a,b,c,d', count).optional(),
  },
  { error: FORM },
);

export const blockFaces = orText(z.array(orText(blockFace, fromText), { error: FORM }), (text) => text.split(','));
export type BlockFace = z.output<typeof blockFace>;

const vector = point.transform((parts) => vectorAt(parts, 0));
const hasLength = ({ from, to }: Record<'from' | 'to', ArrayLike<number>>): boolean =>
  distance(vectorAt(from, 0), vectorAt(to, 0)) !== 0;

const LINES = {
  point: { type: z.literal('point'), at: vector },
  segment: { type: z.literal('segment'), from: vector, to: vector },
  polyline: {
    type: z.literal('polyline'),
    points: z
      .array(vector, { error: 'expected a list of points' })
      .min(1, { error: 'expected one or more points x,y,z' }),
  },
};
const SURFACES = {
  plane: {
    type: z.literal('plane'),
    point: vector,
    normal: vector.refine((normal) => length(normal) > 0, { error: 'expected a direction' }),
  },
  box: { type: z.literal('box'), bounds: box },
  sphere: { type: z.literal('sphere'), centre: vector, radius: size },
  cylinder: { type: z.literal('cylinder'), from: vector, to: vector, radius: size },
  module: {
    type: z.literal('module'),
    module: z.union([z.string(), z.instanceof(URL).transform(String)], { error: 'expected a path or a file URL' }),
    export: z.string().default('default'),
    parameters: z.unknown().optional(),
  },
};

export const ENTITY_KEYS = [LINES, SURFACES].flatMap((kinds) =>
  Object.values(kinds).flatMap((keys: object) => Object.keys(keys)),
);
const TYPES = `expected a type: ${Object.keys({ ...LINES, ...SURFACES }).join(', ')}`;

const withKeys = <More extends z.ZodRawShape>(more: More) =>
  z.discriminatedUnion(
    'type',
    [
      z.strictObject({ ...LINES.point, ...more }),
      z.strictObject({ ...LINES.segment, ...more }),
      z.strictObject({ ...LINES.polyline, ...more }),
      z.strictObject({ ...SURFACES.plane, ...more }),
      z.strictObject({ ...SURFACES.box, ...more }),
      z.strictObject({ ...SURFACES.sphere, ...more }),
      z.strictObject({ ...SURFACES.cylinder, ...more }),
      z.strictObject({ ...SURFACES.module, ...more }),
    ],
    { error: TYPES },
  );

const hasAxis = (entity: { type: string }): boolean => entity.type !== 'cylinder' || hasLength(entity as never);
const AXIS = { error: "expected the cylinder's ends to differ" };

export const wallEntity = withKeys({ name: z.string().optional() }).refine(hasAxis, AXIS);
export type WallEntity = z.output<typeof wallEntity>;

const lineFromText = (parts: string[]): object => ({ type: 'polyline', points: parts });

/** Its text form is the points, then the distance and the size, all parted by colons. */
export const refinedSource = orText(
  withKeys({ distance: atLeastZero.default(0), size }).refine(hasAxis, AXIS),
  (text) => {
    const parts = text.split(':');
    return { ...lineFromText(parts.slice(0, -2)), distance: parts.at(-2), size: parts.at(-1) };
  },
);

export const feature = orText(
  z.discriminatedUnion(
    'type',
    [z.strictObject(LINES.point), z.strictObject(LINES.segment), z.strictObject(LINES.polyline)],
    {
      error: 'expected a type: point, segment, polyline',
    },
  ),
  (text) => lineFromText(text.split(':')),
);
