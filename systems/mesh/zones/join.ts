// This file joins the two sides of an interface again, once its layers are made.
import { Face, FacePoint, PINNED, Point, solidCode } from '../../../components/mesh.js';
import { groupByKey, identity } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../../../kernels/basic/subset.js';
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
  const sharpness = world.write(Point.sharpness);
  const fronts: int[] = [];
  const backs: int[] = [];
  for (let face = 0; face < faceSize.length; face++) {
    if (faceSize[face] === 0 || neighbour[face] >= 0) continue;
    if (neighbour[face] === backCode) backs.push(face);
    else if (frontCodes.includes(neighbour[face])) fronts.push(face);
  }
  weldPoints(world, mesh, fronts, backs);
  for (let point = 0; point < sharpness.length; point++) sharpness[point] &= ~PINNED;
  const firstPoints = new Int32Array(fronts.length);
  for (let row = 0; row < fronts.length; row++) firstPoints[row] = mesh.facePoint[mesh.faceStart[fronts[row]]];
  const { starts, order } = groupByKey(firstPoints, sharpness.length);
  const unjoined: int[] = [];
  for (const face of backs) {
    const scratch = openScratch();
    const loop = loopOf(mesh, face);
    const near: int[] = [];
    for (const point of loop) for (let at = starts[point]; at < starts[point + 1]; at++) near.push(fronts[order[at]]);
    const parts = tilesOf(mesh, loop, near);
    for (const part of parts) neighbour[part] = mesh.owner[face];
    if (parts.length > 0) faceSize[face] = 0;
    else unjoined.push(loop[0]);
    closeScratch(scratch);
  }
  return unjoined;
});

/** Returns those of the faces that cover a loop from its other side, or none if they do not. */
function tilesOf(mesh: PolyhedralMesh, loop: Loop, faces: readonly int[]): int[] {
  const candidates: Loop[] = [];
  for (const face of faces) candidates.push(loopOf(mesh, face));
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

/** A point of the back faces gives way to the front faces' point at the same place. */
function weldPoints(world: World, mesh: PolyhedralMesh, fronts: int[], backs: int[]): void {
  const { position, faceStart, faceSize } = mesh;
  const facePoint = world.write(FacePoint.point);
  const corners: int[] = [];
  let ofFronts = 0;
  for (const face of fronts) ofFronts += faceSize[face];
  for (const face of fronts.concat(backs))
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) corners.push(facePoint[at]);
  const xyz = new Float64Array(3 * corners.length);
  for (let at = 0; at < corners.length; at++)
    for (let axis = 0; axis < 3; axis++) xyz[3 * at + axis] = position[3 * corners[at] + axis];
  const firsts = firstAtEachPlace(xyz);
  const renamed = identity(world.rows(Point));
  for (let at = ofFronts; at < corners.length; at++)
    if (firsts[at] < ofFronts) renamed[corners[at]] = corners[firsts[at]];
  for (let at = 0; at < facePoint.length; at++) facePoint[at] = renamed[facePoint[at]];
}
