// These are the values of the options that refine by levels: in regions, at bends and from a background mesh.
import * as z from 'zod';
import { wallEntity } from './geometry.js';
import { pattern } from './patches.js';
import { atLeastZero, box, list, many, number, orText, pair, size, triangles } from './values.js';

const SIDES = ['inside', 'outside'] as const;
const halvings = number(z.int({ error: 'expected a whole number' }).min(0).max(20));

/** Splits `FILE:WHERE:SIZE`, in which WHERE is a side or a distance. Only the file can hold a colon. */
function regionFromText(text: string): unknown {
  const [, geometry, where, cell] = /^(.+):([^:]+):([^:]+)$/.exec(text) ?? [];
  if (geometry === undefined) return text;
  return { geometry, size: cell, ...(SIDES.some((side) => side === where) ? { side: where } : { distance: where }) };
}

export const refinedRegion = orText(
  z
    .strictObject(
      {
        geometry: many(
          z.union([z.string(), triangles, wallEntity], { error: 'expected a file, triangles or a shape' }),
        ),
        side: z.enum(SIDES, { error: 'expected inside or outside' }).optional(),
        distance: atLeastZero.default(0),
        size: size.optional(),
        halve: list(3, 'nx,ny,nz', halvings)
          .refine((counts) => counts.includes(0), { error: 'expected one axis that is not halved' })
          .optional(),
        ofSizes: list(2, 'least,most', atLeastZero).optional(),
      },
      { error: 'expected FILE:inside:SIZE, FILE:outside:SIZE or FILE:DISTANCE:SIZE' },
    )
    .refine((region) => (region.size === undefined) !== (region.halve === undefined), {
      error: 'expected either size or halve',
    }),
  regionFromText,
);

export const refinedBends = orText(
  z.strictObject(
    {
      patch: pattern,
      size,
      angle: atLeastZero.refine((angle) => angle < 180, { error: 'expected under 180 degrees' }),
    },
    { error: 'expected PATCH:DEGREES:SIZE' },
  ),
  (text) => {
    const [, patch, angle, cell] = /^(.+):([^:]+):([^:]+)$/.exec(text) ?? [];
    return patch === undefined ? text : { patch, angle, size: cell };
  },
);

export const limitedBox = orText(
  z.strictObject({ bounds: box, size }, { error: 'expected x0,y0,z0,x1,y1,z1:SIZE' }),
  pair('bounds', 'size'),
);
