// This file sizes the cells on small patches, and finds the patches' borders. An inlet's area sets its flow rate, so a
// small one needs cells that can follow its border.
import { sum } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { dot, length, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { floodTriangles, OPEN } from './edges.js';
import type { Features } from './features.js';
import { cosineOfEdges, edgeLength, nextHalfedge, triangleOf, type LooseSurface } from './triangles.js';

/** This share of a patch's area may be lost between its border and the chords that the wall's edges make. */
const MAX_LOST = 0.008;
/** A patch is flat if its area vector has this share of its area. */
const FLAT_SHARE = 0.8;

/**
 * Returns whether a halfedge has another solid beyond it, in the same connected piece of surface. A line where two
 * parts cross is no such border.
 */
const isOnBorder = ({ twins, solid, piece }: LooseSurface, halfedge: int): boolean =>
  twins[halfedge] >= 0 &&
  solid[triangleOf(halfedge)] !== solid[triangleOf(twins[halfedge])] &&
  piece[triangleOf(halfedge)] === piece[triangleOf(twins[halfedge])];

const borderHalfedges = compiled('borderHalfedges', (surface: LooseSurface): int[] => {
  const { solid, twins } = surface;
  const border: int[] = [];
  let alike = 0;
  while (alike < solid.length && solid[alike] === solid[0]) alike++;
  if (alike === solid.length) return border;
  for (let halfedge = 0; halfedge < twins.length; halfedge++) if (isOnBorder(surface, halfedge)) border.push(halfedge);
  return border;
});

/** Returns the halfedge that follows this one round its patch, or -1 at an open edge. */
function nextOnBorder(surface: LooseSurface, halfedge: int): int {
  let next = nextHalfedge(halfedge);
  for (let turns = 0; turns < surface.twins.length && surface.twins[next] >= 0; turns++) {
    if (isOnBorder(surface, next)) return next;
    // A neighbour that faces the other way has its corners in another order.
    if (surface.triangles[surface.twins[next]] === surface.triangles[next]) break;
    next = nextHalfedge(surface.twins[next]);
  }
  return -1;
}

export interface PatchNeeds {
  /** A turn of a border with a smaller cosine is a corner, which the wall keeps. */
  readonly cornerCosine: number;
  /** These are the fewest cells that a patch needs, and the fewest across a narrow one. */
  readonly leastCells: number;
  readonly leastAcross: number;
}

/**
 * Lowers the sizes of the triangles of each small, flat patch. Chords of length h cut h² Θ / 12 off a border that turns
 * smoothly by Θ.
 */
export function refineSmallPatches(
  surface: LooseSurface,
  { normal, area }: Features,
  needs: PatchNeeds,
  sizes: Float64Array,
): void {
  const border = borderHalfedges(surface);
  if (border.length === 0) return;
  const within = surface.twins.slice();
  for (const halfedge of border) within[halfedge] = OPEN;
  const { labels, count } = floodTriangles(surface.triangles, within);
  const areas = new Float64Array(count);
  const vectors = new Float64Array(3 * count);
  const perimeters = new Float64Array(count);
  const turns = new Float64Array(count);
  for (let triangle = 0; triangle < labels.length; triangle++) {
    areas[labels[triangle]] += area[triangle];
    for (let axis = 0; axis < 3; axis++)
      vectors[3 * labels[triangle] + axis] += area[triangle] * normal[3 * triangle + axis];
  }
  for (const halfedge of border) {
    const patch = labels[triangleOf(halfedge)];
    const next = nextOnBorder(surface, halfedge);
    const cosine = next < 0 ? 1.0 : cosineOfEdges(surface, halfedge, next);
    perimeters[patch] += edgeLength(surface, halfedge);
    if (cosine >= needs.cornerCosine) turns[patch] += Math.acos(Math.min(1.0, cosine));
  }
  const needed = new Float64Array(count).fill(Infinity);
  for (let patch = 0; patch < count; patch++) {
    const whole = areas[patch];
    if (!(perimeters[patch] > 0 && length(vectorAt(vectors, patch)) > FLAT_SHARE * whole)) continue;
    needed[patch] = Math.min(
      // A ring turns twice as far as a disc. More than that is the noise of a ragged border.
      Math.sqrt((12 * MAX_LOST * whole) / Math.min(turns[patch], 4 * Math.PI)),
      Math.sqrt(whole / needs.leastCells),
      (2 * whole) / perimeters[patch] / needs.leastAcross,
    );
  }
  for (let triangle = 0; triangle < labels.length; triangle++)
    sizes[triangle] = Math.min(sizes[triangle], needed[labels[triangle]]);
}

/** A border only zigzags along the triangles' edges if it has more corners than this, and they are close together. */
const FEW_CORNERS = 8;
/** Corners are close together if there are fewer cells than this between them, on average. */
const CELLS_PER_CORNER = 2;

function isRagged(line: readonly Vector[], size: number, cornerCosine: number): boolean {
  const steps = line.slice(1).map((point, index) => subtract(point, line[index]));
  const corners = steps.filter(
    (step, index) => index > 0 && dot(unit(step), unit(steps[index - 1])) < cornerCosine,
  ).length;
  return corners > Math.max(FEW_CORNERS, sum(steps.map(length)) / (CELLS_PER_CORNER * size));
}

/**
 * Returns the borders that lie on a smooth wall and can be followed, as lines of points. A sharp edge shows in the
 * wall's own shape.
 */
export function smoothBorders(
  surface: LooseSurface,
  isCrease: Uint8Array,
  sizeBySolid: readonly number[],
  cornerCosine: number,
): Vector[][] {
  const { xyz, triangles, twins, solid } = surface;
  const left = new Set(
    borderHalfedges(surface).filter(
      (halfedge) => !isCrease[halfedge] && solid[triangleOf(halfedge)] > solid[triangleOf(twins[halfedge])],
    ),
  );
  const onward = new Map(Array.from(left, (halfedge) => [halfedge, nextOnBorder(surface, halfedge)]));
  const followers = new Set(onward.values());
  const lines: Vector[][] = [];
  // Lines with ends come first, so that what is then left makes closed loops.
  for (const first of [...[...left].filter((halfedge) => !followers.has(halfedge)), ...left]) {
    const line = [vectorAt(xyz, triangles[first])];
    for (let halfedge = first; left.delete(halfedge); halfedge = onward.get(halfedge)!)
      line.push(vectorAt(xyz, triangles[nextHalfedge(halfedge)]));
    if (line.length > 1 && !isRagged(line, sizeBySolid[solid[triangleOf(first)]], cornerCosine)) lines.push(line);
  }
  return lines;
}
