// This file finds the cells of a polyhedral mesh that have one of the four shapes which every solver knows.
import { groupByKey } from '../../../kernels/basic/lists.js';
import type { PolyMesh } from './poly-mesh.js';

export type CellShape = 'tetrahedron' | 'pyramid' | 'wedge' | 'hexahedron' | 'polyhedron';

export class CellFaces {
  /** The faces of cell c are `faces[starts[c]]` to `faces[starts[c + 1] - 1]`. */
  readonly starts: Int32Array;
  readonly faces: Int32Array;

  constructor(readonly mesh: PolyMesh) {
    const { owner, neighbour } = mesh;
    const cellOfSide = new Int32Array(owner.length + neighbour.length);
    cellOfSide.set(owner);
    cellOfSide.set(neighbour, owner.length);
    const { starts, order } = groupByKey(cellOfSide, mesh.cells);
    for (let at = 0; at < order.length; at++) if (order[at] >= owner.length) order[at] -= owner.length;
    this.starts = starts;
    this.faces = order;
  }

  of(cell: number): Int32Array {
    return this.faces.subarray(this.starts[cell], this.starts[cell + 1]);
  }

  /** Returns a face's points, in the order whose normal leaves the cell. */
  outwardLoop(face: number, cell: number): number[] {
    const { faceOffsets, facePoints, owner } = this.mesh;
    const loop: number[] = [];
    for (let at = faceOffsets[face]; at < faceOffsets[face + 1]; at++) loop.push(facePoints[at]);
    return owner[face] === cell ? loop : loop.reverse();
  }

  shapeOf(cell: number): CellShape {
    const { faceOffsets } = this.mesh;
    let triangles = 0;
    let quads = 0;
    for (let at = this.starts[cell]; at < this.starts[cell + 1]; at++) {
      const size = faceOffsets[this.faces[at] + 1] - faceOffsets[this.faces[at]];
      if (size > 4) return 'polyhedron';
      if (size === 3) triangles++;
      else quads++;
    }
    if (triangles === 4 && quads <= 1) return quads === 0 ? 'tetrahedron' : 'pyramid';
    const isPrism = triangles === 0 ? quads === 6 : triangles === 2 && quads === 3;
    if (!isPrism || !this.asPrism(cell, this.baseOf(cell))) return 'polyhedron';
    return triangles === 0 ? 'hexahedron' : 'wedge';
  }

  /** Returns the first face that has not four points, or else the first. */
  baseOf(cell: number): number {
    const { faceOffsets } = this.mesh;
    const faces = this.of(cell);
    return faces.find((face) => faceOffsets[face + 1] - faceOffsets[face] !== 4) ?? faces[0];
  }

  /**
   * If the cell is a prism on this face, returns the face's points with the normal inward, the point over each, and the
   * opposite face.
   */
  asPrism(cell: number, face: number): { base: number[]; top: number[]; lid: number } | undefined {
    const base = this.outwardLoop(face, cell).reverse();
    const faces = this.of(cell);
    if (faces.length !== base.length + 2) return undefined;
    const top = base.map(() => -1);
    let lid = -1;
    for (const other of faces) {
      if (other === face) continue;
      const loop = this.outwardLoop(other, cell);
      const at = loop.findIndex((point, corner) => base.includes(point) && !base.includes(loop.at(corner - 1)!));
      if (at < 0 && lid < 0 && loop.length === base.length) lid = other;
      else if (at < 0 || loop.length !== 4 || base.includes(loop.at(at - 2)!)) return undefined;
      else top[base.indexOf(loop[at])] = loop.at(at - 1)!;
    }
    return lid >= 0 && top.every((point, at) => point >= 0 && top.indexOf(point) === at)
      ? { base, top, lid }
      : undefined;
  }
}
