import { add, byAxis, distance, dot, length, scale, subtract, type Vector } from '../basic/vector.js';
import { boundsOf, boxCentre, boxHolds, boxSize, type Box } from './box.js';

/** Anything that can be meshed by projection. It has no inside and no normal (Wang & Srinivasan 2002). */
export interface Entity {
  /** Whether any of it is in the box: low x, y, z, then high x, y, z. If in doubt, true. */
  meets(box: Box): boolean;
  /** Its nearest point. */
  nearest(point: Vector): Vector;
  /** A box that holds it. With none, it is taken to have no end. */
  readonly bounds?: Box;
}

/** Takes x to `scale` · `rows` x + `shift`. The rows are those of a rotation. */
export interface Similarity {
  readonly scale: number;
  readonly rows: readonly Vector[];
  readonly shift: Vector;
}

export const applySimilarity = (map: Similarity, point: Vector): Vector =>
  byAxis((axis) => map.scale * dot(map.rows[axis], point) + map.shift[axis]);

function undoSimilarity({ scale: factor, rows, shift }: Similarity, point: Vector): Vector {
  const parts = subtract(point, shift);
  return rows.map((row, axis) => scale(row, parts[axis] / factor)).reduce(add);
}

const boundsOfImage = (box: Box, map: (corner: Vector) => Vector): Float64Array =>
  boundsOf([0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) => map(byAxis((axis) => box[axis + 3 * ((corner >> axis) & 1)]))));

/** Halvings of a box before a near miss counts as a meeting. It is then under a tenth of the box's diagonal. */
const MOST_HALVINGS = 9;

/** Whether a shape meets a box, from its nearest points alone. */
export function meetsByDistance(nearest: Entity['nearest'], box: Box, halvings = MOST_HALVINGS): boolean {
  const centre = boxCentre(box);
  const size = boxSize(box);
  const foot = nearest(centre);
  if (distance(foot, centre) > length(size) / 2) return false;
  if (halvings === 0 || boxHolds(box, foot)) return true;
  const axis = size.indexOf(Math.max(...size));
  return [axis, axis + 3].some((side) =>
    meetsByDistance(nearest, Array.from(box).with(side, centre[axis]), halvings - 1),
  );
}

export function transformed(entity: Entity, map: Similarity): Entity {
  const back = (point: Vector): Vector => undoSimilarity(map, point);
  const nearest = (point: Vector): Vector => applySimilarity(map, entity.nearest(back(point)));
  const keepsBoxes = map.rows.flat().every((part) => Number.isInteger(part));
  return {
    nearest,
    meets: (box) => entity.meets(boundsOfImage(box, back)) && (keepsBoxes || meetsByDistance(nearest, box)),
    bounds: entity.bounds && boundsOfImage(entity.bounds, (corner) => applySimilarity(map, corner)),
  };
}
