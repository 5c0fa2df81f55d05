// These systems copy the mesh's boundary for the report page, and find the wall faces nearest to given positions.
import { Cell, Face, FacePoint, MESH, Point } from '../../../components/mesh.js';
import { PointShown, ShownBounds, ShownCorner, ShownFace, ShownPoint, Sought } from '../../../components/picture.js';
import { columnsOf } from '../../../components/table.js';
import { prefixSum } from '../../../kernels/basic/lists.js';
import { compiled, toInt, type int } from '../../../kernels/basic/subset.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boundsOf, emptyBox, includePoint } from '../../../kernels/geometry/box.js';
import type { CompiledSystem, Reader, World } from '../../system.js';
import { meshView } from '../../views.js';
import { CellGrader, GRADED, MEASURES } from './grade.js';

/** The page's coordinates are whole steps from its origin. */
export interface Lattice {
  readonly origin: Vector;
  readonly step: number;
}

export const firstShownFace = (world: Reader): int => world.rows(Face) - world.rows(ShownFace);

export const gradeBoundary: CompiledSystem = {
  module: import.meta.url,
  name: 'gradeBoundary',
  over: ShownFace,
  reads: [...MESH, ...GRADED, ShownFace.isWall],
  writes: [PointShown.isShown, ...MEASURES.map((measure) => ShownFace[measure])],
  appends: columnsOf(ShownBounds),
  run(access, begin, end) {
    const { position, faceStart, faceSize, facePoint, owner } = meshView(access);
    const isWall = access.read(ShownFace.isWall);
    const isShown = access.write(PointShown.isShown);
    const grader = new CellGrader(access);
    const first = firstShownFace(access);
    const angles = access.write(ShownFace.nonOrthogonality);
    const skewnesses = access.write(ShownFace.skewness);
    const aspectRatios = access.write(ShownFace.aspectRatio);
    const others = emptyBox();
    const walls = emptyBox();
    for (let row = begin; row < end; row++) {
      grader.grade(owner[first + row]);
      angles[row] = grader.nonOrthogonality;
      skewnesses[row] = grader.skewness;
      aspectRatios[row] = grader.aspectRatio;
      for (let at = faceStart[first + row], last = at + faceSize[first + row]; at < last; at++) {
        isShown[facePoint[at]] = 1;
        includePoint(isWall[row] ? walls : others, position, 3 * facePoint[at]);
      }
    }
    for (let side = 0; side < 6; side++) {
      access
        .append(ShownBounds.all)
        .push(side < 3 ? Math.min(others[side], walls[side]) : Math.max(others[side], walls[side]));
      access.append(ShownBounds.walls).push(walls[side]);
    }
  },
};

export const copyShownPoints: CompiledSystem<Lattice> = {
  module: import.meta.url,
  name: 'copyShownPoints',
  over: Point,
  chunkSize: 65536,
  reads: [Point.position, ...columnsOf(PointShown)],
  writes: [ShownPoint.position],
  run(access, begin, end, { origin, step }) {
    const position = access.read(Point.position);
    const isShown = access.read(PointShown.isShown);
    const ids = access.read(PointShown.shownId);
    const shown = access.write(ShownPoint.position);
    for (let point = begin; point < end; point++)
      for (let axis = 0; axis < 3 * isShown[point]; axis++)
        shown[3 * ids[point] + axis] = toInt(Math.round((position[3 * point + axis] - origin[axis]) / step));
  },
};

export const copyShownCorners: CompiledSystem = {
  module: import.meta.url,
  name: 'copyShownCorners',
  over: ShownCorner,
  chunkSize: 65536,
  reads: [FacePoint.point, PointShown.shownId],
  writes: [ShownCorner.point],
  run(access, begin, end) {
    const points = access.read(FacePoint.point);
    const first = points.length - access.rows(ShownCorner);
    const ids = access.read(PointShown.shownId);
    const corners = access.write(ShownCorner.point);
    for (let row = begin; row < end; row++) corners[row] = ids[points[first + row]];
  },
};

/** Grades the boundary faces, and returns the bounds of the mesh and of its walls. */
export async function surveyBoundary(world: World, isWall: Uint8Array): Promise<Record<'all' | 'walls', Float64Array>> {
  world.load(ShownFace.isWall, isWall);
  await world.run(gradeBoundary);
  const joined = (boxes: Float64Array): Float64Array => boundsOf(boxes.filter(Number.isFinite));
  return { all: joined(world.read(ShownBounds.all)), walls: joined(world.read(ShownBounds.walls)) };
}

/** Returns the bounds of each face, six numbers each. */
export const boundFaces = compiled('boundFaces', (world: Reader, firstFace: int, endFace: int): Float64Array => {
  const { position, faceStart, faceSize, facePoint } = meshView(world);
  const boxes = new Float64Array(6 * (endFace - firstFace));
  const box = new Float64Array(6);
  for (let face = firstFace; face < endFace; face++) {
    box.fill(Infinity, 0, 3).fill(-Infinity, 3, 6);
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      includePoint(box, position, 3 * facePoint[at]);
    boxes.set(box, 6 * (face - firstFace));
  }
  return boxes;
});

const numberShownPoints = compiled('numberShownPoints', (world: World): int =>
  prefixSum(world.read(PointShown.isShown), world.write(PointShown.shownId)),
);

/** Leaves the boundary's own points and corners in the world. In an ordered mesh its corners come last. */
export async function copyBoundary(world: World, lattice: Lattice): Promise<void> {
  world.resize(ShownPoint, numberShownPoints(world));
  await world.run(copyShownPoints, lattice);
  world.resize(
    ShownCorner,
    world.rows(FacePoint) - (world.read(Face.start)[firstShownFace(world)] ?? world.rows(FacePoint)),
  );
  await world.run(copyShownCorners);
}

/** There are few positions, so no tree is built. */
export const seekWalls: CompiledSystem = {
  module: import.meta.url,
  name: 'seekWalls',
  over: Sought,
  chunkSize: 4,
  reads: [Sought.position, Cell.shape, Face.owner],
  writes: [Sought.face],
  run(access, begin, end) {
    const positions = access.read(Sought.position);
    const found = access.write(Sought.face);
    for (let row = begin; row < end; row++) found[row] = nearestShownFace(access, vectorAt(positions, row));
  },
};

function nearestShownFace(world: Reader, [x, y, z]: Vector): int {
  const shapes = world.read(Cell.shape);
  const owner = world.read(Face.owner);
  let nearest = firstShownFace(world);
  for (let face = nearest, least = Infinity; face < owner.length; face++) {
    const at = 4 * owner[face];
    const squared = (shapes[at] - x) ** 2 + (shapes[at + 1] - y) ** 2 + (shapes[at + 2] - z) ** 2;
    if (!(squared < least)) continue;
    least = squared;
    nearest = face;
  }
  return nearest;
}
