// This file divides a mesh into the subdomains of a parallel run, numbered as OpenFOAM's decomposePar would number them.
import { groupByKey } from '../../../kernels/basic/lists.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import type { Grouping } from '../../../kernels/graph/graph.js';
import { partitionCells } from '../../../kernels/graph/partition.js';
import { InputError } from '../../base/errors.js';
import { counted, whole } from '../../base/words.js';
import type { Patch, PolyMesh } from './poly-mesh.js';

/** This is `decomposition` in a report. */
export interface DecompositionReport {
  /** These are the cells of each subdomain. */
  readonly cells: readonly number[];
  /** A face between two subdomains counts once. */
  readonly processorFaces: number;
}

export interface Subdomain {
  /** It has all the patches and zones of the whole mesh, even those that are empty here, and then its processor patches. */
  readonly mesh: PolyMesh;
  /** These give each element's number in the whole mesh. */
  readonly points: Int32Array;
  readonly faces: Int32Array;
  readonly cells: Int32Array;
  /** It is 1 for each face that is turned over here, since its owner is in another subdomain. */
  readonly isTurned: Uint8Array;
}

type Runs = ReturnType<typeof groupByKey>;
const runOf = ({ starts, order }: Runs, key: number): Int32Array => order.subarray(starts[key], starts[key + 1]);

/** The two cells of a cyclic face stay together, so the pair needs no processorCyclic patch. */
function cellsKeptTogether({ cells, owner, patches }: PolyMesh): Grouping {
  const drops = new Int32Array(cells);
  for (const { type, partner, startFace, faces } of patches) {
    const other = /^cyclic(Slip)?$/.test(type) && patches.find(({ name }) => name === partner);
    if (other) for (let at = 0; at < faces; at++) unite(drops, owner[startFace + at], owner[other.startFace + at]);
  }
  const groupOf = new Int32Array(cells);
  let count = 0;
  for (let cell = 0; cell < cells; cell++) groupOf[cell] = drops[cell] === 0 ? count++ : groupOf[findRoot(drops, cell)];
  return { groupOf, count };
}

/** Divides a mesh into subdomains of equal size, with few faces between them. */
export function balancedDecomposition(mesh: PolyMesh, count: number): Decomposition {
  const together = cellsKeptTogether(mesh);
  const decomposition =
    count <= together.count &&
    new Decomposition(mesh, partitionCells(mesh.owner, mesh.neighbour, together, count), count);
  if (decomposition && !decomposition.report.cells.includes(0)) return decomposition;
  throw new InputError('option', `a mesh of ${counted(mesh.cells, 'cell')} cannot fill ${whole(count)} subdomains`, {
    remedy: 'Give a smaller --decompose.',
  });
}

export class Decomposition {
  readonly report: DecompositionReport;
  private readonly cells: Runs;
  /** This is each cell's number in its subdomain. */
  private readonly places: Int32Array;
  /** These are the faces that are wholly a subdomain's. */
  private readonly ownFaces: Runs;
  /** These are the faces between two, by the rank of each and in the order of the mesh. */
  private readonly sharedFaces: number[][];

  constructor(
    readonly mesh: PolyMesh,
    /** This is each cell's subdomain. */
    readonly rankOf: Int32Array,
    readonly count: number,
  ) {
    const { owner, neighbour } = mesh;
    this.cells = groupByKey(rankOf, count);
    this.places = placesWithinRuns(this.cells);
    this.sharedFaces = Array.from({ length: count }, () => []);
    const rankOfFace = new Int32Array(owner.length);
    let processorFaces = 0;
    for (let face = 0; face < owner.length; face++) {
      rankOfFace[face] = rankOf[owner[face]];
      if (face >= neighbour.length || rankOf[neighbour[face]] === rankOfFace[face]) continue;
      for (const cell of [owner[face], neighbour[face]]) this.sharedFaces[rankOf[cell]].push(face);
      rankOfFace[face] = -1;
      processorFaces++;
    }
    this.ownFaces = groupByKey(rankOfFace, count);
    this.report = { cells: this.sharedFaces.map((_, rank) => runOf(this.cells, rank).length), processorFaces };
  }

  subdomain(rank: number): Subdomain {
    const { mesh, rankOf, places } = this;
    const otherRank = (face: number): number => rankOf[mesh.owner[face]] + rankOf[mesh.neighbour[face]] - rank;
    const own = runOf(this.ownFaces, rank);
    const shared = this.sharedFaces[rank].toSorted((a, b) => otherRank(a) - otherRank(b));
    const faces = new Int32Array(own.length + shared.length);
    faces.set(own);
    faces.set(shared, own.length);
    const isTurned = new Uint8Array(faces.length);
    shared.forEach((face, at) => (isTurned[own.length + at] = Number(rankOf[mesh.owner[face]] !== rank)));

    const patches = mesh.patches.map((patch): Patch => {
      const startFace = countBelow(own, patch.startFace);
      return { ...patch, startFace, faces: countBelow(own, patch.startFace + patch.faces) - startFace };
    });
    for (let first = 0, at = 1; at <= shared.length; at++) {
      const other = otherRank(shared[first]);
      if (at < shared.length && otherRank(shared[at]) === other) continue;
      const name = `procBoundary${rank}to${other}`;
      patches.push({ name, type: 'processor', ranks: [rank, other], startFace: own.length + first, faces: at - first });
      first = at;
    }

    const cells = runOf(this.cells, rank);
    const { points, positions, ...loops } = facesAlone(mesh, faces, isTurned);
    const owner = faces.map((face, at) => places[isTurned[at] ? mesh.neighbour[face] : mesh.owner[face]]);
    const neighbour = own.slice(0, countBelow(own, mesh.neighbour.length)).map((face) => places[mesh.neighbour[face]]);
    const cellZones = mesh.cellZones?.map(({ name, cells: all }) => ({
      name,
      cells: all.filter((cell) => rankOf[cell] === rank).map((cell) => places[cell]),
    }));
    const faceZones = faceZonesOn(mesh, faces, isTurned);
    const part = { ...loops, points: positions, cells: cells.length, owner, neighbour, patches };
    return { mesh: { ...part, cellZones, faceZones }, points, faces, cells, isTurned };
  }
}

/** Returns the number of the rising values that are under the limit. */
function countBelow(values: Int32Array, limit: number): number {
  let low = 0;
  for (let high = values.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (values[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function placesWithinRuns({ starts, order }: Runs): Int32Array {
  const places = new Int32Array(order.length);
  for (let key = 0; key + 1 < starts.length; key++)
    for (let at = starts[key]; at < starts[key + 1]; at++) places[order[at]] = at - starts[key];
  return places;
}

/** Returns some faces with points of their own. A turned face keeps its first point, by which OpenFOAM matches it. */
function facesAlone(
  mesh: PolyMesh,
  faces: Int32Array,
  isTurned: Uint8Array,
): Pick<PolyMesh, 'faceOffsets' | 'facePoints'> & { points: Int32Array; positions: Float64Array } {
  const faceOffsets = new Int32Array(faces.length + 1);
  for (let at = 0; at < faces.length; at++)
    faceOffsets[at + 1] = faceOffsets[at] + mesh.faceOffsets[faces[at] + 1] - mesh.faceOffsets[faces[at]];
  const facePoints = new Int32Array(faceOffsets[faces.length]);
  const placeOf = new Int32Array(mesh.points.length / 3);
  let count = 0;
  for (let at = 0; at < faces.length; at++) {
    const start = mesh.faceOffsets[faces[at]];
    const size = faceOffsets[at + 1] - faceOffsets[at];
    for (let corner = 0; corner < size; corner++) {
      const point = mesh.facePoints[start + (isTurned[at] && corner > 0 ? size - corner : corner)];
      facePoints[faceOffsets[at] + corner] = point;
      count += 1 - placeOf[point];
      placeOf[point] = 1;
    }
  }
  const points = new Int32Array(count);
  const positions = new Float64Array(3 * count);
  for (let point = 0, place = 0; place < count; point++) {
    if (placeOf[point] === 0) continue;
    for (let axis = 0; axis < 3; axis++) positions[3 * place + axis] = mesh.points[3 * point + axis];
    points[place] = point;
    placeOf[point] = place++;
  }
  for (let at = 0; at < facePoints.length; at++) facePoints[at] = placeOf[facePoints[at]];
  return { faceOffsets, facePoints, points, positions };
}

/** A zone's face that lies between two subdomains is in the zone in both. */
function faceZonesOn({ faceZones, owner }: PolyMesh, faces: Int32Array, isTurned: Uint8Array): PolyMesh['faceZones'] {
  if (!faceZones?.length) return undefined;
  const placeOf = new Int32Array(owner.length).fill(-1);
  faces.forEach((face, at) => (placeOf[face] = at));
  return faceZones.map(({ name, faces: all, isFlipped }) => {
    const here = all.map((face) => placeOf[face]).filter((place) => place >= 0);
    const flips = isFlipped.filter((_, at) => placeOf[all[at]] >= 0);
    return { name, faces: here, isFlipped: flips.map((flip, at) => flip ^ isTurned[here[at]]) };
  });
}
