// This file finds the connected pieces of a surface, and turns the triangles of each to agree.
import { groupByKey } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { floodTriangles } from './edges.js';
import { flipTriangle } from './select.js';
import { countVertices, type IndexedTriangles, type LooseSurface, type Triangles } from './triangles.js';

/** What is the same as in the surface is left out, so that it need not be copied. */
interface Orientation {
  readonly piece: Int32Array;
  readonly xyz?: Float64Array;
  readonly triangles?: Int32Array;
  readonly isClosed: boolean;
}

export interface OrientedPieces {
  readonly oriented: Triangles;
  /** It is true if the surface was closed and oriented already, so that its twins still hold. */
  readonly isClosed: boolean;
}

/** Labels the connected pieces, gives each its own vertices, and turns its triangles to agree with each other. */
export function orientPieces(surface: LooseSurface): OrientedPieces {
  const { xyz = surface.xyz, triangles = surface.triangles, piece, isClosed } = findOrientation(surface, surface.twins);
  return { oriented: { xyz, triangles, piece, solid: surface.solid, isCap: surface.isCap }, isClosed };
}

const findOrientation = compiled('findOrientation', (surface: IndexedTriangles, twins: Int32Array): Orientation => {
  const { labels: piece, count, isFlipped } = floodTriangles(surface.triangles, twins);
  const hasFlips = isFlipped.indexOf(1) >= 0;
  const isClosed = !hasFlips && isClosedBy(surface.triangles, twins);
  if (count === 1 && !hasFlips) return { piece, isClosed };
  const { xyz, triangles } = count === 1 ? surface : separateVertices(surface, piece, count);
  const turned = count === 1 ? triangles.slice() : triangles;
  for (let triangle = 0; triangle < piece.length; triangle++) if (isFlipped[triangle]) flipTriangle(turned, triangle);
  return { piece, xyz, triangles: turned, isClosed };
});

function isClosedBy(triangles: Int32Array, twins: Int32Array): boolean {
  for (let halfedge = 0; halfedge < twins.length; halfedge++)
    if (twins[halfedge] < 0 || triangles[twins[halfedge]] === triangles[halfedge]) return false;
  return true;
}

function separateVertices(surface: IndexedTriangles, piece: Int32Array, pieces: int): IndexedTriangles {
  const triangles = new Int32Array(surface.triangles.length);
  const originals: int[] = [];
  const lastPiece = new Int32Array(countVertices(surface)).fill(-1);
  const copy = new Int32Array(lastPiece.length);
  for (const triangle of groupByKey(piece, pieces).order) {
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
      const vertex = surface.triangles[corner];
      if (lastPiece[vertex] !== piece[triangle]) copy[vertex] = originals.push(vertex) - 1;
      lastPiece[vertex] = piece[triangle];
      triangles[corner] = copy[vertex];
    }
  }
  const xyz = new Float64Array(3 * originals.length);
  for (let vertex = 0; vertex < originals.length; vertex++)
    for (let axis = 0; axis < 3; axis++) xyz[3 * vertex + axis] = surface.xyz[3 * originals[vertex] + axis];
  return { xyz, triangles };
}
