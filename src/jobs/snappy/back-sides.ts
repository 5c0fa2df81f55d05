// A sheet is often given twice, as one region for each of its sides. The mesher keeps one copy, and this file gives the other its side.
// It does the same for other regions that the mesher has left out, and that the wall lies on.
import { dot, length, mean } from '../../../kernels/basic/vector.js';
import type { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { cornersOf, normalOf, queriesOf } from '../../../kernels/surface/triangles.js';
import { areaVectorOf, cornersOfFace } from '../../formats/mesh/measures.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { asTriangles, joined } from '../../setup/snappy/surfaces.js';
import type { Translation } from '../../setup/snappy/translate.js';

/** A face is on a sheet if its centre is within this share of its width. */
const ON_SHEET = 0.25;
/** Two sheets are the same if they are within this share of a face's width. */
const SAME = 1e-4;

/** Changes `patchOf`, which has each boundary face's place among the translation's boundaries. Only patches of one type trade faces. */
export function giveBackSides(mesh: PolyMesh, { solids, boundaries, zones }: Translation, patchOf: Int32Array): void {
  const counts = boundaries.map(() => 0);
  for (const patch of patchOf) counts[patch]++;
  const places = new Map(boundaries.map(({ own }, place) => [own, place]));
  const vanished = solids.filter(({ own }) => counts[places.get(own) ?? -1] === 0);
  if (vanished.length === 0) return;
  const copies = asTriangles(joined(vanished));
  const queries = queriesOf(copies);
  const patchOfCopy = vanished.flatMap(({ own, xyz }) => Array<number>(xyz.length / 9).fill(places.get(own)!));
  const hosts = new Map<number, TriangleQueries | undefined>();
  function hostOf(patch: number): TriangleQueries | undefined {
    const own = hosts.has(patch) ? [] : solids.filter((solid) => solid.own === boundaries[patch].own);
    if (!hosts.has(patch)) hosts.set(patch, own.length > 0 ? queriesOf(asTriangles(joined(own))) : undefined);
    return hosts.get(patch);
  }
  patchOf.forEach((patch, row) => {
    const face = mesh.neighbour.length + row;
    const outward = areaVectorOf(mesh, face);
    const width = Math.sqrt(length(outward));
    const centre = mean(cornersOfFace(mesh, face));
    const hit = patch >= 0 && counts[patch] > 1 && queries.nearest(centre, ON_SHEET * width);
    const host = hit && hostOf(patch);
    if (!hit || !host) return;
    const other = patchOfCopy[hit.triangle];
    if (boundaries[other].patch.type !== boundaries[patch].patch.type) return;
    // A region's solid that lies against a wall has the faces there, though it faces the same way as they do.
    const isFacing = zones.regions.length > 1 || dot(normalOf(copies, hit.triangle), outward) < 0;
    const isCopy = isFacing && host.nearest(mean(cornersOf(copies, hit.triangle)), SAME * width) !== undefined;
    // The mesher closes a hole with a flat wall of its own, and leaves out a loose lid that covers it.
    const isLid = !host.nearest(centre, hit.distance + SAME * width);
    if (!isCopy && !isLid) return;
    counts[patch]--;
    patchOf[row] = other;
  });
}
