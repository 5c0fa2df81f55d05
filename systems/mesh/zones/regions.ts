// This file finds the region that holds each of some points, and leaves out the cells that are in none.
import { Cell, Face, FacePoint, WALL } from '../../../components/mesh.js';
import { reverseRun } from '../../../kernels/basic/lists.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { cross, dot, subtract, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra, type PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { World } from '../../system.js';
import { centreOf, meshView, outwardLoops } from '../../views.js';

/** A part is a set of cells that no wall and no surface of a region divides. */
export interface Part {
  readonly root: int;
  cells: int;
  volume: number;
  readonly position: Vector;
  /** This is the root of the part that it shares its largest face with, or -1. */
  beside: int;
  largestFace: number;
}

/** Labels the parts in `Cell.region`. It must hold the cells that periodic sides join. Cells may be of one part if their zones have the same number in `kinds`. */
export const findParts = compiled('findParts', (world: World, kinds: Int32Array): Part[] => {
  const mesh = meshView(world);
  const { cellSize, faceSize, owner, neighbour } = mesh;
  const geometry = new Polyhedra(mesh);
  const zones = world.read(Cell.zone);
  const shape = world.read(Cell.shape);
  const forest = world.write(Cell.region);
  for (let face = 0; face < faceSize.length; face++)
    if (faceSize[face] > 0 && neighbour[face] >= 0 && kinds[zones[owner[face]]] === kinds[zones[neighbour[face]]])
      unite(forest, owner[face], neighbour[face]);
  const placeOf = new Int32Array(cellSize.length);
  const parts: Part[] = [];
  for (let cell = 0; cell < cellSize.length; cell++) {
    if (cellSize[cell] === 0) continue;
    const root = findRoot(forest, cell);
    if (root === cell)
      placeOf[root] =
        parts.push({ root, cells: 0, volume: 0, position: centreOf(shape, cell), beside: -1, largestFace: 0 }) - 1;
    parts[placeOf[root]].cells++;
    parts[placeOf[root]].volume += shape[4 * cell + 3];
  }
  for (let face = 0; face < faceSize.length; face++) {
    if (faceSize[face] === 0 || neighbour[face] < 0 || zones[owner[face]] === zones[neighbour[face]]) continue;
    const a = findRoot(forest, owner[face]);
    const b = findRoot(forest, neighbour[face]);
    const area = geometry.faces[geometry.measureFace(face) + AREA];
    for (let end = 0; end < 2 && a !== b; end++) {
      const part = parts[placeOf[end === 0 ? a : b]];
      if (!(area > part.largestFace)) continue;
      part.largestFace = area;
      part.beside = a + b - part.root;
    }
  }
  return parts;
});

/** This is the part nearest a point, and how far outside its cell's faces the point is. */
export interface Holder {
  readonly root: int;
  readonly distance: number;
}

/** No cell that holds a point has its centre this many times as far off as the nearest centre, plus its own size. */
const NEAR_CELLS = 3;

/** Sums the solid angles of the cell's faces, by the formula of Van Oosterom & Strackee (1983). */
function encloses(mesh: PolyhedralMesh, cell: int, point: Vector): boolean {
  let halfAngles = 0.0;
  for (const loop of outwardLoops(mesh, cell)) {
    const a = unit(subtract(vectorAt(mesh.position, loop[0]), point));
    for (let corner = 2; corner < loop.length; corner++) {
      const b = unit(subtract(vectorAt(mesh.position, loop[corner - 1]), point));
      const c = unit(subtract(vectorAt(mesh.position, loop[corner]), point));
      halfAngles += Math.atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
    }
  }
  return halfAngles > Math.PI;
}

export const findHolder = compiled('findHolder', (world: World, point: Vector): Holder => {
  const mesh = meshView(world);
  const { cellStart, cellSize, cellFace, owner } = mesh;
  const geometry = new Polyhedra(mesh);
  const shape = world.read(Cell.shape);
  let holder = -1;
  let least = Infinity;
  for (let reach = NEAR_CELLS + 0.0; holder < 0; reach *= 8)
    for (let cell = 0; cell < cellSize.length; cell++) {
      const squared =
        (shape[4 * cell] - point[0]) ** 2 +
        (shape[4 * cell + 1] - point[1]) ** 2 +
        (shape[4 * cell + 2] - point[2]) ** 2;
      if (cellSize[cell] === 0 || !(squared * squared * squared < (reach * reach * reach * shape[4 * cell + 3]) ** 2))
        continue;
      let outside = -Infinity;
      for (let link = cellStart[cell]; link < cellStart[cell] + cellSize[cell]; link++) {
        const at = geometry.measureFace(cellFace[link]);
        let height = 0.0;
        for (let axis = 0; axis < 3; axis++)
          height += geometry.faces[at + AREA_VECTOR + axis] * (point[axis] - geometry.faces[at + axis]);
        if (geometry.faces[at + AREA] > 0)
          outside = Math.max(outside, (owner[cellFace[link]] === cell ? height : -height) / geometry.faces[at + AREA]);
      }
      // A point in a concave cell may be outside the planes of some of its faces.
      if (outside > 0 && encloses(mesh, cell, point)) outside = 0;
      if (!(outside < least)) continue;
      least = outside;
      holder = cell;
    }
  return { root: findRoot(world.write(Cell.region), holder), distance: least };
});

/**
 * Takes the roots of the parts that are kept, and the region of each. Removes the other cells, and gives a new zone to
 * each pair of a region and an old zone. Returns those pairs.
 */
export const keepParts = compiled(
  'keepParts',
  (world: World, roots: Int32Array, regions: Int32Array, oldZones: Int32Array): int[] => {
    const forest = world.write(Cell.region);
    const zones = world.write(Cell.zone);
    const cellSize = world.write(Cell.size);
    const shaped = world.write(Cell.shaped);
    const regionOf = new Int32Array(forest.length).fill(-1);
    for (let index = 0; index < roots.length; index++) regionOf[roots[index]] = regions[index];
    const pairs: int[] = [];
    for (let cell = 0, at = 0; cell < forest.length; cell++) {
      const region = regionOf[findRoot(forest, cell)];
      if (region < 0) cellSize[cell] = 0;
      if (cellSize[cell] === 0) continue;
      const old = oldZones[zones[cell]];
      if (at >= pairs.length || pairs[at] !== region || pairs[at + 1] !== old)
        for (at = 0; at < pairs.length && (pairs[at] !== region || pairs[at + 1] !== old);) at += 2;
      if (at === pairs.length) {
        pairs.push(region);
        pairs.push(old);
      }
      zones[cell] = at >> 1;
    }
    const starts = world.read(Face.start);
    const sizes = world.write(Face.size);
    const owner = world.write(Face.owner);
    const neighbour = world.write(Face.neighbour);
    const points = world.write(FacePoint.point);
    for (let face = 0; face < sizes.length; face++) {
      if (sizes[face] === 0) continue;
      const hasOwner = cellSize[owner[face]] > 0;
      const hasNeighbour = neighbour[face] >= 0 && cellSize[neighbour[face]] > 0;
      if (hasOwner && (hasNeighbour || neighbour[face] < 0)) continue;
      if (!hasOwner && !hasNeighbour) {
        sizes[face] = 0;
        continue;
      }
      if (hasNeighbour) {
        reverseRun(points, starts[face], starts[face] + sizes[face]);
        owner[face] = neighbour[face];
      }
      neighbour[face] = WALL;
      if (!shaped[owner[face]]) shaped[owner[face]] = 1;
    }
    return pairs;
  },
);
