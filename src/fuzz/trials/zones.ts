// These arbitraries draw trials with zones, regions and periodic sides.
import fc, { type Arbitrary } from 'fast-check';
import {
  HALF,
  length,
  part,
  settings,
  solid,
  solidOf,
  transform,
  triple,
  weighted,
  type Part,
  type Settings,
  type Trial,
} from './generators.js';
import { turned } from './shapes.js';

/** The fluid is outside the parts, and the floor is clear of them unless `floor` is given. */
const outside = (fixed: Partial<Settings> = {}): Arbitrary<Settings> =>
  settings.map((drawn) => ({ ...drawn, inside: false, closeGaps: null, ...fixed }));

const within = (reach: number): Arbitrary<Part> =>
  fc.tuple(part, triple(length(-reach, reach))).map(([drawn, offset]) => ({ ...drawn, offset }));

/** Draws cell zones that may cross a wall, each other and the domain's sides. A lone one may have a face zone. */
export const zonedBody: Arbitrary<Trial> = fc
  .record({
    parts: fc.tuple(part),
    solids: fc.array(within(4), { minLength: 1, maxLength: 2 }),
    faces: fc.constantFrom(null, 'internal' as const, 'sliding' as const, 'baffle' as const),
    settings: outside(),
  })
  .map(({ solids, faces, ...rest }) => ({ ...rest, damage: null, zones: { solids, faces } }));

const block = solidOf('block', length(1, 3), length(1, 3), length(0.5, 1));

/** Blocks stand on one another, and are turned together. */
const stackedBlocks: Arbitrary<Part[]> = fc
  .tuple(fc.array(block, { minLength: 2, maxLength: 3 }), transform)
  .map(([blocks, { angles, offset }]) =>
    blocks.map((each, index) => {
      const below = blocks.slice(0, index).reduce((height, { size }) => height + 2 * size[2], -2);
      const { positions } = turned({ name: '', positions: [0, 0, below + each.size[2]], indices: [] }, angles);
      return { solid: each, angles, offset: positions.map((value, axis) => value + offset[axis]), isInsideOut: false };
    }),
  );

/** Draws solids that are each a region, in a region of fluid. */
export const solidRegions: Arbitrary<Trial> = fc.record({
  parts: weighted<Part[]>(
    [1, fc.tuple(part).filter(([drawn]) => drawn.solid.kind !== 'torus' && drawn.solid.size[2] >= 1)],
    [1, stackedBlocks],
  ),
  damage: fc.constant(null),
  settings: outside({ floor: -HALF, method: 'auto' }),
  areRegions: fc.constant(true),
});

/** Draws solids that cross the sides of a periodic domain, or come close to them. */
export const periodicSolids: Arbitrary<Trial> = fc.record({
  parts: fc.array(
    fc.tuple(within(HALF), solid).map(([drawn, own]) => ({ ...drawn, solid: own })),
    { minLength: 1, maxLength: 2 },
  ),
  damage: fc.constant(null),
  settings: outside({ floor: -HALF, method: 'auto' }),
  periodic: fc.subarray([0, 1, 2], { minLength: 1 }),
});

export const zoned: Arbitrary<Trial> = weighted([2, zonedBody], [1, solidRegions], [2, periodicSolids]);
