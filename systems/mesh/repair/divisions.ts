import type { Step } from '../../../components/repair.js';
import { cutsThroughCentre, cutsThroughReflexEdges } from './cuts.js';
import type { MeshEditor } from './editor.js';
import { divideAtNeck, divideCell, necksOf, type Cut } from './edits/divide.js';
import { merges, type Edit, type Proposer } from './proposals.js';
import { collapseShortEdges } from './short-edges.js';
import { applyBest } from './trials.js';

/** A division, with the slivers that it makes cleared away, since only then can it be judged. */
function tidyDivision(editor: MeshEditor, divide: () => number[], step: Step): Edit {
  return () => {
    const pieces = divide();
    if (pieces.length === 0) return false;
    editor.count(step);
    for (const piece of pieces) collapseShortEdges(editor, piece, 0.1);
    editor.settle();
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
