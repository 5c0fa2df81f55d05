import fc from 'fast-check';
import { expect } from 'vitest';
import { mesh } from '../../dist/src/index.js';
import { inspect, worstSizeRatio } from './invariants.js';
import { hasNestedPart, unionInBox } from './oracle.js';
import { box, cone, cylinder, insideOut, moved, prism, sphere, torus, turned } from './shapes.js';

// Lengths are in wall cells, and grid planes are at whole numbers. Most draws land on or just off a plane.
const HALF = 6;
export const between = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((step) => low + ((high - low) * step) / 1e6);
const nudge = fc.constantFrom(0, 0, 0, 0, 1e-15, -1e-15, 1e-12, -1e-12, 1e-8, -1e-8, 1e-5, -1e-3, 0.02);
const onGrid = (low, high) =>
  fc
    .tuple(fc.integer({ min: Math.ceil(2 * low), max: Math.floor(2 * high) }), nudge)
    .map(([halves, off]) => halves / 2 + off);
const length = (low, high) =>
  fc.oneof({ arbitrary: onGrid(low, high), weight: 2 }, { arbitrary: between(low, high), weight: 1 });
const angle = fc.oneof(fc.constant(0), fc.constantFrom(0, 90, 45, 30, 1e-9, 1e-4, 1), between(0, 360));
const triple = (item) => fc.tuple(item, item, item);

const block = ([x, y, z]) => box([-x, -y, -z], [x, y, z]);
const shape = fc.oneof(
  { weight: 4, arbitrary: triple(length(1, 3)).map(block) },
  { weight: 1, arbitrary: fc.tuple(length(1.5, 3), length(1.5, 3), fc.constantFrom(1 / 12, 0.25)).map(block) },
  {
    weight: 1,
    arbitrary: fc.tuple(length(2, 3), length(0.5, 2), length(1, 3)).map(([x, y, z]) =>
      prism(
        [
          [x, 0],
          [-x, y],
          [-x, -y],
        ],
        -z,
        z,
      ),
    ),
  },
  {
    weight: 1,
    arbitrary: fc.tuple(length(1.5, 3), length(2, 6), fc.constantFrom(3, 4, 6, 24)).map((size) => cylinder(...size)),
  },
  {
    weight: 1,
    arbitrary: fc.tuple(length(2, 3), length(3, 6), fc.constantFrom(3, 4, 24)).map((size) => cone(...size)),
  },
  { weight: 1, arbitrary: fc.tuple(length(2, 3.5), fc.constantFrom(4, 8, 24)).map((size) => sphere(...size)) },
  { weight: 1, arbitrary: length(1, 1.5).map((minor) => torus(3, minor, 32)) },
);

const part = fc.record({ shape, angles: triple(angle), offset: triple(length(-1, 1)), isInsideOut: fc.boolean() });
const refineBox = fc.record({
  low: triple(length(-HALF, 2)),
  extent: triple(length(0.5, 4)),
  size: triple(fc.constantFrom(4, 1, 1, 0.5, 0.25)),
});

export const randomCase = fc.record({
  parts: fc.oneof(
    { weight: 3, arbitrary: fc.tuple(part) },
    { weight: 1, arbitrary: fc.array(part, { minLength: 2, maxLength: 3 }) },
  ),
  inside: fc.constantFrom(false, false, true),
  /** The domain's floor: clear of the parts, or through them. */
  floor: fc.constantFrom(-HALF, -HALF, -HALF, -2, 0),
  maxSize: fc.constantFrom(1, 2),
  minSize: fc.constantFrom(1, 1, 1, 1, 1, 0.5),
  boxes: fc.oneof(
    { weight: 2, arbitrary: fc.constant([]) },
    { weight: 1, arbitrary: fc.array(refineBox, { minLength: 1, maxLength: 2 }) },
  ),
  /** Half the cases have layers, on every part or on the first alone. */
  layers: fc.option(
    fc.record({
      count: fc.integer({ min: 1, max: 6 }),
      first: fc.constantFrom(0.005, 0.02, 0.05, 0.1, 0.25),
      growth: fc.constantFrom(1, 1.2, 1.4),
      isOnAll: fc.constantFrom(true, true, false),
    }),
    { freq: 2 },
  ),
  scale: fc.constantFrom(1, 1, 2 ** -10, 0.1, 1e-5, 1e3),
  far: fc.constantFrom(0, 0, 0, 1e4),
});

/** The options for a drawn case, and its placed shapes. */
export function optionsOf({ parts, inside, floor, maxSize, minSize, boxes, layers, scale, far }) {
  const shapes = parts.map(({ shape: solid, angles, offset }) => moved(turned(solid, angles), offset));
  const domain = [-HALF, -HALF, floor, HALF, HALF, HALF];
  const placed = (bounds) => bounds.map((bound) => (bound + far) * scale);
  const options = {
    geometry: shapes.map((solid, index) => ({
      ...(parts[index].isInsideOut ? insideOut(solid) : solid),
      name: `part${index}`,
    })),
    inside,
    scale,
    translate: placed([0, 0, 0]),
    domain: placed(domain),
    maxSize: maxSize * scale,
    surfaceSize: scale,
    minSize: minSize * scale,
    refineBox: boxes.map(({ low, extent, size }) => ({
      box: placed([...low, ...low.map((bound, axis) => bound + extent[axis])]),
      size: size.map((side) => side * scale),
    })),
    ...(layers && {
      layers: layers.count,
      firstLayer: layers.first * scale,
      growth: layers.growth,
      layersOn: layers.isOnAll ? undefined : ['part0'],
    }),
    threads: 1,
  };
  return { options, shapes, domain };
}

/** The wall may stray by this share of a cell, on average. Flat faces across a radius of one cell stray by about 0.1. */
const MEAN_WALL_ERROR = 0.1;

export async function expectSoundMesh(drawn) {
  const { options, shapes, domain } = optionsOf(drawn);
  const solid = unionInBox(shapes, domain);
  // A case whose parts lie all but wholly below the floor has nothing to mesh.
  fc.pre(solid.volume > 2);
  // Meshed inside, a part that is mostly within another may count as an obstacle, which the oracle does not model.
  fc.pre(!drawn.inside || !hasNestedPart(shapes));
  const result = await mesh(options);
  const { faults, volume } = inspect(result.mesh);
  expect(faults).toEqual([]);
  expect(result.report.quality.faults).toEqual([]);
  // Layers displace the boxes that this measures.
  if (!drawn.layers) expect(worstSizeRatio(result.mesh)).toBeLessThan(2 + 1e-6);
  const fluid = drawn.inside ? solid.volume : (2 * HALF) ** 2 * (HALF - drawn.floor) - solid.volume;
  expect(Math.abs(volume / drawn.scale ** 3 - fluid)).toBeLessThan(MEAN_WALL_ERROR * solid.area);
}
