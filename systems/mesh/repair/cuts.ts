import { isWall } from '../../../components/mesh.js';
import {
  AXES,
  byAxis,
  cosDegrees,
  cross,
  distance,
  dot,
  length,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { after, hasEdge } from '../../../kernels/geometry/polygon.js';
import { facesOf, outwardLoop } from '../../views.js';
import type { MeshEditor } from './editor.js';
import type { Cut } from './edits/divide.js';
import { neighboursIn } from './edits/fan.js';
import { COINCIDENT } from './edits/move.js';

/** An edge a→b of face `left`, where the cell bends inward onto face `right`. */
interface ReflexEdge {
  readonly left: number;
  readonly right: number;
  readonly a: number;
  readonly b: number;
  readonly weight: number;
}

const REFLEX_COSINE = cosDegrees(15);
const SNAPS = [0.3, 0.02];

/** Sharpest and longest first. */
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

/** Planes through the cell's worst reflex edges. The bisector is the paper's choice (Jeong & Seo 2020, V.1). */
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

/** Coordinate planes through the cell's centre. */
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

/** A plane through three of the cell's points. */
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
