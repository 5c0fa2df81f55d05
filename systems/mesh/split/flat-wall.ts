import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';

const MOST_EDGES = 32;

/** Closes a cell that a flat wall cuts, with no allocation. It is the usual case. */
export class FlatWall {
  /** The polygon found by the last `trace`. */
  readonly loop = new Int32Array(MOST_EDGES);
  private readonly froms = new Int32Array(MOST_EDGES);
  private readonly tos = new Int32Array(MOST_EDGES);

  /** Points from `firstOnWall` up are on the wall. */
  constructor(
    private readonly mesh: PolyhedralMesh,
    private readonly firstOnWall: number,
  ) {}

  /** The number of points in the one polygon that closes the cell: 0 if it is closed already, -1 if one will not do. */
  trace(cell: number): number {
    const { loop, froms, tos } = this;
    const edges = this.gatherOpenEdges(cell);
    for (let index = 0, point = froms[0]; index < edges; index++) {
      loop[index] = point;
      let onward = -1;
      for (let edge = 0; edge < edges; edge++) {
        if (tos[edge] !== point) continue;
        if (onward >= 0) return -1;
        onward = froms[edge];
      }
      point = onward;
      if ((point === loop[0]) !== (index === edges - 1)) return -1;
    }
    return edges;
  }

  private gatherOpenEdges(cell: number): number {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner } = this.mesh;
    const { froms, tos, firstOnWall } = this;
    let edges = 0;
    for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
      const face = cellFace[index];
      for (let at = faceStart[face], end = at + faceSize[face], a = facePoint[end - 1]; at < end; a = facePoint[at++]) {
        const b = facePoint[at];
        if (a < firstOnWall || b < firstOnWall) continue;
        if (edges === MOST_EDGES) return -1;
        const from = owner[face] === cell ? a : b;
        const to = a + b - from;
        let twin = edges - 1;
        while (twin >= 0 && (froms[twin] !== to || tos[twin] !== from)) twin--;
        froms[twin < 0 ? edges : twin] = twin < 0 ? from : froms[edges - 1];
        tos[twin < 0 ? edges : twin] = twin < 0 ? to : tos[edges - 1];
        edges += twin < 0 ? 1 : -1;
      }
    }
    return edges;
  }
}
