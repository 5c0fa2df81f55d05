import { after } from '../../kernels/geometry/polygon.js';
import { add, byAxis, distance, dot, length, mean, mix, subtract, type Vector } from '../../kernels/linear/vector.js';
import { levelShares } from '../layers/plan.js';
import { facesOf, loopOf } from '../views.js';
import { refinements, splits } from './divisions.js';
import { lossOfCollapse } from './edits/collapse.js';
import {
  absorbPile,
  collapseColumn,
  columnThrough,
  dividePile,
  fusePiles,
  pileOf,
  placeColumn,
  type Column,
} from './edits/column.js';
import { neighboursIn, type Fan } from './edits/fan.js';
import { COINCIDENT, lossOfMove } from './edits/move.js';
import type { MeshEditor } from './editor.js';
import { collapses, merges, pointsOf, refacings, smoothings, type Edit, type Proposer } from './proposals.js';

/** The penalties that a stack given up, and one prism given up, are worth. */
const [TAPER_PRICE, PRISM_PRICE] = [30, 8];

const topOf = (column: Column): Fan => column[column.length - 1];

/** The stacks that reach a cell. */
function columnsAt(editor: MeshEditor, cell: number): Column[] {
  const raised = pointsOf(editor, cell).filter((point) => editor.below[point] > 0);
  return raised
    .filter((point) => !raised.includes(editor.below[point] - 1))
    .map((point) => columnThrough(editor, point, cell))
    .filter((column) => column.length > 1);
}

/** The cell's pile, or for a core cell the piles under it. */
function pilesAt(editor: MeshEditor, cell: number): NonNullable<ReturnType<typeof pileOf>>[] {
  const prisms =
    editor.layerOf(cell) > 0 ? [cell] : facesOf(editor.mesh, cell).map((face) => editor.across(face, cell));
  return prisms.flatMap((prism) => (editor.layerOf(prism) > 0 && pileOf(editor, prism)) || []);
}

/** A column's points on the line from `foot` to `top`, with the first layer as thick as it was. */
function placesBetween(editor: MeshEditor, column: Column, foot: Vector, top: Vector): Vector[] {
  const oldFoot = editor.pointAt(column[0].point);
  const [first, rise] = [
    distance(oldFoot, editor.pointAt(column[1].point)),
    subtract(editor.pointAt(topOf(column).point), oldFoot),
  ];
  const height = Math.max(0.1 * length(rise), dot(subtract(top, foot), rise) / length(rise));
  const shares = new Float64Array(column.length);
  levelShares(shares, column.length - 1, first, Infinity, height);
  return Array.from(shares, (share, level) => (level === column.length - 1 ? top : mix(foot, top, share)));
}

/** A move toward `goal` that keeps a point on the domain's sides. */
function towards(editor: MeshEditor, { point, fixedAxes }: Fan, goal: Vector, share: number): Vector {
  const from = editor.pointAt(point);
  return byAxis((axis) => (fixedAxes & (1 << axis) ? from[axis] : from[axis] + share * (goal[axis] - from[axis])));
}

/** Moves a stack's top: toward its neighbours, or down. */
const leanings: Proposer = (editor, cell) =>
  columnsAt(editor, cell).flatMap((column) => {
    const [top, foot, size] = [topOf(column), editor.pointAt(column[0].point), editor.penalties.sizeOf(cell)];
    const others = neighboursIn(editor, top.faces, top.point).filter(
      (point) => point !== column[column.length - 2].point,
    );
    const height = distance(foot, editor.pointAt(top.point));
    const goals = [
      towards(editor, top, mean(others.map((point) => editor.pointAt(point))), 0.5),
      ...[0.15, 0.35].map((share) => towards(editor, top, foot, share)),
      ...others.map((point) => towards(editor, top, editor.pointAt(point), 0.3)),
    ];
    return goals
      .filter(
        (goal) =>
          distance(goal, editor.pointAt(top.point)) < height && lossOfMove(editor, top, goal, -1, size) <= COINCIDENT,
      )
      .map(
        (goal): Edit =>
          () =>
            placeColumn(editor, column, placesBetween(editor, column, foot, goal), 1),
      );
  });

/** Slides a whole stack along the wall, toward the next. */
const slides: Proposer = (editor, cell, mostLoss) =>
  columnsAt(editor, cell).flatMap((column) => {
    const [foot, top, size] = [column[0], topOf(column), editor.penalties.sizeOf(cell)];
    const others = neighboursIn(editor, foot.wallFaces, foot.point).filter((point) => editor.below[point] === 0);
    return others.flatMap((other) =>
      [0.35, 0.12].flatMap((share): Edit[] => {
        const place = towards(editor, foot, editor.pointAt(other), share);
        const [loss, step] = [
          lossOfMove(editor, foot, place, other, size),
          subtract(place, editor.pointAt(foot.point)),
        ];
        if (!(loss <= mostLoss && length(step) > 0.01 * size)) return [];
        const edit = (): boolean => {
          editor.concede(loss, Math.min(loss * size, length(step)), place);
          return placeColumn(
            editor,
            column,
            column.map(({ point }) => add(editor.pointAt(point), step)),
            0,
          );
        };
        return lossOfMove(editor, top, add(editor.pointAt(top.point), step), -1, size) <= COINCIDENT ? [edit] : [];
      }),
    );
  });

/** Collapses an edge of a wall face, and the same edge at every level over it. The shortest come first. */
const columnCollapses: Proposer = (editor, cell, mostLoss) =>
  pilesAt(editor, cell).flatMap(({ cells, floors }) => {
    const [loop, size] = [loopOf(editor.mesh, floors[0]), editor.penalties.sizeOf(cell)];
    const edges = loop.map((a, index) => ({
      a,
      b: after(loop, index),
      span: distance(editor.pointAt(a), editor.pointAt(after(loop, index))),
    }));
    const longest = Math.max(size, ...edges.map(({ span }) => span));
    const collapseOnto =
      (a: number, b: number): Edit =>
      () => {
        const [from, to] = [columnThrough(editor, a, cells[0]), columnThrough(editor, b, cells[0])];
        const loss = lossOfCollapse(editor, from[0], to[0], size);
        if (!(loss <= mostLoss) || from.length < to.length) return false;
        if (from.length > to.length) editor.charge(TAPER_PRICE);
        return collapseColumn(editor, from, (level) => to[Math.min(level, to.length - 1)], loss, size);
      };
    return edges
      .filter(({ span }) => span < 0.75 * longest)
      .toSorted((p, q) => p.span - q.span)
      .flatMap(({ a, b }) => [collapseOnto(a, b), collapseOnto(b, a)]);
  });

const pileFusions: Proposer = (editor, cell) =>
  pilesAt(editor, cell).flatMap((pile) =>
    facesOf(editor.mesh, pile.cells[0])
      .map((face) => editor.across(face, pile.cells[0]))
      .filter((other) => editor.layerOf(other) === 1)
      .map((other): Edit => () => {
        const beside = pileOf(editor, other);
        return beside !== undefined && fusePiles(editor, pile, beside);
      }),
  );

const pileDivisions: Proposer = (editor, cell) =>
  pilesAt(editor, cell).flatMap((pile) => {
    const loop = loopOf(editor.mesh, pile.floors[0]);
    return loop.flatMap((a, index) =>
      loop.slice(index + 2, index === 0 ? -1 : undefined).map(
        (b): Edit =>
          () =>
            dividePile(editor, pile, columnThrough(editor, a, pile.cells[0]), columnThrough(editor, b, pile.cells[0])),
      ),
    );
  });

/** Takes one stack down to the wall, so that the prisms round it become wedges. */
const tapers: Proposer = (editor, cell) =>
  columnsAt(editor, cell).map((column) => () => {
    editor.charge(TAPER_PRICE);
    return collapseColumn(editor, column, () => column[0], 0, editor.penalties.sizeOf(cell));
  });

const absorptions: Proposer = (editor, cell) =>
  pilesAt(editor, cell).flatMap((pile) =>
    [...new Set([pile.cells.length - 1, Math.max(0, editor.layerOf(cell) - 1), 0])].map((level) => () => {
      editor.charge(PRISM_PRICE * (pile.cells.length - level));
      return absorbPile(editor, pile, level);
    }),
  );

/** Edits the cell if it is in the core, or else the core cell that it touches. */
const inCore =
  (propose: Proposer): Proposer =>
  (editor, cell, mostLoss) => {
    const cells =
      editor.layerOf(cell) === 0 ? [cell] : facesOf(editor.mesh, cell).map((face) => editor.across(face, cell));
    return cells
      .filter((other) => other >= 0 && editor.layerOf(other) === 0)
      .flatMap((other) => propose(editor, other, mostLoss));
  };

/** Edits that keep every layer, the cheapest first; and those with the ones that give up some. */
export const KEEPING_LAYERS: readonly Proposer[] = [
  inCore(merges),
  columnCollapses,
  pileFusions,
  inCore(collapses),
  pileDivisions,
  leanings,
  slides,
  inCore(refacings),
  inCore(smoothings),
  inCore(splits),
  inCore(refinements),
];
export const LOSING_LAYERS: readonly Proposer[] = [tapers, absorptions, ...KEEPING_LAYERS];
