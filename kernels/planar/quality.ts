// This file predicts what checkMesh will find of a polygon once it has been given a depth.
import { cosDegrees } from '../basic/vector.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { STOCK_RULES } from '../geometry/quality-rules.js';
import type { Polygons } from './polygons.js';

export const INVALID = 100;
/** The cosine of a face's pyramid must be over this. Each of these limits keeps a margin inside checkMesh's. */
const MIN_PYRAMID = 0.01;
/** A face is invalid beyond this skewness. */
const MAX_SKEWNESS = 3.7;
/** A cell is invalid beyond this aspect ratio. */
const MAX_ASPECT = 500;
/** A face is invalid beyond this non-orthogonality. */
const MIN_COSINE = cosDegrees(69);
/** A face starts to count as poor at this skewness. */
const POOR_SKEWNESS = 2.5;
/** A face starts to count as poor at this non-orthogonality. */
const POOR_COSINE = cosDegrees(55);
/** An edge under this share of a leaf's size has no length. */
export const NO_LENGTH = 1e-6;
/** A corner that turns inward by more than this many radians is a poor one. */
export const REFLEX = 0.7;

export function shapeOf(mesh: Polygons, cell: number): { area: number; centre: PlanePoint } {
  const { xy, corners } = mesh;
  const first = mesh.starts[cell];
  const end = first + mesh.sizes[cell];
  const x0 = first < end ? xy[2 * corners[first]] : NaN;
  const y0 = first < end ? xy[2 * corners[first] + 1] : NaN;
  let twice = 0;
  let x = 0;
  let y = 0;
  for (let at = first + 2; at < end; at++) {
    const a = 2 * corners[at - 1];
    const b = 2 * corners[at];
    const ax = xy[a] - x0;
    const ay = xy[a + 1] - y0;
    const bx = xy[b] - x0;
    const by = xy[b + 1] - y0;
    const part = ax * by - ay * bx;
    twice += part;
    x += part * (ax + bx);
    y += part * (ay + by);
  }
  return { area: twice / 2, centre: twice > 0 ? [x0 + x / (3 * twice), y0 + y / (3 * twice)] : [x0, y0] };
}

/** Returns the cell's area over its leaf's. */
export const shareOf = (mesh: Polygons, cell: number): number => shapeOf(mesh, cell).area / mesh.leafSize(cell) ** 2;

/** Returns how far the loop turns to the right at one of its points. A turn right round is the tip of a thin body. */
export function inwardTurn({ xy }: Polygons, loop: readonly number[], index: number): number {
  const a = 2 * loop[(index || loop.length) - 1];
  const b = 2 * loop[index];
  const c = 2 * loop[(index + 1) % loop.length];
  const ax = xy[b] - xy[a];
  const ay = xy[b + 1] - xy[a + 1];
  const bx = xy[c] - xy[b];
  const by = xy[c + 1] - xy[b + 1];
  return Math.atan2(ay * bx - ax * by, ax * bx + ay * by);
}

/** Returns 0 up to `poor` and 1 at `limit`. Beyond that it rises from `INVALID`. */
function graded(value: number, poor: number, limit: number): number {
  const share = (value - poor) / (limit - poor);
  return share <= 0 ? 0 : share <= 1 ? share * share : INVALID * (2 - (share > 1 ? 1 / share : 0));
}

const lengthOf = (x: number, y: number): number => Math.sqrt(x * x + y * y);

/** Offsets are from the edge's middle: `along` it, and to its left. They are written out, since most of a repair's time goes here. */
function edgePenalty(mesh: Polygons, centre: PlanePoint, from: number, to: number, size: number): number {
  const { xy } = mesh;
  const x = xy[2 * from];
  const y = xy[2 * from + 1];
  const dx = xy[2 * to] - x;
  const dy = xy[2 * to + 1] - y;
  const length = lengthOf(dx, dy);
  if (!(length > NO_LENGTH * size)) return 2 * INVALID;
  const other = mesh.across(from, to);
  const beyond = other < 0 ? centre : shapeOf(mesh, other).centre;
  const nearAlong = ((centre[0] - x) * dx + (centre[1] - y) * dy) / length - length / 2;
  const near = ((centre[1] - y) * dx - (centre[0] - x) * dy) / length;
  const farAlong = ((beyond[0] - x) * dx + (beyond[1] - y) * dy) / length - length / 2;
  const far = other < 0 ? -near : ((beyond[1] - y) * dx - (beyond[0] - x) * dy) / length;
  const pyramid = Math.min(near / lengthOf(nearAlong, near), -far / lengthOf(farAlong, far));
  if (!(pyramid > MIN_PYRAMID)) return INVALID * (2 - (pyramid || 0));
  const depth = near - far;
  const span = lengthOf(farAlong - nearAlong, depth);
  const miss = Math.abs(nearAlong + ((farAlong - nearAlong) * near) / depth);
  return (
    graded(miss / Math.max(0.2 * span, length / 2), POOR_SKEWNESS, MAX_SKEWNESS) +
    graded(depth / span, POOR_COSINE, MIN_COSINE)
  );
}

/** Returns 0 for a good cell, and `INVALID` or more for one that must be repaired. */
export function penaltyOf(mesh: Polygons, cell: number, maxAspect = MAX_ASPECT): number {
  const loop = mesh.loopOf(cell);
  if (loop.length === 0) return 0;
  const { area, centre } = shapeOf(mesh, cell);
  const size = mesh.leafSize(cell);
  const { xy } = mesh;
  let width = 0;
  let height = 0;
  let isSound = area > (NO_LENGTH * size) ** 2;
  for (let at = 0; at < loop.length; at++) {
    const from = loop[at];
    const to = loop[(at + 1) % loop.length];
    width += Math.abs(xy[2 * to] - xy[2 * from]);
    height += Math.abs(xy[2 * to + 1] - xy[2 * from + 1]);
    if (loop.indexOf(from) < at) isSound = false;
  }
  let penalty =
    (isSound ? 0 : 10 * INVALID) + graded(Math.max(width / height, height / width), maxAspect / 2, maxAspect);
  for (let at = 0; at < loop.length; at++)
    penalty +=
      edgePenalty(mesh, centre, loop[at], loop[(at + 1) % loop.length], size) +
      (inwardTurn(mesh, loop, at) > REFLEX ? 2 : 0);
  return penalty;
}

// The code below applies the rules of meshQualityDict that a polygon's outline decides, whatever depth it is given.

/** Each limit is this factor inside the stock one, so that round-off cannot change a verdict. */
const MARGIN = 1.01;
const RULE_COSINE = MARGIN * cosDegrees(STOCK_RULES.maxNonOrtho);
const MIN_TWIST = MARGIN * STOCK_RULES.minTwist;
const MIN_WEIGHT = MARGIN * STOCK_RULES.minFaceWeight;
const MIN_VOLUME_RATIO = MARGIN * STOCK_RULES.minVolRatio;
const MAX_INWARD_TURN = (STOCK_RULES.maxConcave * Math.PI) / 180 / MARGIN;
/** A triangle whose angle at the base point has a smaller sine makes a flat tetrahedron. */
const MIN_FAN_SINE = 1e-3;

/** A breach counts from 1 to 2, so that an edit which lessens it gains too. */
const shortfall = (value: number, least: number): number => (value >= least ? 0 : 2 - Math.max(0, value / least));

function isBasePoint({ xy }: Polygons, loop: readonly number[], index: number): boolean {
  const base = 2 * loop[index];
  for (let step = 2; step < loop.length; step++) {
    const a = 2 * loop[(index + step - 1) % loop.length];
    const b = 2 * loop[(index + step) % loop.length];
    const ax = xy[a] - xy[base];
    const ay = xy[a + 1] - xy[base + 1];
    const bx = xy[b] - xy[base];
    const by = xy[b + 1] - xy[base + 1];
    if (!(ax * by - ay * bx > MIN_FAN_SINE * Math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)))) return false;
  }
  return true;
}

/**
 * Returns 0 if the cell keeps the rules, and else at least 1 for each breach. `penaltyOf` covers the skewness and the
 * pyramids. The tetrahedra of an end face need a base point: a corner from which a fan of triangles fills the polygon.
 */
export function breachesOf(mesh: Polygons, cell: number, comparesSizes = true): number {
  const loop = mesh.loopOf(cell);
  if (loop.length === 0) return 0;
  const own = shapeOf(mesh, cell);
  const neighbours: number[] = [];
  let breaches = loop.some((_, at) => isBasePoint(mesh, loop, at)) ? 0 : 1;
  for (let at = 0; at < loop.length; at++) {
    if (inwardTurn(mesh, loop, at) > MAX_INWARD_TURN) breaches++;
    const next = loop[(at + 1) % loop.length];
    const neighbour = mesh.across(loop[at], next);
    const a = mesh.at(loop[at]);
    const b = mesh.at(next);
    const length = planeDistance(a, b);
    // `near` and `far` are the distances of the two centres from the edge's line.
    const near = ((own.centre[1] - a[1]) * (b[0] - a[0]) - (own.centre[0] - a[0]) * (b[1] - a[1])) / length;
    if (neighbour < 0) {
      breaches += shortfall(near / planeDistance(own.centre, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]), MIN_TWIST);
      continue;
    }
    if (neighbours.includes(neighbour)) breaches++;
    neighbours.push(neighbour);
    const other = shapeOf(mesh, neighbour);
    const far = ((other.centre[0] - a[0]) * (b[1] - a[1]) - (other.centre[1] - a[1]) * (b[0] - a[0])) / length;
    breaches += shortfall((near + far) / planeDistance(own.centre, other.centre), RULE_COSINE);
    if (!comparesSizes) continue;
    breaches +=
      shortfall(Math.min(near, far) / (near + far), MIN_WEIGHT) +
      shortfall(Math.min(own.area, other.area) / Math.max(own.area, other.area), MIN_VOLUME_RATIO);
  }
  return breaches;
}
