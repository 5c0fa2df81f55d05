import { AXES, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize } from '../../../kernels/geometry/box.js';
import type { Plane } from '../../../systems/post/picture/slice-cells.js';
import { AXIS_NAMES } from './data.js';
import { nudged, type Cut, type Frame } from './frame.js';
import type { Note } from './notes.js';

export interface AskedSlice {
  readonly axis: (typeof AXIS_NAMES)[number];
  readonly at: number;
  /** Such a slice is not the user's own, so it is not shown first. */
  readonly isExtra?: boolean;
}

/** The number is odd, so that one is in the middle. A large mesh has fewer, to keep its page small. */
const cutsAnAxis = (cells: number): number => (cells < 400_000 ? 9 : 5);

/** The middle is often on a grid plane, and a slice there would wander from one side of the bent faces to the other. */
const offMiddle = ({ focus, edge }: Frame, axis: number): number =>
  boxCentre(focus)[axis] + (boxSize(focus)[axis] > 4 * edge ? 0.3 * edge : 0);

/** Returns y, unless another axis is clearly thinner. */
const thinnestAxis = (size: Vector): number =>
  1.2 * Math.min(...size) < size[1] ? size.indexOf(Math.min(...size)) : 1;

/** Returns a duct's own plane, a half model's plane of symmetry, or the middle of a body. One that was level with a ground would hide it. */
function likeliestCut(frame: Frame): Cut {
  const { bounds, focus, edge, isInternal, upAxis } = frame;
  const size = boxSize(bounds);
  const isThin = isInternal || Math.min(...size) < Math.max(...size) / 20;
  const axis = upAxis === undefined ? (isThin ? thinnestAxis(size) : 1) : 3 - upAxis;
  const sides = [axis, axis + 3].filter((side) => Math.abs(focus[side] - bounds[side]) < edge);
  return { axis, height: sides.length === 1 && !isInternal ? bounds[sides[0]] : offMiddle(frame, axis) };
}

function evenCuts(frame: Frame, count: number): Cut[] {
  const size = boxSize(frame.focus);
  const shares = Array.from({ length: count }, (_, index) => (index + 0.5) / count - 0.5);
  return AXES.flatMap((axis) =>
    (size[axis] < 2 * frame.edge ? [0] : shares).map((share) => ({
      axis,
      height: offMiddle(frame, axis) + share * size[axis],
    })),
  );
}

/** Returns the planes through the whole mesh. The first is shown first. */
export function wholePlanes(
  frame: Frame,
  cells: number,
  asked: readonly AskedSlice[],
): { planes: Plane[]; notes: Note[] } {
  const { bounds } = frame;
  const cutOf = ({ axis, at }: AskedSlice): Cut => ({ axis: AXIS_NAMES.indexOf(axis), height: at });
  const meets = ({ axis, height }: Cut): boolean => height >= bounds[axis] && height <= bounds[axis + 3];
  const own = asked.filter(({ isExtra }) => !isExtra);
  const cuts = [...own.map(cutOf), likeliestCut(frame), ...asked.map(cutOf), ...evenCuts(frame, cutsAnAxis(cells))];
  const distinct = new Map(cuts.filter(meets).map((cut) => [`${cut.axis} ${cut.height}`, cut]));
  return {
    planes: Array.from(distinct.values(), (cut) => ({ ...nudged(frame, cut), window: bounds })),
    notes: own
      .filter((slice) => !meets(cutOf(slice)))
      .map(({ axis, at }) => ({
        panel: 'findings',
        group: 'Warnings',
        text: `The slice at ${axis} = ${at} misses the mesh.`,
      })),
  };
}
