import { groupByKey } from '../basic/lists.js';
import { floodTriangles } from './edges.js';
import { flipTriangle, triangleOf, type Triangles } from './triangles.js';

/** Labels the connected pieces, gives each its own vertices, and turns its triangles to agree with each other. */
export function orientPieces(surface: Triangles, twins: Int32Array): Triangles {
  const { triangles } = surface;
  const flipped = new Uint8Array(surface.solid.length);
  const { labels, count } = floodTriangles(twins, (halfedge) => {
    const disagrees = triangles[halfedge] === triangles[twins[halfedge]] ? 1 : 0;
    flipped[triangleOf(halfedge)] = flipped[triangleOf(twins[halfedge])] ^ disagrees;
  });
  const oriented = { ...surface, piece: labels, ...separateVertices(surface, labels, count) };
  flipped.forEach((flip, triangle) => flip && flipTriangle(oriented, triangle));
  return oriented;
}

function separateVertices(
  { xyz, triangles }: Triangles,
  piece: Int32Array,
  pieces: number,
): { xyz: Float64Array; triangles: Int32Array } {
  if (pieces === 1) return { xyz, triangles: triangles.slice() };
  const separate = new Int32Array(triangles.length);
  const copies: number[] = [];
  const lastPiece = new Int32Array(xyz.length / 3).fill(-1);
  const copy = new Int32Array(xyz.length / 3);
  for (const triangle of groupByKey(piece, pieces).order) {
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
      const vertex = triangles[corner];
      if (lastPiece[vertex] !== piece[triangle])
        copy[vertex] = copies.push(xyz[3 * vertex], xyz[3 * vertex + 1], xyz[3 * vertex + 2]) / 3 - 1;
      lastPiece[vertex] = piece[triangle];
      separate[corner] = copy[vertex];
    }
  }
  return { xyz: new Float64Array(copies), triangles: separate };
}
