// This file moves the boundary faces of a mesh to other patches.
import { groupByKey, identity } from '../../../kernels/basic/lists.js';
import type { PatchDefinition, PolyMesh } from './poly-mesh.js';

/** `patchOf` has the place in `patches` of each boundary face. The faces of a patch keep their order. */
export function withPatches(mesh: PolyMesh, patches: readonly PatchDefinition[], patchOf: Int32Array): PolyMesh {
  const internal = mesh.neighbour.length;
  const { starts, order } = groupByKey(patchOf, patches.length);
  const [owner, faceOffsets, facePoints] = [mesh.owner.slice(), mesh.faceOffsets.slice(), mesh.facePoints.slice()];
  const newIds = identity(owner.length);
  for (let at = 0; at < order.length; at++) {
    const [face, old] = [internal + at, internal + order[at]];
    let to = faceOffsets[face];
    for (let from = mesh.faceOffsets[old]; from < mesh.faceOffsets[old + 1]; from++)
      facePoints[to++] = mesh.facePoints[from];
    faceOffsets[face + 1] = to;
    owner[face] = mesh.owner[old];
    newIds[old] = face;
  }
  return {
    ...mesh,
    owner,
    faceOffsets,
    facePoints,
    patches: patches.map((patch, index) => ({
      ...patch,
      startFace: internal + starts[index],
      faces: starts[index + 1] - starts[index],
    })),
    faceZones: mesh.faceZones?.map((zone) => ({ ...zone, faces: zone.faces.map((face) => newIds[face]) })),
  };
}
