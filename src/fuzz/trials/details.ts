// These trials have something that a mesher could lose and still be valid: an obstacle on a duct's wall, a thin rod, or
// a small patch.
import fc, { type Arbitrary } from 'fast-check';
import {
  between,
  HALF,
  length,
  settings,
  transform,
  weighted,
  type Part,
  type Settings,
  type Solid,
  type Transform,
  type Trial,
} from './generators.js';
import { turned, type Point } from './shapes.js';

/** Returns a part that is placed at `offset` in the frame of a body, and is upright in it. */
function placed(solid: Solid, frame: Transform, offset: Point): Part {
  const { positions } = turned({ name: '', positions: offset, indices: [] }, frame.angles);
  return {
    solid,
    angles: frame.angles,
    offset: positions.map((value, axis) => value + frame.offset[axis] / 2),
    isInsideOut: false,
  };
}

const block = (...size: number[]): Solid => ({ kind: 'block', size });
const clean = (own: Settings, inside: boolean): Settings => ({ ...own, inside, floor: -HALF, closeGaps: null });
/** Returns the area of a regular polygon, and its perimeter, for a radius of 1. */
const polygonArea = (sides: number): number => (sides / 2) * Math.sin((2 * Math.PI) / sides);
const polygonPerimeter = (sides: number): number => 2 * sides * Math.sin(Math.PI / sides);

const HALF_WIDTH = 3;
const HALF_HEIGHT = 2;
/** This is how far an obstacle reaches beyond the wall. */
const overhang = fc.constantFrom(0, 0, 1e-9, 1e-4, 0.02, 0.5);

/** Draws a cylinder across a duct, or a block or a ball in its floor, meshed inside. */
export const obstacleOnWall: Arbitrary<Trial> = fc
  .record({
    frame: transform,
    own: settings,
    kind: fc.constantFrom('cylinder', 'block', 'sphere'),
    size: length(1, 1.5),
    overhang,
  })
  .map(({ frame, own, kind, size, overhang: beyond }) => {
    const obstacle = {
      cylinder: placed({ kind: 'cylinder', size: [size, 2 * (HALF_HEIGHT + beyond), 24] }, frame, [0, 0, 0]),
      block: placed(block(size, size, 1), frame, [0, 0, 1 - HALF_HEIGHT - beyond]),
      sphere: placed({ kind: 'sphere', size: [size + 0.5, 24] }, frame, [0, 0, beyond - HALF_HEIGHT]),
    }[kind];
    const duct = placed(block(HALF_WIDTH, HALF_WIDTH, HALF_HEIGHT), frame, [0, 0, 0]);
    const area = {
      cylinder: size * polygonPerimeter(24) * 2 * HALF_HEIGHT,
      block: 8 * size * (2 - beyond) + 4 * size * size,
      sphere: 2 * Math.PI * (size + 0.5) * (size + 0.5 + beyond),
    }[kind];
    // Flat faces of one cell on a ball of radius r have about 1 / (4 r²) less area than it has.
    const tolerance = 0.1 + (kind === 'sphere' ? 1 / (2 * (size + 0.5)) ** 2 : 0);
    return {
      parts: [duct, { ...obstacle, isObstacle: true }],
      damage: null,
      settings: clean(own, true),
      // A projection may seal the gaps round it, which are only a few cells wide.
      detail: { patch: 'part1', area, tolerance: own.method === 'project' ? Infinity : tolerance },
    };
  });

const ROD_LENGTH = 4;

/** Draws a rod thinner than a cell, which stands on a block. */
export const thinRod: Arbitrary<Trial> = fc
  .record({
    frame: transform,
    own: settings,
    radius: between(0.08, 0.45),
    sides: fc.constantFrom(24, 12, 6, 4),
    aside: between(-0.5, 0.5),
  })
  .map(({ frame, own, radius, sides, aside }) => {
    const rod = placed({ kind: 'cylinder', size: [radius, ROD_LENGTH + 0.5, sides] }, frame, [
      aside,
      aside / 2,
      ROD_LENGTH / 2 - 0.75,
    ]);
    const area = radius * polygonPerimeter(sides) * ROD_LENGTH + radius * radius * polygonArea(sides);
    return {
      parts: [placed(block(1.5, 1.5, 1), frame, [0, 0, -1.5]), rod],
      damage: null,
      settings: clean(own, false),
      // A projection makes a rod no thinner than it can.
      detail: { patch: 'part1', area, tolerance: own.method === 'project' ? Infinity : 0.2 },
    };
  });

/** Draws a round patch of a few cells in a flat wall, meshed inside or outside. */
export const smallPatch: Arbitrary<Trial> = fc
  .record({
    frame: transform,
    own: settings,
    radius: between(0.4, 1.8),
    sides: weighted([3, fc.constant(24)], [1, fc.constantFrom(4, 8, 48)]),
    aside: between(-0.5, 0.5),
  })
  .map(({ frame, own, radius, sides, aside }) => ({
    parts: [
      { ...placed(block(HALF_WIDTH, HALF_WIDTH, HALF_HEIGHT), frame, [0, 0, 0]), vent: { radius, sides, aside } },
    ],
    damage: null,
    settings: clean(own, own.inside),
    // A projection's cells are no smaller than its layers are tall.
    detail: {
      patch: 'vent',
      area: radius * radius * polygonArea(sides),
      tolerance: own.method === 'project' && own.layers ? Infinity : 0.02,
    },
  }));
