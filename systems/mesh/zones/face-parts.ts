// This file holds the faces of the cells that an interface crosses, whole or in parts, until they replace the mesh's own.
import type { int } from '../../../kernels/basic/subset.js';
import type { Loop } from '../../../kernels/geometry/polygon.js';

/** These are the sides of an interface. */
export const UNKNOWN = 0;
export const INSIDE = 1;
export const OUTSIDE = 2;

export const otherSide = (side: int): int => INSIDE + OUTSIDE - side;

export interface FaceParts {
  /** A part has the id of its face if that keeps its place in the mesh, and otherwise -1. */
  readonly ids: int[];
  /** The points of a part run from its start to that of the next. */
  readonly starts: int[];
  readonly points: int[];
  readonly owners: int[];
  readonly neighbours: int[];
  /** A face that is not crossed learns its side from the faces beside it. */
  readonly sides: int[];
}

export function noParts(): FaceParts {
  return {
    ids: [],
    starts: [0],
    points: [],
    owners: [],
    neighbours: [],
    sides: [],
  };
}

export function addPart(parts: FaceParts, id: int, loop: Loop, owner: int, neighbour: int, side: int): int {
  for (const point of loop) parts.points.push(point);
  parts.starts.push(parts.points.length);
  parts.owners.push(owner);
  parts.neighbours.push(neighbour);
  parts.sides.push(side);
  return parts.ids.push(id) - 1;
}

export const loopOfPart = ({ starts, points }: FaceParts, part: int): Loop =>
  points.slice(starts[part], starts[part + 1]);
