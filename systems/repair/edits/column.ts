import { isWall } from '../../../components/mesh.js';
import { arc, hasEdge } from '../../../kernels/geometry/polygon.js';
import type { Vector } from '../../../kernels/linear/vector.js';
import { facesOf, loopOf, outwardLoop } from '../../views.js';
import type { MeshEditor } from '../editor.js';
import { collapse } from './collapse.js';
import { divideFace, fuseFaces } from './faces.js';
import { faceHas, fanOf, neighboursIn, type Fan } from './fan.js';
import { mergeCells } from './merge.js';
import { replacePoint } from './move.js';

// Edits that treat a whole stack of layers alike, so that its cells stay prisms.

/** The points of one stack with what lies around them, from the wall up. */
export type Column = readonly Fan[];

/** The prisms over one wall face, from the wall up, and the faces under each and over the last. */
export interface Pile {
  readonly cells: number[];
  readonly floors: number[];
}

function fanAmong(editor: MeshEditor, point: number, cells: readonly number[]): Fan | undefined {
  const holder = cells.find((cell) => facesOf(editor.mesh, cell).some((face) => faceHas(editor, face, point)));
  return holder === undefined ? undefined : fanOf(editor, point, holder);
}

export function columnThrough(editor: MeshEditor, point: number, cell: number): Column {
  const column = [fanOf(editor, point, cell)];
  for (let lower: Fan | undefined = column[0]; editor.below[lower.point] > 0; column.unshift(lower)) {
    lower = fanAmong(editor, editor.below[lower.point] - 1, lower.cells);
    if (!lower) break;
  }
  for (;;) {
    const { point: top, faces, cells } = column[column.length - 1];
    const upper = neighboursIn(editor, faces, top).find((other) => editor.below[other] === top + 1);
    if (upper === undefined || column.some((fan) => fan.point === upper)) return column;
    column.push(fanAmong(editor, upper, cells)!);
  }
}

/** Undefined unless the cell is one of an unbroken run of prisms that stands on the wall. */
export function pileOf(editor: MeshEditor, cell: number): Pile | undefined {
  const { mesh, below } = editor;
  const faceTo = (from: number, isBeyond: (other: number, face: number) => boolean): number | undefined => {
    editor.limits.claim(from);
    return facesOf(mesh, from).find((face) => isBeyond(editor.across(face, from), face));
  };
  while (editor.layerOf(cell) > 1) {
    const layer = editor.layerOf(cell);
    const floor = faceTo(cell, (other) => editor.layerOf(other) === layer - 1);
    if (floor === undefined) return undefined;
    cell = editor.across(floor, cell);
  }
  const pile: Pile = { cells: [], floors: [] };
  let floor = faceTo(cell, (other, face) => isWall(other) && loopOf(mesh, face).every((point) => below[point] === 0));
  while (floor !== undefined) {
    pile.floors.push(floor);
    if (editor.layerOf(cell) !== pile.floors.length) return pile.cells.length > 0 ? pile : undefined;
    pile.cells.push(cell);
    const [under, layer] = [floor, pile.cells.length];
    floor = faceTo(cell, (other, face) => face !== under && other >= 0 && editor.layerOf(other) !== layer);
    if (floor !== undefined) cell = editor.across(floor, cell);
  }
  return undefined;
}

/** Runs an edit that may change the prisms' faces. */
function reshaping(editor: MeshEditor, edit: () => boolean): boolean {
  const price = editor.prismPrice;
  editor.prismPrice = 0;
  try {
    return edit();
  } finally {
    editor.prismPrice = price;
  }
}

/** Gives the column's points new places, from level `first` up. */
export function placeColumn(editor: MeshEditor, column: Column, places: readonly Vector[], first: number): boolean {
  let below = first > 0 ? column[first - 1].point + 1 : 0;
  for (let level = first; level < column.length; level++)
    below = 1 + replacePoint(editor, column[level], places[level], editor.sharpness[column[level].point], below);
  editor.count('smoothed');
  return true;
}

/** Collapses each point of one column onto `targetOf(level)`. Only the foot's collapse moves the wall. */
export function collapseColumn(
  editor: MeshEditor,
  from: Column,
  targetOf: (level: number) => Fan,
  loss: number,
  size: number,
): boolean {
  return reshaping(editor, () =>
    from.every(({ point, cells }, level) => {
      const target = targetOf(level);
      if (target.point === point) return true;
      const [start, end] = [
        fanAmong(editor, point, cells),
        fanAmong(editor, target.point, [...cells, ...target.cells]),
      ];
      return start !== undefined && end !== undefined && collapse(editor, start, end, level === 0 ? loss : 0, size);
    }),
  );
}

/** Makes one pile of two that stand side by side on a flat part of the wall. */
export function fusePiles(editor: MeshEditor, first: Pile, second: Pile): boolean {
  const { mesh } = editor;
  return reshaping(editor, () => {
    if (
      first.cells.length !== second.cells.length ||
      mesh.neighbour[first.floors[0]] !== mesh.neighbour[second.floors[0]]
    )
      return false;
    const lids = [first, second].map(({ floors, cells }) =>
      editor.across(floors[cells.length], cells[cells.length - 1]),
    );
    if (lids[0] !== lids[1] && !mergeCells(editor, lids[0], lids[1])) return false;
    const isOne = (level: number): boolean =>
      mesh.faceSize[first.floors[level]] === 0 || mesh.faceSize[second.floors[level]] === 0;
    return (
      first.cells.every((cell, level) => mergeCells(editor, cell, second.cells[level])) &&
      first.floors.every(
        (floor, level) => isOne(level) || fuseFaces(editor, mesh.owner[floor], floor, second.floors[level]),
      )
    );
  });
}

/** Divides a pile along the diagonal between two of its columns. */
export function dividePile(editor: MeshEditor, { cells, floors }: Pile, a: Column, b: Column): boolean {
  const { mesh } = editor;
  const [since, pointAt] = [
    editor.changeCount,
    (column: Column, level: number): number => column[Math.min(level, column.length - 1)].point,
  ];
  return reshaping(editor, () => {
    if (
      !floors.every(
        (floor, level) => faceHas(editor, floor, pointAt(a, level)) && faceHas(editor, floor, pointAt(b, level)),
      )
    )
      return false;
    if (Math.max(a.length, b.length) !== floors.length) return false;
    const leftPoints = floors.map((floor, level) => {
      const loop =
        level < cells.length
          ? outwardLoop(mesh, floor, cells[level])
          : outwardLoop(mesh, floor, cells[level - 1]).toReversed();
      return arc(loop, loop.indexOf(pointAt(a, level)), loop.indexOf(pointAt(b, level)));
    });
    if (leftPoints.some((points, level) => points.length < 3 || points.length >= mesh.faceSize[floors[level]]))
      return false;
    floors.forEach((floor, level) => divideFace(editor, floor, pointAt(a, level), pointAt(b, level)));
    cells.forEach((cell, level) => {
      const left = [...leftPoints[level], ...leftPoints[level + 1]];
      const added = editor.addCell(cell);
      for (const face of facesOf(mesh, cell))
        if (loopOf(mesh, face).every((point) => left.includes(point))) editor.reassign(face, cell, added);
      const loop = [...new Set([pointAt(b, level), pointAt(a, level), pointAt(a, level + 1), pointAt(b, level + 1)])];
      const isMatched = facesOf(mesh, cell).some((face) => hasEdge(outwardLoop(mesh, face, cell), loop[1], loop[0]));
      editor.addFace(isMatched ? loop : loop.toReversed(), cell, added);
    });
    editor.count('split');
    return editor.areClosed(editor.changedCells(since));
  });
}

/** Gives the prisms from `level` up to the core cell over them. */
export function absorbPile(editor: MeshEditor, { cells, floors }: Pile, level: number): boolean {
  let above = editor.across(floors[cells.length], cells[cells.length - 1]);
  return reshaping(editor, () =>
    cells
      .slice(level)
      .toReversed()
      .every((cell) => {
        const isMerged = mergeCells(editor, above, cell);
        if (editor.mesh.cellSize[above] === 0) above = cell;
        return isMerged;
      }),
  );
}
