// This file tells a body from the ground that it stands on.
import { boxCentre, boxSize, emptyBox, includePoint, type Box } from './box.js';

/**
 * Such a function calls `visit` with the bounds of each triangle or face, and the number of its patch. The bounds may
 * be reused.
 */
export type Facets = (visit: (bounds: Float64Array, patch: number) => void) => void;

export interface BodyOnGround {
  /** These are the bounds of all but the ground. */
  readonly bounds: Float64Array;
  /** This axis points up from the ground. */
  readonly upAxis: number;
  /** These patches are all ground. */
  readonly groundPatches: readonly number[];
}

/** A ground is at most this share as thick as it is wide, unless the domain cuts it off all round. */
const FLATNESS = 0.2;
/** A ground is at least this many times as long and as wide as its body. */
const MIN_REACH = 1.5;
/** Heights that differ by under this share of the geometry's size are one level. */
const LEVEL_TOLERANCE = 1e-4;
/** Either z or y may point up, and z is the commoner. */
export const UP_AXES = [2, 1];

export const axesAcross = (upAxis: number): number[] => [0, 3 - upAxis];

function include(box: Float64Array, other: Box): Float64Array {
  if (other[0] > other[3]) return box;
  includePoint(box, other, 0);
  includePoint(box, other, 3);
  return box;
}

/** Returns whether the box reaches both of the domain's sides along this axis. */
export function spansDomain(box: Box, domain: Box, axis: number): boolean {
  const slack = LEVEL_TOLERANCE * (domain[axis + 3] - domain[axis]);
  return box[axis] <= domain[axis] + slack && box[axis + 3] >= domain[axis + 3] - slack;
}

function isGroundOf(ground: Box, body: Box, domain: Box, upAxis: number): boolean {
  const size = boxSize(ground);
  const centre = boxCentre(body);
  const across = axesAcross(upAxis);
  const reachesPast = (axis: number): boolean => size[axis] >= MIN_REACH * boxSize(body)[axis];
  const spans = (axis: number): boolean => spansDomain(ground, domain, axis);
  return (
    body[upAxis + 3] > ground[upAxis + 3] &&
    across.every((axis) => centre[axis] > ground[axis] && centre[axis] < ground[axis + 3]) &&
    across.every((axis) => reachesPast(axis) || spans(axis)) &&
    across.some(reachesPast) &&
    (across.every(spans) || across.every((axis) => size[upAxis] <= FLATNESS * size[axis]))
  );
}

/** A ground may be several patches, such as a road and a moving belt, so the widest are tried together. */
function partByPatch(boxes: readonly Float64Array[], domain: Box, upAxis: number): BodyOnGround | undefined {
  const footprints = boxes.map((box) => axesAcross(upAxis).reduce((area, axis) => area * boxSize(box)[axis], 1));
  const order = [...boxes.keys()].filter((patch) => patch in boxes).toSorted((a, b) => footprints[b] - footprints[a]);
  const rests = [emptyBox()];
  for (const patch of order.toReversed()) rests.push(include(rests.at(-1)!.slice(), boxes[patch]));
  rests.reverse();
  const ground = emptyBox();
  let count = 0;
  for (let taken = 1; taken < order.length; taken++) {
    const box = boxes[order[taken - 1]];
    // Once a ground is found, only what lies flush with it joins it. The rest is the body.
    if (count > 0 && box[upAxis + 3] > ground[upAxis + 3] + LEVEL_TOLERANCE * Math.max(...boxSize(ground))) break;
    if (isGroundOf(include(ground, box), rests[taken], domain, upAxis)) count = taken;
  }
  return count > 0 ? { bounds: rests[count], upAxis, groundPatches: order.slice(0, count) } : undefined;
}

/**
 * A binary STL has one patch for both. Its ground ends at the highest level that has a large share of the flat area.
 */
function partByLevel(facets: Facets, whole: Box, domain: Box, upAxis: number): BodyOnGround | undefined {
  const tolerance = LEVEL_TOLERANCE * Math.max(...boxSize(whole));
  const areas = new Map<number, number>();
  const [u, v] = axesAcross(upAxis);
  facets((box) => {
    if (box[upAxis + 3] - box[upAxis] > tolerance) return;
    const level = Math.round(box[upAxis + 3] / tolerance);
    areas.set(level, (areas.get(level) ?? 0) + (box[u + 3] - box[u]) * (box[v + 3] - box[v]));
  });
  if (areas.size === 0) return undefined;
  const largest = Math.max(...areas.values());
  const top = (1 + Math.max(...[...areas.keys()].filter((level) => 2 * areas.get(level)! >= largest))) * tolerance;
  const ground = emptyBox();
  const body = emptyBox();
  facets((box) => include(box[upAxis + 3] <= top ? ground : body, box));
  return isGroundOf(ground, body, domain, upAxis) ? { bounds: body, upAxis, groundPatches: [] } : undefined;
}

/** Returns undefined unless the geometry is a body on a wider, flat ground. */
export function findBodyOnGround(facets: Facets, domain: Box): BodyOnGround | undefined {
  const boxes: Float64Array[] = [];
  facets((box, patch) => include((boxes[patch] ??= emptyBox()), box));
  const whole = boxes.reduce(include, emptyBox());
  let found: BodyOnGround | undefined;
  for (const upAxis of UP_AXES) found ??= partByPatch(boxes, domain, upAxis);
  for (const upAxis of UP_AXES) found ??= partByLevel(facets, whole, domain, upAxis);
  return found;
}
