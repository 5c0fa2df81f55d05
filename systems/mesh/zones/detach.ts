// This file turns faces of an interface into pairs of wall faces.
import { Cell, Face, FacePoint, PINNED, Point, solidCode } from '../../../components/mesh.js';
import { addOnce } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, placeOfId, type int } from '../../../kernels/basic/subset.js';
import { linkCells } from '../../link-cells.js';
import type { World } from '../../system.js';
import { meshView } from '../../views.js';

/** An internal face is to become a wall of each of its cells, with these solids. */
export interface Detachment {
  readonly face: number;
  readonly ofOwner: number;
  readonly ofNeighbour: number;
}

/** The two sides share a point only where cells that are still joined go round it. With `isPinned`, no repair may move their points. */
export async function detachFaces(world: World, detachments: readonly Detachment[], isPinned = false): Promise<void> {
  const first = world.rows(Face);
  const sizes = world.read(Face.size);
  const corners = detachments.reduce((total, { face }) => total + sizes[face], 0);
  let at = world.rows(FacePoint);
  world.resize(Face, first + detachments.length);
  world.resize(FacePoint, at + corners);
  for (const column of [Face.start, Face.size, Face.owner, Face.neighbour, FacePoint.point]) world.write(column);
  const { faceStart, faceSize, facePoint, owner, neighbour } = meshView(world);
  const shaped = world.write(Cell.shaped);
  const sharpness = world.write(Point.sharpness);
  const faces = new Int32Array(2 * detachments.length);
  detachments.forEach(({ face, ofOwner, ofNeighbour }, index) => {
    const back = first + index;
    faces[2 * index] = face;
    faces[2 * index + 1] = back;
    faceStart[back] = at;
    faceSize[back] = faceSize[face];
    owner[back] = neighbour[face];
    neighbour[back] = solidCode(ofNeighbour);
    neighbour[face] = solidCode(ofOwner);
    shaped[owner[back]] = shaped[owner[face]] = 1;
    for (let corner = faceSize[face] - 1; corner >= 0; corner--) {
      facePoint[at] = facePoint[faceStart[face] + corner];
      if (isPinned) sharpness[facePoint[at]] |= PINNED;
      at++;
    }
  });
  await linkCells(world);
  copyPoints(world, separatePoints(world, faces));
}

/** Each fan of cells at a point of the faces, but for the first, gets a new point. Returns the point that each is a copy of. */
const separatePoints = compiled('separatePoints', (world: World, faces: Int32Array): int[] => {
  const { faceStart, faceSize, owner, neighbour, cellStart, cellSize, cellFace } = meshView(world);
  const facePoint = world.write(FacePoint.point);
  const isKept = new Uint8Array(world.rows(Point));
  const isDone = new Uint8Array(facePoint.length);
  const originals: int[] = [];
  for (const first of faces)
    for (let corner = faceStart[first]; corner < faceStart[first] + faceSize[first]; corner++) {
      if (isDone[corner]) continue;
      const point = facePoint[corner];
      const own = isKept[point] ? isKept.length + originals.push(point) - 1 : point;
      isKept[point] = 1;
      const scratch = openScratch();
      const cells: int[] = [owner[first]];
      for (const cell of cells)
        for (let link = cellStart[cell]; link < cellStart[cell] + cellSize[cell]; link++) {
          const face = cellFace[link];
          const end = faceStart[face] + faceSize[face];
          const at = placeOfId(facePoint, faceStart[face], end, point);
          if (at === end) continue;
          facePoint[at] = own;
          isDone[at] = 1;
          if (neighbour[face] >= 0) addOnce(cells, owner[face] + neighbour[face] - cell);
        }
      closeScratch(scratch);
    }
  return originals;
});

function copyPoints(world: World, originals: readonly number[]): void {
  const first = world.rows(Point);
  world.resize(Point, first + originals.length);
  const position = world.write(Point.position);
  const sharpness = world.write(Point.sharpness);
  originals.forEach((point, index) => {
    for (let axis = 0; axis < 3; axis++) position[3 * (first + index) + axis] = position[3 * point + axis];
    sharpness[first + index] = sharpness[point];
  });
}
