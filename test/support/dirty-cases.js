import fc from 'fast-check';
import { expect } from 'vitest';
import { seededRandom } from '../../dist/kernels/linear/random.js';
import { mesh } from '../../dist/src/index.js';
import { centreOf, divided, doubled, flipped, jittered, punctured, soupOf } from './dirt.js';
import { inspect } from './invariants.js';
import { unionInBox } from './oracle.js';
import { between, optionsOf, randomCase } from './random-cases.js';
import { trianglesOf } from './shapes.js';

const sometimes = (arbitrary) => fc.option(arbitrary, { freq: 2 });

/** A random case, and what is done to its triangles. Lengths are in wall cells. */
export const dirtyCase = fc.record({
  clean: randomCase,
  seed: fc.integer({ min: 1, max: 1e6 }),
  crack: sometimes(fc.constantFrom(1e-9, 1e-3, 0.03, 0.1)),
  isDoubled: fc.boolean(),
  isFlipped: fc.boolean(),
  holes: sometimes(fc.array(between(0.3, 2.5), { minLength: 1, maxLength: 3 })),
  /** How far a second copy of each part is from the first. */
  overlap: sometimes(fc.constantFrom(1e-6, 0.05, 0.4)),
  closeGaps: fc.constantFrom(undefined, undefined, undefined, 3),
  method: fc.constantFrom('project', 'project', 'auto'),
});

function spoilt(shape, { seed, crack, isDoubled, isFlipped, holes, overlap }) {
  const random = seededRandom(seed);
  let triangles = holes ? divided(trianglesOf(shape), 0.7) : trianglesOf(shape);
  for (const radius of holes ?? [])
    if (triangles.length > 0)
      triangles = punctured(triangles, centreOf(triangles[Math.floor(random() * triangles.length)]), radius);
  if (overlap)
    triangles = [
      ...triangles,
      ...triangles.map((corners) => corners.map(([x, y, z]) => [x + overlap, y + overlap / 3, z])),
    ];
  if (isDoubled) triangles = doubled(triangles, seed);
  if (crack) triangles = jittered(triangles, crack, seed);
  return isFlipped ? flipped(triangles, seed) : triangles;
}

/** The least volume over area, in cells, of a solid whose inside is meshed. That of a cube of three cells is 0.5. */
const LEAST_ROOM = 0.5;

export function dirtyOptionsOf(drawn) {
  const { options, shapes, domain } = optionsOf(drawn.clean);
  const [solid, { scale }] = [unionInBox(shapes, domain), drawn.clean];
  const geometry = shapes.map((shape, index) => soupOf(spoilt(shape, drawn), `part${index}`));
  // A punctured solid has no inside, and one a few cells across needs finer cells there.
  const inside = options.inside && !drawn.holes && solid.volume > LEAST_ROOM * solid.area;
  const own = inside
    ? { surfaceSize: scale / 2, minSize: scale / 2 }
    : { closeGaps: drawn.closeGaps && drawn.closeGaps * scale };
  return { options: { ...options, ...own, geometry, inside, method: drawn.method }, shapes, solid, domain };
}

/** The wall may stray by this share of a cell, on average. These solids are only a few cells across. */
const MEAN_WALL_ERROR = 0.3;
/** In cells: a gap this narrow may be sealed. See docs/projection.md. */
const WIDEST_SEALED = 3;

export async function expectValidMesh(drawn) {
  const { options, shapes, solid, domain } = dirtyOptionsOf(drawn);
  fc.pre(solid.volume > 2 && options.geometry.every(({ positions }) => positions.length > 0));
  // The holes may take all that stood above the floor.
  if (options.geometry.every(({ positions }) => positions.every((value, at) => at % 3 < 2 || value < domain[2]))) {
    await expect(mesh(options)).rejects.toMatchObject({ code: 'domain' });
    return;
  }
  const result = await mesh(options);
  const { faults, volume } = inspect(result.mesh);
  expect(faults).toEqual([]);
  expect(result.report.quality.faults).toEqual([]);
  if (drawn.holes || drawn.closeGaps || options.inside) return;
  const whole = (domain[3] - domain[0]) * (domain[4] - domain[1]) * (domain[5] - domain[2]);
  const [taken, error] = [
    whole - volume / drawn.clean.scale ** 3,
    (MEAN_WALL_ERROR + (drawn.overlap ?? 0)) * solid.area,
  ];
  expect(taken).toBeGreaterThan(solid.volume - error);
  // The closing is slow to work out, so it is left until it matters.
  if (taken >= solid.volume + error)
    expect(taken).toBeLessThan(unionInBox(shapes, domain, WIDEST_SEALED).volume + error);
}
