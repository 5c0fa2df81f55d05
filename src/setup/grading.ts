// This file grades the cells away from the walls, which for a section's flow is more than one buffer. It also makes the
// coarse meshes that such a flow starts on.
import type { Sizing } from '../../systems/mesh/refine/sizing.js';
import type { AskedStack } from './layers.js';
import type { MeshRequest } from './request.js';
import type { Sizes } from './sizes.js';

/** A mesh to start on must be at least this many times as coarse as the true one. It has no layers, which makes it coarser still. */
const START_RATIO = { plain: 2.5, layered: 1.2 };
/** Its curved parts are refined to this share of its wall's cells. */
const START_MIN_SHARE = 1 / 4;
/** The far buffer narrows where the cells are over this share of the body. */
const TAPER_SHARE = 1 / 4;

export interface Grading extends Pick<Sizing, 'bufferCells' | 'farBuffer'> {
  readonly stacks: AskedStack[];
  /** This is the size of the wall's cells in a mesh to start on, and 0 in the true one. */
  readonly startSize: number;
  readonly minSize: number;
}

export function gradingOf(
  { bufferCells, farBufferCells, hasBoundaryLayers, startCells = Infinity }: MeshRequest,
  { surfaceSize, minSize }: Sizes,
  stacks: AskedStack[],
  wallLength: number,
  bodyLength: number,
): Grading {
  if (farBufferCells === undefined) return { stacks, startSize: 0, minSize, bufferCells };
  const isLayered = stacks.some(({ spec }) => spec.layers > 0);
  const startSize = wallLength / startCells;
  const taperSize = hasBoundaryLayers ? TAPER_SHARE * bodyLength : undefined;
  const farBuffer = { cells: farBufferCells, wallSize: surfaceSize, taperSize };
  if (startSize <= START_RATIO[isLayered ? 'layered' : 'plain'] * surfaceSize)
    return { stacks, startSize: 0, minSize, bufferCells, farBuffer };
  const start = { stacks: stacks.map((stack) => ({ ...stack, spec: { ...stack.spec, layers: 0 } })), startSize };
  // A turbulent start has mainly to grow the boundary layers, so it goes without the far buffer and the finest cells.
  return hasBoundaryLayers
    ? { ...start, bufferCells, minSize: Math.max(minSize, START_MIN_SHARE * startSize) }
    : { ...start, bufferCells, minSize, farBuffer };
}
