// This file predicts what checkMesh will find of a polygon once it has been given a depth.
import type { int } from '../basic/subset.js';
import { cosDegrees } from '../basic/vector.js';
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

/** A shape is the x and y of a cell's centre, and then its area at this index. */
export const AREA = 2;
/** These hold the shapes of the cell that is being judged and of its neighbour, so that judging takes no memory. */
const OWN = new Float64Array(3);
const OTHER = new Float64Array(3);

/** Writes the cell's shape into `shape`, and returns that. */
export function measure(mesh: Polygons, cell: int, shape: Float64Array): Float64Array {
  const { xy, corners } = mesh;
  const first = mesh.starts[cell];
  const end = first + mesh.sizes[cell];
  const x0 = first < end ? xy[2 * corners[first]] : NaN;
  const y0 = first < end ? xy[2 * corners[first] + 1] : NaN;
  let twice = 0.0;
  let x = 0.0;
  let y = 0.0;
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
  shape[0] = twice > 0 ? x0 + x / (3 * twice) : x0;
  shape[1] = twice > 0 ? y0 + y / (3 * twice) : y0;
  shape[AREA] = twice / 2;
  return shape;
}

export const areaOf = (mesh: Polygons, cell: int): number => measure(mesh, cell, OTHER)[AREA];

/** Returns the cell's area over its leaf's. */
export const shareOf = (mesh: Polygons, cell: int): number => areaOf(mesh, cell) / mesh.leafSize(cell) ** 2;

/**
 * Returns how far the cell's loop turns to the right at one of its points, or 0 if it turns left. A turn right round is
 * the tip of a thin body.
 */
export function inwardTurn(mesh: Polygons, cell: int, index: int): number {
  const { xy } = mesh;
  const a = 2 * mesh.pointOf(cell, index + mesh.sizes[cell] - 1);
  const b = 2 * mesh.pointOf(cell, index);
  const c = 2 * mesh.pointOf(cell, index + 1);
  const ax = xy[b] - xy[a];
  const ay = xy[b + 1] - xy[a + 1];
  const bx = xy[c] - xy[b];
  const by = xy[c + 1] - xy[b + 1];
  const sine = ay * bx - ax * by;
  return sine < 0 ? 0 : Math.atan2(sine, ax * bx + ay * by);
}

/** Returns 0 up to `poor` and 1 at `limit`. Beyond that it rises from `INVALID`. */
function graded(value: number, poor: number, limit: number): number {
  const share = (value - poor) / (limit - poor);
  return share <= 0 ? 0 : share <= 1 ? share * share : INVALID * (2 - (share > 1 ? 1 / share : 0));
}

const lengthOf = (x: number, y: number): number => Math.sqrt(x * x + y * y);

/** Offsets are from the edge's middle: `along` it, and to its left. They are written out, since most of a repair's time goes here. */
function edgePenalty(mesh: Polygons, centre: Float64Array, from: int, to: int, size: number): number {
  const { xy } = mesh;
  const x = xy[2 * from];
  const y = xy[2 * from + 1];
  const dx = xy[2 * to] - x;
  const dy = xy[2 * to + 1] - y;
  const length = lengthOf(dx, dy);
  if (!(length > NO_LENGTH * size)) return 2 * INVALID;
  const other = mesh.across(from, to);
  const beyond = other < 0 ? centre : measure(mesh, other, OTHER);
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
export function penaltyOf(mesh: Polygons, cell: int, maxAspect: number = MAX_ASPECT): number {
  const count = mesh.sizes[cell];
  if (count === 0) return 0;
  const shape = measure(mesh, cell, OWN);
  const size = mesh.leafSize(cell);
  const { xy } = mesh;
  let width = 0.0;
  let height = 0.0;
  let isSound = shape[AREA] > (NO_LENGTH * size) ** 2;
  for (let at = 0; at < count; at++) {
    const from = mesh.pointOf(cell, at);
    const to = mesh.pointOf(cell, at + 1);
    width += Math.abs(xy[2 * to] - xy[2 * from]);
    height += Math.abs(xy[2 * to + 1] - xy[2 * from + 1]);
    if (mesh.corners.indexOf(from, mesh.starts[cell]) < mesh.starts[cell] + at) isSound = false;
  }
  let penalty = graded(Math.max(width / height, height / width), maxAspect / 2, maxAspect);
  if (!isSound) penalty += 10 * INVALID;
  for (let at = 0; at < count; at++)
    penalty +=
      edgePenalty(mesh, shape, mesh.pointOf(cell, at), mesh.pointOf(cell, at + 1), size) +
      (inwardTurn(mesh, cell, at) > REFLEX ? 2 : 0);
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

function isBasePoint(mesh: Polygons, cell: int, index: int): boolean {
  const { xy } = mesh;
  const base = 2 * mesh.pointOf(cell, index);
  for (let step = 2; step < mesh.sizes[cell]; step++) {
    const a = 2 * mesh.pointOf(cell, index + step - 1);
    const b = 2 * mesh.pointOf(cell, index + step);
    const ax = xy[a] - xy[base];
    const ay = xy[a + 1] - xy[base + 1];
    const bx = xy[b] - xy[base];
    const by = xy[b + 1] - xy[base + 1];
    if (!(ax * by - ay * bx > MIN_FAN_SINE * Math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)))) return false;
  }
  return true;
}

function hasBasePoint(mesh: Polygons, cell: int): boolean {
  for (let at = 0; at < mesh.sizes[cell]; at++) if (isBasePoint(mesh, cell, at)) return true;
  return false;
}

/** Returns whether the neighbour also lies across one of the cell's edges before this one. */
function meetsEarlier(mesh: Polygons, cell: int, index: int, neighbour: int): boolean {
  for (let at = 0; at < index; at++) if (mesh.beyond(cell, at) === neighbour) return true;
  return false;
}

/**
 * Returns 0 if the cell keeps the rules, and else at least 1 for each breach. `penaltyOf` covers the skewness and the
 * pyramids. The tetrahedra of an end face need a base point: a corner from which a fan of triangles fills the polygon.
 */
export function breachesOf(mesh: Polygons, cell: int, comparesSizes = true): number {
  if (mesh.sizes[cell] === 0) return 0;
  const { xy } = mesh;
  const own = measure(mesh, cell, OWN);
  let breaches = hasBasePoint(mesh, cell) ? 0.0 : 1.0;
  for (let at = 0; at < mesh.sizes[cell]; at++) {
    if (inwardTurn(mesh, cell, at) > MAX_INWARD_TURN) breaches++;
    const from = mesh.pointOf(cell, at);
    const to = mesh.pointOf(cell, at + 1);
    const neighbour = mesh.across(from, to);
    const x = xy[2 * from];
    const y = xy[2 * from + 1];
    const dx = xy[2 * to] - x;
    const dy = xy[2 * to + 1] - y;
    const length = lengthOf(dx, dy);
    // `near` and `far` are the distances of the two centres from the edge's line.
    const near = ((own[1] - y) * dx - (own[0] - x) * dy) / length;
    if (neighbour < 0) {
      const toMiddle = lengthOf(own[0] - (x + xy[2 * to]) / 2, own[1] - (y + xy[2 * to + 1]) / 2);
      breaches += shortfall(near / toMiddle, MIN_TWIST);
      continue;
    }
    if (meetsEarlier(mesh, cell, at, neighbour)) breaches++;
    const other = measure(mesh, neighbour, OTHER);
    const far = ((other[0] - x) * dy - (other[1] - y) * dx) / length;
    breaches += shortfall((near + far) / lengthOf(own[0] - other[0], own[1] - other[1]), RULE_COSINE);
    if (!comparesSizes) continue;
    breaches +=
      shortfall(Math.min(near, far) / (near + far), MIN_WEIGHT) +
      shortfall(Math.min(own[AREA], other[AREA]) / Math.max(own[AREA], other[AREA]), MIN_VOLUME_RATIO);
  }
  return breaches;
}
