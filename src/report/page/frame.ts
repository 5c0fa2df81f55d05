// This file chooses the page's first view, and the lattice to which its coordinates are rounded.
import { sum } from '../../../kernels/basic/lists.js';
import { AXES, byAxis, distance, scale, subtract, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxHolds, boxSize, widenedBox, type Box } from '../../../kernels/geometry/box.js';
import { findBodyOnGround, UP_AXES, type Facets } from '../../../kernels/geometry/ground.js';
import { boundFaces, type Lattice } from '../../../systems/post/picture/boundary.js';
import type { Reader } from '../../../systems/system.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';

/** This is what is looked at first, and how finely positions are stored. */
export interface Frame extends Lattice {
  readonly bounds: Float64Array;
  readonly focus: Float64Array;
  /** This is the mean length of a wall's edge. */
  readonly edge: number;
  readonly isInternal: boolean;
  /** If there is a ground, this axis points up from it. */
  readonly upAxis?: number;
}

export interface Cut {
  readonly axis: number;
  readonly height: number;
}

const SAMPLES = 2000;
/** The lattice has this many steps to an edge of the wall. */
const EDGE_STEPS = 512;
/** It has at least this many across the thinnest cell. */
const THINNEST_STEPS = 16;
/** There are at most this many steps across everything, since differences must fit 31 bits. */
const MAX_STEPS = 2 ** 30;

export const onLattice = ({ origin, step }: Lattice, position: Vector): Vector =>
  scale(subtract(position, origin), 1 / step);
export const boxOnLattice = (lattice: Lattice, box: Box): number[] =>
  [0, 1].flatMap((corner) => onLattice(lattice, vectorAt(box, corner)));

export const latticeFor = (bounds: Box, focus: Box, wanted: number): Lattice => ({
  origin: boxCentre(focus),
  step: Math.max(wanted, Math.max(...boxSize(bounds)) / MAX_STEPS) || 1,
});

/** Returns the first edges of a sample of the wall's faces. */
function sampleEdges({ points, faceOffsets, facePoints, neighbour }: PolyMesh, isWall: Uint8Array): Vector[][] {
  const stride = Math.ceil(isWall.reduce((count, flag) => count + flag, 0) / SAMPLES);
  const edges: Vector[][] = [];
  for (let row = 0, seen = 0; row < isWall.length; row++) {
    if (!isWall[row] || seen++ % stride !== 0) continue;
    const [start, end] = faceOffsets.subarray(neighbour.length + row);
    edges.push([start, end - 1].map((at) => vectorAt(points, facePoints[at])));
  }
  return edges;
}

/** The faces' bounds are found once, since the search for a ground goes through them several times. */
function wallFacets(world: Reader, { neighbour, patches }: PolyMesh, isWall: Uint8Array): Facets {
  const bounds = patches.map(({ startFace, faces }) =>
    isWall[startFace - neighbour.length] ? boundFaces(world, startFace, startFace + faces) : new Float64Array(0),
  );
  const box = new Float64Array(6);
  return (visit) =>
    bounds.forEach((boxes, patch) => {
      for (let at = 0; at < boxes.length; at += 6) {
        for (let side = 0; side < 6; side++) box[side] = boxes[at + side];
        visit(box, patch);
      }
    });
}

/** Returns the walls; but where they are mostly a coarse tunnel, the part that has most of their faces. */
function focusOn(walls: Float64Array, samples: readonly Vector[]): Float64Array {
  if (samples.length === 0) return walls;
  const sorted = AXES.map((axis) => samples.map((sample) => sample[axis]).toSorted((a, b) => a - b));
  const [low, high] = [0.1, 0.9].map((share) => byAxis((axis) => sorted[axis][Math.floor(share * samples.length)]));
  if (4 * distance(low, high) > Math.hypot(...boxSize(walls)) || distance(low, high) === 0) return walls;
  return widenedBox(Float64Array.of(...low, ...high), 0.3).map((bound, side) =>
    (side < 3 ? Math.max : Math.min)(bound, walls[side]),
  );
}

export function frameOf(
  world: Reader,
  mesh: PolyMesh,
  isWall: Uint8Array,
  { all, walls }: Record<'all' | 'walls', Float64Array>,
  maxAspectRatio: number,
): Frame {
  const edges = sampleEdges(mesh, isWall);
  const edge = sum(edges.map(([from, to]) => distance(from, to))) / edges.length;
  const isReached = [...walls].map((bound, side) => Math.abs(bound - all[side]) <= edge);
  const sidesReached = isReached.filter(Boolean).length;
  // Walls that reach all six sides are a duct's, and a 2D mesh is seen face on whatever is in it.
  const mayHaveGround = sidesReached < 6 && !mesh.patches.some(({ type, faces }) => type === 'empty' && faces > 0);
  const body = mayHaveGround ? findBodyOnGround(wallFacets(world, mesh, isWall), all) : undefined;
  const openAbove = mayHaveGround && sidesReached === 5 ? UP_AXES.find((axis) => !isReached[axis + 3]) : undefined;
  const upAxis = body?.upAxis ?? openAbove;
  const shown = body?.bounds ?? walls;
  const focus = focusOn(
    shown,
    edges.flat().filter((point) => boxHolds(shown, point)),
  );
  const steps = Math.max(EDGE_STEPS, THINNEST_STEPS * Math.min(1e5, maxAspectRatio || 1));
  return {
    ...latticeFor(all, focus, edge / steps),
    bounds: all,
    focus,
    edge,
    isInternal: sidesReached >= 4 && upAxis === undefined,
    upAxis,
  };
}

/** A plane that is on grid planes, or on the domain's side, is moved into the cells by this share of an edge. */
const NUDGE = 0.00137;

export function nudged({ bounds, edge }: Frame, { axis, height }: Cut): Cut {
  const nudge = NUDGE * Math.min(edge, boxSize(bounds)[axis]);
  return { axis, height: Math.max(bounds[axis] + nudge, Math.min(bounds[axis + 3] - nudge, height + nudge)) };
}
