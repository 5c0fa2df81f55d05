// The rules of meshQualityDict that a polygon's outline decides, whatever depth it is given.
import { cosDegrees } from '../basic/vector.js';
import { planeDistance } from '../geometry/outline.js';
import { STOCK_RULES } from '../geometry/quality-rules.js';
import { inwardTurn, shapeOf } from './measures.js';
import type { Polygons } from './polygons.js';

/** Each limit is this factor inside the stock one, so that round-off cannot change a verdict. */
const MARGIN = 1.01;
const LEAST_COSINE = MARGIN * cosDegrees(STOCK_RULES.maxNonOrtho);
const LEAST_TWIST = MARGIN * STOCK_RULES.minTwist;
const LEAST_WEIGHT = MARGIN * STOCK_RULES.minFaceWeight;
const LEAST_VOLUME_RATIO = MARGIN * STOCK_RULES.minVolRatio;
const MOST_INWARD_TURN = (STOCK_RULES.maxConcave * Math.PI) / 180 / MARGIN;
/** A triangle whose angle at the base point has a smaller sine makes a flat tetrahedron. */
const LEAST_FAN_SINE = 1e-3;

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
    if (!(ax * by - ay * bx > LEAST_FAN_SINE * Math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)))) return false;
  }
  return true;
}

/**
 * 0 if the cell keeps the rules, and else at least 1 for each breach. `penaltyOf` covers the skewness and the pyramids.
 * The tetrahedra of an end face need a base point: a corner from which a fan of triangles fills the polygon.
 */
export function breachesOf(mesh: Polygons, cell: number): number {
  const loop = mesh.loopOf(cell);
  if (loop.length === 0) return 0;
  const own = shapeOf(mesh, cell);
  const neighbours: number[] = [];
  let breaches = loop.some((_, at) => isBasePoint(mesh, loop, at)) ? 0 : 1;
  for (let at = 0; at < loop.length; at++) {
    if (inwardTurn(mesh, loop, at) > MOST_INWARD_TURN) breaches++;
    const next = loop[(at + 1) % loop.length];
    const neighbour = mesh.across(loop[at], next);
    const a = mesh.at(loop[at]);
    const b = mesh.at(next);
    const length = planeDistance(a, b);
    // `near` and `far` are the distances of the two centres from the edge's line.
    const near = ((own.centre[1] - a[1]) * (b[0] - a[0]) - (own.centre[0] - a[0]) * (b[1] - a[1])) / length;
    if (neighbour < 0) {
      breaches += shortfall(near / planeDistance(own.centre, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]), LEAST_TWIST);
      continue;
    }
    if (neighbours.includes(neighbour)) breaches++;
    neighbours.push(neighbour);
    const other = shapeOf(mesh, neighbour);
    const far = ((other.centre[0] - a[0]) * (b[1] - a[1]) - (other.centre[1] - a[1]) * (b[0] - a[0])) / length;
    breaches +=
      shortfall((near + far) / planeDistance(own.centre, other.centre), LEAST_COSINE) +
      shortfall(Math.min(near, far) / (near + far), LEAST_WEIGHT) +
      shortfall(Math.min(own.area, other.area) / Math.max(own.area, other.area), LEAST_VOLUME_RATIO);
  }
  return breaches;
}
