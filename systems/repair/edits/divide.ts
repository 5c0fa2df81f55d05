import { after, hasEdge, simpleLoops, type Loop } from '../../../kernels/geometry/polygon.js';
import { leastBy } from '../../../kernels/linear/lists.js';
import { cross, distance, dot, mix, subtract, type Vector } from '../../../kernels/linear/vector.js';
import { facesOf, loopOf, outwardLoop } from '../../views.js';
import type { MeshEditor } from '../editor.js';
import { divideFace } from './faces.js';
import { faceHas } from './fan.js';
import { insertPoint } from './move.js';

export interface Cut {
  readonly origin: Vector;
  readonly normal: Vector;
  /** A face kept wholly above the plane, and one kept below it but for the points that they share. -1 for none. */
  readonly above: number;
  readonly below: number;
  /** A cut that passes this near an end of an edge, in cell sizes, goes through that end. */
  readonly snap: number;
}

/** Where the plane crosses edge from→to of a face. */
interface Crossing {
  readonly from: number;
  readonly to: number;
  readonly position: Vector;
}

/** Divides a cell along one closed line in which a plane meets it (Jeong & Seo 2020, V.1). Returns the new cell, or -1: undo it then. */
export function divideCell(editor: MeshEditor, cell: number, cut: Cut): number {
  const since = editor.changeCount;
  editor.claim(cell);
  const section = traceSection(editor, cell, cut);
  const reach = cut.snap * editor.penalties.sizeOf(cell);
  const walk = section.map(({ from, to, position }) => {
    const end = leastBy([from, to], (point) => distance(editor.pointAt(point), position), reach);
    return end ?? insertPoint(editor, cell, from, to, position);
  });
  const loops = simpleLoops(walk);
  if (loops.length !== 1 || !loops[0].every((point, index) => makeEdge(editor, cell, point, after(loops[0], index)))) return -1;
  const upper = facesLeftOf(editor, cell, loops[0]);
  if (upper.length < 2 || upper.length > editor.mesh.cellSize[cell] - 2) return -1;
  const added = editor.addCell(cell);
  for (const face of upper) editor.reassign(face, cell, added);
  editor.addFace(loops[0], cell, added);
  return editor.areClosed(since) ? added : -1;
}

/** Walks round the cell with the plane's upper side on the left. Every point is above or below, so the walk has no ties. */
function traceSection(editor: MeshEditor, cell: number, { origin, normal, above, below }: Cut): Crossing[] {
  const heightOf = (point: number): number => {
    const height = dot(subtract(editor.pointAt(point), origin), normal);
    const [isAbove, isBelow] = [above >= 0 && faceHas(editor, above, point), below >= 0 && faceHas(editor, below, point)];
    return isAbove && isBelow ? 0 : isAbove ? Math.max(height, 0) : isBelow ? Math.min(height, -1e-300) : height;
  };
  const faces = facesOf(editor.mesh, cell).map((face) => {
    const loop = outwardLoop(editor.mesh, face, cell);
    const heights = loop.map(heightOf);
    const [falling, rising]: Crossing[][] = [[], []];
    loop.forEach((from, index) => {
      const [to, start, end] = [after(loop, index), heights[index], after(heights, index)];
      if (start >= 0 !== end >= 0) (start >= 0 ? falling : rising).push({ from, to, position: mix(editor.pointAt(from), editor.pointAt(to), start / (start - end)) });
    });
    return { face, falling, rising };
  });
  const section: Crossing[] = [];
  let current = faces.find(({ face, falling }) => falling.length > 0 && (below < 0 || face === below));
  for (let entry = current?.falling[0]; current && entry && !section.includes(entry); ) {
    section.push(entry);
    const [heading, start] = [cross(normal, editor.facing(current.face, cell).normal), entry.position];
    const slack = 1e-9 * editor.penalties.sizeOf(cell);
    const ahead = ({ position }: Crossing): number => dot(subtract(position, start), heading) + slack;
    const exit: Crossing = leastBy(current.rising, (crossing) => (ahead(crossing) < 0 ? Infinity : ahead(crossing))) ?? current.rising[0];
    const isTwin = ({ from, to }: Crossing): boolean => from === exit.to && to === exit.from;
    current = faces.find(({ falling }) => falling.some(isTwin));
    entry = current?.falling.find(isTwin);
    if (entry === section[0]) return section;
  }
  return [];
}

/** Makes a-b an edge of the cell, by dividing a face that has both. */
function makeEdge(editor: MeshEditor, cell: number, a: number, b: number): boolean {
  const faces = facesOf(editor.mesh, cell).filter((face) => faceHas(editor, face, a) && faceHas(editor, face, b));
  if (faces.length === 0) return false;
  if (!faces.map((face) => loopOf(editor.mesh, face)).some((loop) => hasEdge(loop, a, b) || hasEdge(loop, b, a))) divideFace(editor, faces[0], a, b);
  return true;
}

function facesLeftOf(editor: MeshEditor, cell: number, border: Loop): number[] {
  const faces = facesOf(editor.mesh, cell);
  const loops = faces.map((face) => outwardLoop(editor.mesh, face, cell));
  const withEdge = (from: number, to: number): number => loops.findIndex((loop) => hasEdge(loop, from, to));
  const reached = new Set([withEdge(border[0], border[1])]);
  for (const index of reached) {
    if (index < 0) return [];
    loops[index].forEach((from, corner) => {
      const to = after(loops[index], corner);
      if (!hasEdge(border, from, to)) reached.add(withEdge(to, from));
    });
  }
  return Array.from(reached, (index) => faces[index]);
}
