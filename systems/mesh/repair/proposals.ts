// This file lists the candidate edits of each kind for a poor cell.
import type { Step } from '../../../components/repair.js';
import { byAxis, distance, mean, mix, nearestShare, type Vector } from '../../../kernels/basic/vector.js';
import { after, before, hasEdge } from '../../../kernels/geometry/polygon.js';
import { facesOf, loopOf } from '../../views.js';
import { cutsThroughCentre, cutsThroughReflexEdges, divideAtNeck, divideCell, necksOf, type Cut } from './divide.js';
import {
  collapse,
  deviationOfCollapse,
  deviationOfMove,
  fanOf,
  FREE_DEVIATION,
  insertPoint,
  neighboursIn,
  replacePoint,
} from './edit-points.js';
import type { MeshEditor } from './editor.js';
import { divideFace, facePairs, fuseFaces, mergeCells } from './merge.js';
import { POOR, SMALL_SHARE } from './penalties.js';
import { collapseShortEdges, edgesUnder } from './short-edges.js';
import { applyBest } from './trials.js';

/** An edit changes the mesh. False means that it went wrong part way, and must be undone. */
export type Edit = () => boolean;

/**
 * A proposer lists the edits of one kind that might help a cell, and deviate from the surface by at most
 * `mostDeviation` cell sizes.
 */
export type Proposer = (editor: MeshEditor, cell: number, mostDeviation: number) => Edit[];

export const pointsOf = (editor: MeshEditor, cell: number): number[] => [
  ...new Set(facesOf(editor.mesh, cell).flatMap((face) => loopOf(editor.mesh, face))),
];

function collapseWithin(editor: MeshEditor, cell: number, from: number, to: number, mostDeviation: number): boolean {
  const start = fanOf(editor, from, cell);
  const end = fanOf(editor, to, cell);
  const size = editor.penalties.sizeOf(cell);
  const deviation = deviationOfCollapse(editor, start, end, size);
  return deviation <= mostDeviation && collapse(editor, start, end, deviation, size);
}

export const collapses: Proposer = (editor, cell, mostDeviation) =>
  edgesUnder(editor.penalties, cell, 0.75 * editor.penalties.sizeOf(cell)).flatMap(({ a, b }) => [
    () => collapseWithin(editor, cell, a, b, mostDeviation),
    () => collapseWithin(editor, cell, b, a, mostDeviation),
  ]);

/**
 * A face can be thin with no short edge. Its neck is closed by pulling the far edge, or its end, onto the near point.
 */
export const pinches: Proposer = (editor, cell, mostDeviation) => {
  const neck = 0.15 * editor.penalties.sizeOf(cell);
  return facesOf(editor.mesh, cell).flatMap((face) => {
    const loop = loopOf(editor.mesh, face);
    return loop.flatMap((point) =>
      loop.flatMap((a, index): Edit[] => {
        const b = after(loop, index);
        if (point === a || point === b) return [];
        const near = editor.pointAt(point);
        const start = editor.pointAt(a);
        const end = editor.pointAt(b);
        const share = nearestShare(near, start, end);
        const foot = mix(start, end, share);
        if (distance(near, foot) > neck || share === 1) return [];
        if (share > 0)
          return [() => collapseWithin(editor, cell, insertPoint(editor, cell, a, b, foot), point, mostDeviation)];
        return point === before(loop, index) ? [] : [() => collapseWithin(editor, cell, a, point, mostDeviation)];
      }),
    );
  });
};

/**
 * A merged cell has at most the volume of this many Cartesian cells. Without a limit, a bad cell can swallow one
 * neighbour after another.
 */
const LARGEST_MERGE = 1.9;
/**
 * Two cells are not merged if they have more faces than this and no volume between them. A row of inverted slivers
 * would otherwise grow into one cell, since each merge leaves one fault fewer, and the work of an edit grows as the
 * cube of a cell's faces.
 */
const MAX_INVERTED_FACES = 20;
/** For the same reason, no two cells with more faces than this are merged. */
const MAX_MERGED_FACES = 64;

/** Proposes a merge with each neighbour, across the largest face first. */
export const merges: Proposer = (editor, cell) => {
  const faces = facesOf(editor.mesh, cell).toSorted(
    (a, b) => editor.facing(b, cell).area - editor.facing(a, cell).area,
  );
  const neighbours = new Set(faces.map((face) => editor.across(face, cell)).filter((other) => other >= 0));
  const shareOf = (part: number): number => editor.shape[4 * part + 3] / editor.penalties.leafVolume(part);
  const fits = (other: number): boolean =>
    shareOf(cell) + shareOf(other) <= LARGEST_MERGE || Math.min(shareOf(cell), shareOf(other)) < SMALL_SHARE;
  const hasFewFaces = (other: number): boolean =>
    faces.length + editor.mesh.cellSize[other] <=
    (shareOf(cell) + shareOf(other) > 0 ? MAX_MERGED_FACES : MAX_INVERTED_FACES);
  return [...neighbours]
    .filter((other) => fits(other) && hasFewFaces(other))
    .map((other) => () => mergeCells(editor, cell, other));
};

/** Fuses two faces, or divides a poor one. */
export const refacings: Proposer = (editor, cell) => {
  const edits: Edit[] = facePairs(editor, cell).map(
    ([first, second]) =>
      () =>
        fuseFaces(editor, cell, first, second),
  );
  for (const face of facesOf(editor.mesh, cell).filter((poor) => editor.facePenalty[poor] >= POOR)) {
    const loop = loopOf(editor.mesh, face);
    for (const a of loop) {
      for (const b of loop.filter((point) => point > a && !hasEdge(loop, a, point) && !hasEdge(loop, point, a))) {
        edits.push(() => {
          const since = editor.changeCount;
          divideFace(editor, face, a, b);
          return editor.areClosed(editor.changedCells(since));
        });
      }
    }
  }
  return edits;
};

/** Moves one point: toward or away from a neighbour, or toward their mean. */
export function slidesOf(editor: MeshEditor, point: number, cell: number, mostDeviation: number): Edit[] {
  const size = editor.penalties.sizeOf(cell);
  const fan = fanOf(editor, point, cell);
  const from = editor.pointAt(point);
  const neighbours = neighboursIn(editor, fan.faces, point);
  const move = (goal: Vector, share: number, toward: number): Edit[] => {
    const free = mix(from, goal, share * Math.min(1, size / distance(from, goal)));
    const target = byAxis((axis) => (fan.fixedAxes & (1 << axis) ? from[axis] : free[axis]));
    const deviation = deviationOfMove(editor, fan, target, toward, size);
    if (!(deviation <= mostDeviation && distance(from, target) > 0.01 * size)) return [];
    const edit = (): boolean => {
      replacePoint(editor, fan, target, editor.sharpness[point]);
      editor.addDeviation(deviation, Math.min(deviation * size, distance(from, target)), from);
      editor.count(deviation > FREE_DEVIATION ? 'featuresDropped' : 'smoothed');
      return true;
    };
    return [edit];
  };
  const slides = neighbours.flatMap((other) =>
    [0.35, 0.12].flatMap((share) => move(editor.pointAt(other), share, other)),
  );
  return [...move(mean(neighbours.map((other) => editor.pointAt(other))), 0.7, -1), ...slides];
}

/** Returns a division that also clears away the slivers that it makes, since only then can it be judged. */
function tidyDivision(editor: MeshEditor, divide: () => number[], step: Step): Edit {
  return () => {
    const pieces = divide();
    if (pieces.length === 0) return false;
    editor.count(step);
    for (const piece of pieces) collapseShortEdges(editor, piece, 0.1);
    editor.rescore();
    for (const piece of pieces) if (editor.isSmall(piece)) applyBest(editor, piece, merges(editor, piece, 0));
    return true;
  };
}

export const division = (editor: MeshEditor, cell: number, cut: Cut, step: Step): Edit =>
  tidyDivision(editor, () => divideCell(editor, cell, cut), step);

export const splits: Proposer = (editor, cell) => [
  ...necksOf(editor, cell).map((neck) => tidyDivision(editor, () => divideAtNeck(editor, cell, neck), 'split')),
  ...cutsThroughReflexEdges(editor, cell).map((cut) => division(editor, cell, cut, 'split')),
];
export const refinements: Proposer = (editor, cell) =>
  cutsThroughCentre(editor, cell).map((cut) => division(editor, cell, cut, 'refined'));
