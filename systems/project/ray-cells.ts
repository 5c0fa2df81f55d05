import { Base, Stack } from '../../components/layers.js';
import { MESH } from '../../components/mesh.js';
import type { PolyhedralMesh } from '../../kernels/geometry/polyhedra.js';
import type { Reader } from '../system.js';
import { meshView } from '../views.js';
import { Front, FRONT } from './front.js';

export const RAY_CELLS = [...MESH, ...FRONT, Base.layers, Base.firstCell, Stack.point, Stack.firstPoint, Stack.layers];

/** Finds the cells that change when a ray moves. */
export class RayCells {
  readonly front: Front;
  private readonly mesh: PolyhedralMesh;
  private readonly cellCount: Int32Array;
  private readonly firstCell: Int32Array;
  private readonly tops: Int32Array;
  private readonly firstPoint: Int32Array;
  private readonly levels: Int32Array;

  constructor(world: Reader) {
    this.front = new Front(world);
    this.mesh = meshView(world);
    this.cellCount = world.read(Base.layers);
    this.firstCell = world.read(Base.firstCell);
    this.tops = world.read(Stack.point);
    this.firstPoint = world.read(Stack.firstPoint);
    this.levels = world.read(Stack.layers);
  }

  /** Whether a face has one of the ray's points. */
  moves(ray: number, face: number): boolean {
    const { faceStart, faceSize, facePoint } = this.mesh;
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
      const level = facePoint[at] - this.firstPoint[ray];
      if (facePoint[at] === this.tops[ray] || (level >= 0 && level < this.levels[ray])) return true;
    }
    return false;
  }

  /** Its prisms, and then its leaves. */
  around(ray: number): number[] {
    const cells: number[] = [];
    for (const spoke of this.front.spokesOf(ray)) {
      const facet = this.front.facetOf[spoke];
      for (let level = 0; level < this.cellCount[facet]; level++) cells.push(this.firstCell[facet] + level);
    }
    return [...cells, ...this.inCore(ray)];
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
