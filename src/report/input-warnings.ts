import { boxCentre, type Box } from '../../kernels/geometry/box.js';
import { AXES } from '../../kernels/linear/vector.js';
import { formatPosition } from '../errors.js';
import type { Soup } from '../io/geometry/soup.js';
import type { SettledCase } from '../pipelines/plan.js';
import { short } from '../words.js';

/** In metres: longer than any ship, and than most ducts. */
const [LONGEST_BODY, LONGEST_DUCT] = [500, 20];
/** Rounding by more than this share of a cell shows in the wall. */
const MOST_ROUNDING = 0.02;

export function describeUnits(
  { files }: Soup,
  { scale, recipe }: SettledCase,
  span: number,
  isInternal: boolean,
): string[] {
  if (scale !== 1 || recipe || files.every(({ unit }) => unit === 'metres')) return [];
  const claiming = files.find(({ unit }) => unit === 'millimetres');
  if (!claiming && span <= (isInternal ? LONGEST_DUCT : LONGEST_BODY)) return [];
  const reason = claiming ? `${claiming.file} says that it is` : 'so it may be';
  return [
    `The geometry is ${short(span)} across, ${claiming ? 'and ' : ''}${reason} in millimetres. hexcut works in metres: if so, add --scale 0.001.`,
  ];
}

export function describeRounding({ files }: Soup, scale: number, cellSize: number): string[] {
  const coarse = files.find(({ rounding }) => rounding && scale * rounding.step > MOST_ROUNDING * cellSize);
  if (!coarse?.rounding) return [];
  const { storage, reach, step } = coarse.rounding;
  return [
    `${coarse.file}: its coordinates are ${storage} and reach ${short(reach)} from the origin, where they are rounded to steps of ${short(scale * step, 2)}: too coarse for cells of ${short(cellSize)}. Move the model to the origin before exporting it, and put it back with --translate.`,
  ];
}

/** A slip of units would otherwise lose the refinement unnoticed. */
export const describeStrayBoxes = (boxes: readonly { readonly bounds: Box }[], domain: Box): string[] =>
  boxes
    .filter(({ bounds }) => AXES.some((axis) => bounds[axis] >= domain[axis + 3] || bounds[axis + 3] <= domain[axis]))
    .map(({ bounds }) => `The refinement box at ${formatPosition(boxCentre(bounds))} misses the domain.`);
