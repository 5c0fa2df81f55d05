import { Base, Stack } from '../../../components/layers.js';
import { MESH } from '../../../components/mesh.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';
import { Front, FRONT } from './front.js';

export const RAY_CELLS = [...MESH, ...FRONT, Base.firstCell, Stack.point, Stack.firstPoint];

/** Finds the cells that change when a ray moves. */
export class RayCells {
  readonly front: Front;
  private readonly mesh: PolyhedralMesh;
  private readonly firstCell: Int32Array;
  private readonly tops: Int32Array;
  private readonly firstPoint: Int32Array;

  constructor(world: Reader) {
    this.front = new Front(world);
    this.mesh = meshView(world);
    this.firstCell = world.read(Base.firstCell);
    this.tops = world.read(Stack.point);
    this.firstPoint = world.read(Stack.firstPoint);
  }

  /** Whether a face has one of the ray's points. */
  moves(ray: number, face: number): boolean {
    const { faceStart, faceSize, facePoint } = this.mesh;
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
      if (facePoint[at] === this.tops[ray] || facePoint[at] === this.firstPoint[ray]) return true;
    }
    return false;
  }

  /** Its cells on the wall, and then its leaves. */
  around(ray: number): number[] {
    const onWall = this.front.spokesOf(ray).map((spoke) => this.firstCell[this.front.facetOf[spoke]]);
    return [...onWall, ...this.inCore(ray)];
  }

  /** The leaves that have its top. */
  inCore(ray: number): number[] {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.mesh;
    const cells = [owner[this.front.faces[this.front.facetOf[this.front.firstSpoke[ray]]]]];
    for (const cell of cells) {
      for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
        const face = cellFace[index];
        const other = owner[face] + neighbour[face] - cell;
        if (other < 0 || other >= this.firstCell[0] || cells.includes(other)) continue;
        for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
          if (facePoint[at] === this.tops[ray]) cells.push(other);
      }
    }
    return cells;
  }
}
