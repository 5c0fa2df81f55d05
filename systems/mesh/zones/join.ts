// This file joins the two sides of an interface again, once its layers are made.
import { Face, FacePoint, Point, solidCode } from '../../../components/mesh.js';
import { addOnce, groupByKey } from '../../../kernels/basic/lists.js';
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
  const joiner = new WallJoiner(mesh, fronts, placesOfPoints(mesh, fronts.concat(backs)));
  const left: int[] = [];
  for (const face of backs) if (!joiner.join([face])) left.push(face);
  // The two sides may have divided one face along different diagonals. A cell's parts of it then match only together.
  const unjoined: int[] = [];
  for (const face of left) {
    if (faceSize[face] === 0) continue;
    const ofCell: int[] = [];
    for (const other of left) if (mesh.owner[other] === mesh.owner[face]) ofCell.push(other);
    if (!joiner.join(ofCell)) unjoined.push(mesh.facePoint[mesh.faceStart[face]]);
  }
  const facePoint = world.write(FacePoint.point);
  for (let at = 0; at < facePoint.length; at++) facePoint[at] = findRoot(joiner.forest, facePoint[at]);
  return unjoined;
});

/** This class gives a back face's cell the front faces that cover it, and removes that face. */
class WallJoiner {
  /** Only the points of faces that are joined become one, so the two sides of a sliding interface keep their own. */
  readonly forest: Int32Array;
  /** The front faces are grouped by the place of their first point. */
  private readonly starts: Int32Array;
  private readonly order: Int32Array;

  constructor(
    private readonly mesh: PolyhedralMesh,
    private readonly fronts: int[],
    private readonly placeOf: Int32Array,
  ) {
    const firstPlaces = new Int32Array(fronts.length);
    for (let row = 0; row < fronts.length; row++)
      firstPlaces[row] = placeOf[mesh.facePoint[mesh.faceStart[fronts[row]]]];
    const { starts, order } = groupByKey(firstPlaces, placeOf.length);
    this.starts = starts;
    this.order = order;
    this.forest = new Int32Array(placeOf.length);
  }

  /** The faces are of one cell. It returns false, and changes nothing, if no front faces cover them. */
  join(backs: int[]): boolean {
    const { mesh, fronts, placeOf, starts, order } = this;
    const scratch = openScratch();
    const loops: Loop[] = [];
    const points: Loop = [];
    for (const face of backs) {
      loops.push(placesOf(loopOf(mesh, face), placeOf));
      for (const point of loopOf(mesh, face)) addOnce(points, point);
    }
    const places = placesOf(points, placeOf);
    const near: int[] = [];
    // Where four faces meet in an edge, a face of another wedge has that edge too. A part has only its face's corners.
    for (const place of places)
      for (let at = starts[place]; at < starts[place + 1]; at++)
        if (holdsAll(places, placesOf(loopOf(mesh, fronts[order[at]]), placeOf))) near.push(fronts[order[at]]);
    const parts = tilesOf(mesh, placeOf, loops, near);
    for (const part of parts) {
      mesh.neighbour[part] = mesh.owner[backs[0]];
      for (const point of loopOf(mesh, part)) unite(this.forest, point, points[places.indexOf(placeOf[point])]);
    }
    const isJoined = parts.length > 0;
    if (isJoined) for (const face of backs) mesh.faceSize[face] = 0;
    closeScratch(scratch);
    return isJoined;
  }
}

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

/** Returns those of the faces that cover some loops of places from their other side, or none if they do not. */
function tilesOf(mesh: PolyhedralMesh, placeOf: Int32Array, covered: Loop[], faces: readonly int[]): int[] {
  const candidates: Loop[] = [];
  for (const face of faces) candidates.push(placesOf(loopOf(mesh, face), placeOf));
  const loops = covered.slice();
  const tiles: int[] = [];
  for (let open = unmatchedEdges(loops); open.length > 0; open = unmatchedEdges(loops)) {
    const next = loopWithEdge(candidates, open[1], open[0]);
    if (next < 0 || tiles.includes(faces[next])) return [];
    tiles.push(faces[next]);
    loops.push(candidates[next]);
  }
  return tiles;
}
