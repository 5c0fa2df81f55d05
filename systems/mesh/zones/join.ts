// This file joins the two sides of an interface again, once its layers are made.
import { Face, FacePoint, Point, solidCode } from '../../../components/mesh.js';
import { groupByKey } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { loopWithEdge, unmatchedEdges, type Loop } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { firstAtEachPlace } from '../../../kernels/surface/weld.js';
import { linkCells } from '../../link-cells.js';
import type { World } from '../../system.js';
import { loopOf, meshView } from '../../views.js';

/**
 * Joins the pinned walls of the solid `back` to the walls of the solids `fronts` that lie on them, which may have been
 * divided since. Returns a point of each face that found no partner.
 */
export async function joinFaces(world: World, fronts: readonly number[], back: number): Promise<Vector[]> {
  const unjoined = joinWalls(world, fronts.map(solidCode), solidCode(back));
  await linkCells(world);
  return unjoined.map((point) => vectorAt(world.read(Point.position), point));
}

const joinWalls = compiled('joinWalls', (world: World, frontCodes: int[], backCode: int): int[] => {
  const mesh = meshView(world);
  const faceSize = world.write(Face.size);
  const neighbour = world.write(Face.neighbour);
  const fronts: int[] = [];
  const backs: int[] = [];
  for (let face = 0; face < faceSize.length; face++) {
    if (faceSize[face] === 0 || neighbour[face] >= 0) continue;
    if (neighbour[face] === backCode) backs.push(face);
    else if (frontCodes.includes(neighbour[face])) fronts.push(face);
  }
  const placeOf = placesOfPoints(mesh, fronts.concat(backs));
  const firstPlaces = new Int32Array(fronts.length);
  for (let row = 0; row < fronts.length; row++) firstPlaces[row] = placeOf[mesh.facePoint[mesh.faceStart[fronts[row]]]];
  const { starts, order } = groupByKey(firstPlaces, placeOf.length);
  // Only the points of faces that are joined become one, so the two sides of a sliding interface keep their own.
  const forest = new Int32Array(placeOf.length);
  const unjoined: int[] = [];
  for (const face of backs) {
    const scratch = openScratch();
    const loop = loopOf(mesh, face);
    const places = placesOf(loop, placeOf);
    const near: int[] = [];
    // Where four faces meet in an edge, a face of another wedge has that edge too. A part has only its face's corners.
    for (const place of places)
      for (let at = starts[place]; at < starts[place + 1]; at++)
        if (holdsAll(places, placesOf(loopOf(mesh, fronts[order[at]]), placeOf))) near.push(fronts[order[at]]);
    const parts = tilesOf(mesh, placeOf, places, near);
    for (const part of parts) {
      neighbour[part] = mesh.owner[face];
      for (const point of loopOf(mesh, part)) unite(forest, point, loop[places.indexOf(placeOf[point])]);
    }
    if (parts.length > 0) faceSize[face] = 0;
    else unjoined.push(loop[0]);
    closeScratch(scratch);
  }
  const facePoint = world.write(FacePoint.point);
  for (let at = 0; at < facePoint.length; at++) facePoint[at] = findRoot(forest, facePoint[at]);
  return unjoined;
});

/** Returns, for each point of the faces, the first of their points that is at the same place. */
function placesOfPoints({ position, faceStart, faceSize, facePoint }: PolyhedralMesh, faces: int[]): Int32Array {
  const corners: int[] = [];
  for (const face of faces)
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) corners.push(facePoint[at]);
  const xyz = new Float64Array(3 * corners.length);
  for (let at = 0; at < corners.length; at++)
    for (let axis = 0; axis < 3; axis++) xyz[3 * at + axis] = position[3 * corners[at] + axis];
  const firsts = firstAtEachPlace(xyz);
  const placeOf = new Int32Array(toInt(position.length / 3));
  for (let at = 0; at < corners.length; at++) placeOf[corners[at]] = corners[firsts[at]];
  return placeOf;
}

function placesOf(loop: Loop, placeOf: Int32Array): Loop {
  const places: Loop = [];
  for (const point of loop) places.push(placeOf[point]);
  return places;
}

function holdsAll(loop: Loop, places: Loop): boolean {
  for (const place of places) if (!loop.includes(place)) return false;
  return true;
}

/** Returns those of the faces that cover a loop of places from its other side, or none if they do not. */
function tilesOf(mesh: PolyhedralMesh, placeOf: Int32Array, loop: Loop, faces: readonly int[]): int[] {
  const candidates: Loop[] = [];
  for (const face of faces) candidates.push(placesOf(loopOf(mesh, face), placeOf));
  const loops: Loop[] = [loop];
  const tiles: int[] = [];
  for (let open = unmatchedEdges(loops); open.length > 0; open = unmatchedEdges(loops)) {
    const next = loopWithEdge(candidates, open[1], open[0]);
    if (next < 0 || tiles.includes(faces[next])) return [];
    tiles.push(faces[next]);
    loops.push(candidates[next]);
  }
  return tiles;
}
