// This file divides a cell by a plane or at a neck, and proposes the planes.
import { isWall } from '../../../components/mesh.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import {
  AXES,
  byAxis,
  cosDegrees,
  cross,
  distance,
  distanceToSegment,
  dot,
  length,
  mix,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { after, arc, hasEdge, polygonArea, simpleLoops, type Loop } from '../../../kernels/geometry/polygon.js';
import { facesOf, loopOf, outwardLoop } from '../../views.js';
import { COINCIDENT, faceHas, insertPoint, neighboursIn } from './edit-points.js';
import type { MeshEditor } from './editor.js';
import { divideFace } from './merge.js';

export interface Cut {
  readonly origin: Vector;
  readonly normal: Vector;
  /**
   * One face is kept wholly above the plane, and one below it but for the points that they share. Either is -1 if there
   * is none.
   */
  readonly above: number;
  readonly below: number;
  /** A cut that passes this near an end of an edge, in cell sizes, goes through that end. */
  readonly snap: number;
}

/** The plane crosses edge from→to of a face here. */
interface Crossing {
  readonly from: number;
  readonly to: number;
  readonly position: Vector;
}

/**
 * Divides a cell where a plane meets it (Jeong & Seo 2020, V.1), and returns the pieces; none if it failed and must be
 * undone. Of the closed lines in which they meet it uses the fewest that part the cell: one, unless a solid passes
 * right through.
 */
export function divideCell(editor: MeshEditor, cell: number, cut: Cut): number[] {
  const since = editor.changeCount;
  editor.limits.claim(cell);
  const reach = cut.snap * editor.penalties.sizeOf(cell);
  const borders: Loop[] = [];
  for (const section of traceSections(editor, cell, cut)) {
    const walk = section.map(({ from, to, position }) => {
      const end = leastBy([from, to], (point) => distance(editor.pointAt(point), position), reach);
      return end ?? insertPoint(editor, cell, from, to, position);
    });
    for (const loop of simpleLoops(walk)) {
      const border = loop.flatMap((point, index) => [
        point,
        ...pointsBetween(editor, cell, cut, point, after(loop, index)),
      ]);
      if (
        new Set(border).size < border.length ||
        !border.every((point, index) => makeEdge(editor, cell, point, after(border, index)))
      )
        return [];
      // Snapping can fold a cut back over the cell's faces, and no later edit undoes that.
      if (turnsFrom(editor, cell, border, cut.normal, 0.5)) return [];
      borders.push(border);
    }
    if (borders.length === 0) return [];
    const upper = facesLeftOf(editor, cell, borders);
    if (upper.length === editor.mesh.cellSize[cell]) continue;
    if (upper.length < 2 || upper.length > editor.mesh.cellSize[cell] - 2) return [];
    const added = editor.addCell(cell);
    for (const face of upper) editor.reassign(face, cell, added);
    for (const border of borders) editor.addFace(border, cell, added);
    // A diagonal can repeat an edge of the cell beyond it, so those are checked too.
    return editor.areClosed(editor.changedCells(since)) ? [cell, added] : [];
  }
  return [];
}

/** A neck is an edge a-b of a cell that is also a diagonal of one of its faces. */
export interface Neck {
  readonly face: number;
  readonly a: number;
  readonly b: number;
}

/**
 * A cell that wraps round a thin edge is left with a neck of no width when a collapse pulls its outer edge onto its
 * inner one. No plane divides it there, since the section has no area.
 */
export function necksOf({ mesh }: MeshEditor, cell: number): Neck[] {
  const faces = facesOf(mesh, cell);
  const loops = faces.map((face) => outwardLoop(mesh, face, cell));
  const necks: Neck[] = [];
  loops.forEach((loop, index) => {
    for (let first = 0; first < loop.length - 2; first++)
      for (let second = first + 2; second < loop.length - (first === 0 ? 1 : 0); second++)
        if (loops.some((other) => hasEdge(other, loop[first], loop[second])))
          necks.push({ face: faces[index], a: loop[first], b: loop[second] });
  });
  return necks;
}

/**
 * Parts a cell at a neck, with no face between the pieces. It returns them, or none if it failed and must be undone.
 */
export function divideAtNeck(editor: MeshEditor, cell: number, { face, a, b }: Neck): number[] {
  const since = editor.changeCount;
  divideFace(editor, face, a, b);
  const upper = facesLeftOf(editor, cell, [[a, b]]);
  if (upper.length < 2 || upper.length > editor.mesh.cellSize[cell] - 2) return [];
  const added = editor.addCell(cell);
  for (const moved of upper) editor.reassign(moved, cell, added);
  return editor.areClosed(editor.changedCells(since)) ? [cell, added] : [];
}

/**
 * Walks round the cell with the plane's upper side on the left. Every point is above or below, so the walk has no ties.
 */
function traceSections(editor: MeshEditor, cell: number, { origin, normal, above, below }: Cut): Crossing[][] {
  const heightOf = (point: number): number => {
    const height = dot(subtract(editor.pointAt(point), origin), normal);
    const isAbove = above >= 0 && faceHas(editor, above, point);
    const isBelow = below >= 0 && faceHas(editor, below, point);
    return isAbove && isBelow ? 0 : isAbove ? Math.max(height, 0) : isBelow ? Math.min(height, -1e-300) : height;
  };
  const faces = facesOf(editor.mesh, cell).map((face) => {
    const loop = outwardLoop(editor.mesh, face, cell);
    const heights = loop.map(heightOf);
    const falling: Crossing[] = [];
    const rising: Crossing[] = [];
    loop.forEach((from, index) => {
      // `after` is called only with ids. If it were given the heights too, V8 would box them.
      const to = after(loop, index);
      const start = heights[index];
      const end = heights[(index + 1) % loop.length];
      if (start >= 0 !== end >= 0)
        (start >= 0 ? falling : rising).push({
          from,
          to,
          position: mix(editor.pointAt(from), editor.pointAt(to), start / (start - end)),
        });
    });
    return { face, falling, rising };
  });
  const slack = 1e-9 * editor.penalties.sizeOf(cell);
  const sections: Crossing[][] = [];
  const passed = new Set<Crossing>();
  for (const first of faces.toSorted((a, b) => Number(b.face === below) - Number(a.face === below))) {
    for (const start of first.falling.filter((crossing) => !passed.has(crossing))) {
      const section: Crossing[] = [];
      let current = first;
      let entry = start;
      while (!passed.has(entry)) {
        passed.add(entry);
        section.push(entry);
        const heading = cross(normal, editor.facing(current.face, cell).normal);
        const from = entry.position;
        const ahead = ({ position }: Crossing): number => dot(subtract(position, from), heading) + slack;
        const exit =
          leastBy(current.rising, (crossing) => (ahead(crossing) < 0 ? Infinity : ahead(crossing))) ??
          current.rising[0];
        const isTwin = (crossing: Crossing): boolean => crossing.from === exit.to && crossing.to === exit.from;
        const next = faces.find(({ falling }) => falling.some(isTwin));
        if (!next) return sections;
        [current, entry] = [next, next.falling.find(isTwin)!];
      }
      if (entry !== start) return sections;
      if (section.length > 0) sections.push(section);
    }
  }
  return sections;
}

/**
 * Returns the points that a face already has along the line a-b, or along the reflex edge. A diagonal there would
 * enclose nothing.
 */
function pointsBetween(editor: MeshEditor, cell: number, { above, below }: Cut, a: number, b: number): number[] {
  const reach = 0.02 * editor.penalties.sizeOf(cell);
  const isOnEdge = (point: number): boolean =>
    above >= 0 && faceHas(editor, above, point) && faceHas(editor, below, point);
  const isOnLine = (point: number): boolean =>
    distanceToSegment(editor.pointAt(point), editor.pointAt(a), editor.pointAt(b)) < reach;
  const paths = facesOf(editor.mesh, cell)
    .filter((face) => faceHas(editor, face, a) && faceHas(editor, face, b))
    .map((face) => loopOf(editor.mesh, face))
    .flatMap((loop) => [loop, loop.toReversed()].map((way) => arc(way, way.indexOf(a), way.indexOf(b))))
    .filter((path) => path.length === 2 || path.every(isOnEdge) || path.every(isOnLine));
  return leastBy(paths, (path) => path.length)?.slice(1, -1) ?? [];
}

/** Makes a-b an edge of the cell, by dividing a face that has both, and has the diagonal inside it. */
function makeEdge(editor: MeshEditor, cell: number, a: number, b: number): boolean {
  const faces = facesOf(editor.mesh, cell).filter((face) => faceHas(editor, face, a) && faceHas(editor, face, b));
  if (faces.map((face) => loopOf(editor.mesh, face)).some((loop) => hasEdge(loop, a, b) || hasEdge(loop, b, a)))
    return true;
  const face = faces.find((candidate) => {
    const loop = outwardLoop(editor.mesh, candidate, cell);
    const { normal } = editor.facing(candidate, cell);
    const i = loop.indexOf(a);
    const j = loop.indexOf(b);
    return [arc(loop, i, j), arc(loop, j, i)].every((part) => !turnsFrom(editor, cell, part, normal, 0));
  });
  if (face !== undefined) divideFace(editor, face, a, b);
  return face !== undefined;
}

/**
 * Returns whether a polygon's normal is further from `normal` than the given cosine. One with no area has no normal,
 * and passes.
 */
function turnsFrom(editor: MeshEditor, cell: number, loop: Loop, normal: Vector, cosine: number): boolean {
  const { vector, fan } = polygonArea(loop.map((point) => editor.pointAt(point)));
  return dot(vector, normal) < cosine * fan - 1e-6 * editor.penalties.sizeOf(cell) ** 2;
}

function facesLeftOf(editor: MeshEditor, cell: number, borders: readonly Loop[]): number[] {
  const faces = facesOf(editor.mesh, cell);
  const loops = faces.map((face) => outwardLoop(editor.mesh, face, cell));
  const withEdge = (from: number, to: number): number => loops.findIndex((loop) => hasEdge(loop, from, to));
  const reached = new Set([withEdge(borders[0][0], borders[0][1])]);
  for (const index of reached) {
    if (index < 0) return [];
    loops[index].forEach((from, corner) => {
      const to = after(loops[index], corner);
      if (!borders.some((border) => hasEdge(border, from, to) || hasEdge(border, to, from)))
        reached.add(withEdge(to, from));
    });
  }
  return Array.from(reached, (index) => faces[index]);
}

/** This is an edge a→b of face `left`, where the cell bends inward onto face `right`. */
interface ReflexEdge {
  readonly left: number;
  readonly right: number;
  readonly a: number;
  readonly b: number;
  readonly weight: number;
}

const REFLEX_COSINE = cosDegrees(15);
const SNAPS = [0.3, 0.02];

/** Returns the cell's reflex edges, the sharpest and longest first. */
function reflexEdges(editor: MeshEditor, cell: number): ReflexEdge[] {
  const faces = facesOf(editor.mesh, cell).map((face) => ({
    face,
    loop: outwardLoop(editor.mesh, face, cell),
    ...editor.facing(face, cell),
  }));
  const edges: ReflexEdge[] = [];
  for (const left of faces) {
    left.loop.forEach((a, index) => {
      const b = after(left.loop, index);
      const right = a < b ? faces.find(({ loop }) => hasEdge(loop, b, a)) : undefined;
      if (!right || dot(left.normal, right.normal) > REFLEX_COSINE) return;
      const along = subtract(editor.pointAt(b), editor.pointAt(a));
      const isOnWall = isWall(editor.mesh.neighbour[left.face]) && isWall(editor.mesh.neighbour[right.face]);
      const weight = (1 - dot(left.normal, right.normal)) * length(along) * (isOnWall ? 3 : 1);
      if (dot(cross(left.normal, right.normal), along) < 0)
        edges.push({ left: left.face, right: right.face, a, b, weight });
    });
  }
  return edges.toSorted((p, q) => q.weight - p.weight);
}

/** Returns planes through the cell's worst reflex edges. The bisector is the choice of Jeong & Seo 2020, V.1. */
export function cutsThroughReflexEdges(editor: MeshEditor, cell: number): Cut[] {
  const faces = facesOf(editor.mesh, cell);
  return reflexEdges(editor, cell)
    .slice(0, 3)
    .flatMap(({ left, right, a, b }) => {
      const origin = editor.pointAt(a);
      if (distance(origin, editor.pointAt(b)) < COINCIDENT * editor.penalties.sizeOf(cell)) return [];
      const along = unit(subtract(editor.pointAt(b), origin));
      const leftNormal = editor.facing(left, cell).normal;
      const rightNormal = editor.facing(right, cell).normal;
      const bisector = unit(subtract(rightNormal, leftNormal));
      const containing = (direction: Vector): Vector[] => {
        const normal = unit(cross(along, direction));
        return Math.abs(dot(normal, bisector)) > 0.5 ? [scale(normal, Math.sign(dot(normal, bisector)))] : [];
      };
      // A cut that meets the next cell's at their common face leaves no sliver there.
      const inner = faces.filter((face) => !isWall(editor.mesh.neighbour[face]));
      const onWall = (end: number): number[] =>
        neighboursIn(
          editor,
          faces.filter((face) => !inner.includes(face)),
          end,
        );
      const matching = [a, b].flatMap((end) =>
        neighboursIn(editor, inner, end)
          .filter((point) => !onWall(end).includes(point))
          .flatMap((point) => containing(subtract(editor.pointAt(point), origin))),
      );
      const aligned = AXES.flatMap((axis) => containing(byAxis((part) => (part === axis ? 1 : 0))));
      const normals = [...matching, bisector, ...aligned].filter(
        (normal, index, all) => !all.slice(0, index).some((other) => dot(other, normal) > 0.985),
      );
      const planes = [
        ...normals.map((normal) => ({ normal, above: left, below: right })),
        { normal: scale(leftNormal, -1), above: left, below: right },
        { normal: scale(rightNormal, -1), above: right, below: left },
      ];
      return SNAPS.flatMap((snap) => planes.map((plane) => ({ ...plane, origin, snap })));
    });
}

/** Returns coordinate planes through the cell's centre. */
export function cutsThroughCentre(editor: MeshEditor, cell: number): Cut[] {
  const origin = vectorAt(editor.shape.subarray(4 * cell), 0);
  return AXES.map((axis) => ({
    origin,
    normal: byAxis((part) => (part === axis ? 1 : 0)),
    above: -1,
    below: -1,
    snap: 0.15,
  }));
}

/** Returns a plane through three of the cell's points. */
export function cutThroughPoints(editor: MeshEditor, points: readonly number[]): Cut {
  const [origin, second, third] = points.map((point) => editor.pointAt(point));
  return {
    origin,
    normal: unit(cross(subtract(second, origin), subtract(third, origin))),
    above: -1,
    below: -1,
    snap: SNAPS[0],
  };
}
