// This file finds the bounds of a cell, and its section by a coordinate plane.
import { enlarged, greater, lesser, type int } from '../basic/subset.js';
import type { PolyhedralMesh } from './polyhedra.js';

/**
 * Writes the cell's bounds to the six numbers from `boxes[to]`. Every point is on two faces, so one face can be left
 * out.
 */
export function boundCell(mesh: PolyhedralMesh, cell: int, boxes: Float64Array, to: int): void {
  const { position, faceStart, faceSize, facePoint, cellStart, cellSize, cellFace } = mesh;
  let x0 = Infinity;
  let y0 = Infinity;
  let z0 = Infinity;
  let x1 = -Infinity;
  let y1 = -Infinity;
  let z1 = -Infinity;
  for (let index = cellStart[cell], last = index + cellSize[cell] - 1; index < last; index++)
    for (let at = faceStart[cellFace[index]], end = at + faceSize[cellFace[index]]; at < end; at++) {
      const point = 3 * facePoint[at];
      x0 = lesser(position[point], x0);
      x1 = greater(position[point], x1);
      y0 = lesser(position[point + 1], y0);
      y1 = greater(position[point + 1], y1);
      z0 = lesser(position[point + 2], z0);
      z1 = greater(position[point + 2], z1);
    }
  boxes[to] = x0;
  boxes[to + 1] = y0;
  boxes[to + 2] = z0;
  boxes[to + 3] = x1;
  boxes[to + 4] = y1;
  boxes[to + 5] = z1;
}

/**
 * Does the work of `boundCell` many times faster if the cell is an axis-aligned box, and otherwise returns false.
 * `shapes` has each cell's centre and volume. A cell is taken for a box if the corners at both ends of its list of
 * faces each span its volume about the centre.
 */
export function boundBox(mesh: PolyhedralMesh, shapes: Float64Array, cell: int, boxes: Float64Array, to: int): boolean {
  const { position, faceStart, facePoint, cellStart, cellSize, cellFace } = mesh;
  if (cellSize[cell] !== 6) return false;
  const first = 3 * facePoint[faceStart[cellFace[cellStart[cell]]]];
  const last = 3 * facePoint[faceStart[cellFace[cellStart[cell] + 5]] + 2];
  let volume = 8.0;
  for (let axis = 0; axis < 3; axis++) {
    const centre = shapes[4 * cell + axis];
    const half = Math.abs(position[first + axis] - centre);
    if (!(Math.abs(Math.abs(position[last + axis] - centre) - half) < 1e-9 * half)) return false;
    volume *= half;
    // Rounding must not lose a plane that touches it.
    boxes[to + axis] = centre - (1 + 1e-6) * half;
    boxes[to + axis + 3] = centre + (1 + 1e-6) * half;
  }
  return Math.abs(shapes[4 * cell + 3] - volume) < 1e-9 * volume;
}

/**
 * This class finds the polygons in which a plane across an axis meets a cell. A point on the plane counts as under it.
 * Each run of a face's points over the plane gives one side, from the edge where the run starts to the edge where it
 * ends.
 */
export class CellSection {
  /**
   * These hold the polygons' corners, counter-clockwise along the two axes after the plane's, and each polygon's size.
   */
  corners = new Float64Array(128);
  sizes = new Int32Array(64);
  /** For each side, it holds the points under and over the plane on its first edge, and then on its last. */
  private sides = new Int32Array(256);
  private sideCount = 0;
  axis = 0;
  height = 0.5;

  constructor(private readonly mesh: PolyhedralMesh) {}

  /** Returns the number of polygons. */
  cut(cell: int): int {
    const { cellStart, cellSize, cellFace, owner } = this.mesh;
    this.sideCount = 0;
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++)
      this.addSides(cellFace[at], owner[cellFace[at]] === cell);
    return this.chain();
  }

  private addSides(face: int, isOutward: boolean): void {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const { axis, height } = this;
    const start = faceStart[face];
    const end = start + faceSize[face];
    if (end === start) return;
    let previous = facePoint[end - 1];
    let wasOver = position[3 * previous + axis] > height;
    for (let at = start; at < end; at++) {
      const point = facePoint[at];
      const isOver = position[3 * point + axis] > height;
      if (isOver && !wasOver) {
        let last = point;
        let next = at;
        while (position[3 * facePoint[next] + axis] > height) {
          last = facePoint[next];
          if (++next === end) next = start;
        }
        if (isOutward) this.addSide(facePoint[next], last, previous, point);
        else this.addSide(previous, point, facePoint[next], last);
      }
      previous = point;
      wasOver = isOver;
    }
  }

  private addSide(fromUnder: int, fromOver: int, toUnder: int, toOver: int): void {
    if (this.sideCount === this.sizes.length) this.grow();
    const at = 4 * this.sideCount++;
    this.sides[at] = fromUnder;
    this.sides[at + 1] = fromOver;
    this.sides[at + 2] = toUnder;
    this.sides[at + 3] = toOver;
  }

  private grow(): void {
    this.sides = enlarged(this.sides, 2 * this.sides.length);
    this.corners = enlarged(this.corners, 2 * this.corners.length);
    this.sizes = enlarged(this.sizes, 2 * this.sizes.length);
  }

  /** Sorts the sides so that each follows the last. A polygon ends where none does, so an open cell is shown too. */
  private chain(): int {
    const { sides, sideCount } = this;
    let polygons = 0;
    for (let side = 0, first = 0; side < sideCount; side++) {
      this.placeCorner(side);
      const at = 4 * side;
      const end = 4 * sideCount;
      let next = at + 4;
      while (next < end && (sides[next] !== sides[at + 2] || sides[next + 1] !== sides[at + 3])) next += 4;
      if (next === end) {
        this.sizes[polygons++] = side + 1 - first;
        first = side + 1;
      } else
        for (let part = 0; part < 4; part++) {
          const held = sides[at + 4 + part];
          sides[at + 4 + part] = sides[next + part];
          sides[next + part] = held;
        }
    }
    return polygons;
  }

  private placeCorner(side: int): void {
    const { position } = this.mesh;
    const { axis } = this;
    const under = 3 * this.sides[4 * side];
    const over = 3 * this.sides[4 * side + 1];
    const share = (this.height - position[under + axis]) / (position[over + axis] - position[under + axis]);
    for (let part = 0; part < 2; part++) {
      const along = (axis + 1 + part) % 3;
      this.corners[2 * side + part] =
        position[under + along] + share * (position[over + along] - position[under + along]);
    }
  }
}
