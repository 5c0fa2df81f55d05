// These systems copy the mesh's boundary for the report page, and find the wall faces nearest to given positions.
import { Cell, Face, FacePoint, MESH, Point } from '../../../components/mesh.js';
import { PointShown, ShownBounds, ShownCorner, ShownFace, ShownPoint, Sought } from '../../../components/picture.js';
import { columnsOf } from '../../../components/table.js';
import { prefixSum } from '../../../kernels/basic/lists.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { boundsOf, emptyBox, includePoint } from '../../../kernels/geometry/box.js';
import type { Reader, System, World } from '../../system.js';
import { meshView } from '../../views.js';
import { cellGrader, GRADED, MEASURES } from './grade.js';

/** The page's coordinates are whole steps from its origin. */
export interface Lattice {
  readonly origin: Vector;
  readonly step: number;
}

export const firstShownFace = (world: Reader): number => world.rows(Face) - world.rows(ShownFace);

export const gradeBoundary: System = {
  module: import.meta.url,
  name: 'gradeBoundary',
  over: ShownFace,
  reads: [...MESH, ...GRADED, ShownFace.isWall],
  writes: [PointShown.isShown, ...MEASURES.map((measure) => ShownFace[measure])],
  appends: columnsOf(ShownBounds),
  prepare(access) {
    const { position, faceStart, faceSize, facePoint, owner } = meshView(access);
    const isWall = access.read(ShownFace.isWall);
    const isShown = access.write(PointShown.isShown);
    const gradesOf = cellGrader(access);
    const first = firstShownFace(access);
    const columns = MEASURES.map((measure) => access.write(ShownFace[measure]));
    return (begin, end) => {
      const others = emptyBox();
      const walls = emptyBox();
      for (let row = begin; row < end; row++) {
        const grades = gradesOf(owner[first + row]);
        for (let measure = 0; measure < 3; measure++) columns[measure][row] = grades[measure];
        for (let at = faceStart[first + row], last = at + faceSize[first + row]; at < last; at++) {
          isShown[facePoint[at]] = 1;
          includePoint(isWall[row] ? walls : others, position, 3 * facePoint[at]);
        }
      }
      for (let side = 0; side < 6; side++) {
        access.append(ShownBounds.all).push((side < 3 ? Math.min : Math.max)(others[side], walls[side]));
        access.append(ShownBounds.walls).push(walls[side]);
      }
    };
  },
};

export const copyShownPoints: System<Lattice> = {
  module: import.meta.url,
  name: 'copyShownPoints',
  over: Point,
  chunkSize: 65536,
  reads: [Point.position, ...columnsOf(PointShown)],
  writes: [ShownPoint.position],
  prepare(access, { origin, step }) {
    const position = access.read(Point.position);
    const isShown = access.read(PointShown.isShown);
    const ids = access.read(PointShown.shownId);
    const shown = access.write(ShownPoint.position);
    return (begin, end) => {
      for (let point = begin; point < end; point++)
        for (let axis = 0; axis < 3 * isShown[point]; axis++)
          shown[3 * ids[point] + axis] = Math.round((position[3 * point + axis] - origin[axis]) / step);
    };
  },
};

export const copyShownCorners: System = {
  module: import.meta.url,
  name: 'copyShownCorners',
  over: ShownCorner,
  chunkSize: 65536,
  reads: [FacePoint.point, PointShown.shownId],
  writes: [ShownCorner.point],
  prepare(access) {
    const points = access.read(FacePoint.point).subarray(access.rows(FacePoint) - access.rows(ShownCorner));
    const ids = access.read(PointShown.shownId);
    const corners = access.write(ShownCorner.point);
    return (begin, end) => {
      for (let row = begin; row < end; row++) corners[row] = ids[points[row]];
    };
  },
};

/** Grades the boundary faces, and returns the bounds of the mesh and of its walls. */
export async function surveyBoundary(world: World, isWall: Uint8Array): Promise<Record<'all' | 'walls', Float64Array>> {
  world.load(ShownFace.isWall, isWall);
  await world.run(gradeBoundary);
  const joined = (boxes: Float64Array): Float64Array => boundsOf(boxes.filter(Number.isFinite));
  return { all: joined(world.read(ShownBounds.all)), walls: joined(world.read(ShownBounds.walls)) };
}

/** Leaves the boundary's own points and corners in the world. In an ordered mesh its corners come last. */
export async function copyBoundary(world: World, lattice: Lattice): Promise<void> {
  world.resize(ShownPoint, prefixSum(world.read(PointShown.isShown), world.write(PointShown.shownId)));
  await world.run(copyShownPoints, lattice);
  world.resize(
    ShownCorner,
    world.rows(FacePoint) - (world.read(Face.start)[firstShownFace(world)] ?? world.rows(FacePoint)),
  );
  await world.run(copyShownCorners);
}

/** There are few positions, so no tree is built. */
export const seekWalls: System = {
  module: import.meta.url,
  name: 'seekWalls',
  over: Sought,
  chunkSize: 4,
  reads: [Sought.position, Cell.shape, Face.owner],
  writes: [Sought.face],
  prepare(access) {
    const positions = access.read(Sought.position);
    const shapes = access.read(Cell.shape);
    const owner = access.read(Face.owner);
    const found = access.write(Sought.face);
    const first = firstShownFace(access);
    const seek = (row: number): number => {
      const [x, y, z] = positions.subarray(3 * row);
      let nearest = first;
      for (let face = first, least = Infinity; face < owner.length; face++) {
        const at = 4 * owner[face];
        const dx = shapes[at] - x;
        const dy = shapes[at + 1] - y;
        const dz = shapes[at + 2] - z;
        if (!(dx * dx + dy * dy + dz * dz < least)) continue;
        least = dx * dx + dy * dy + dz * dz;
        nearest = face;
      }
      return nearest;
    };
    return (begin, end) => {
      for (let row = begin; row < end; row++) found[row] = seek(row);
    };
  },
};
