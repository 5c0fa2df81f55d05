import { FaceOffset } from '../../../components/export.js';
import { Cell, Face, FacePoint, Point } from '../../../components/mesh.js';
import { identity } from '../../../kernels/basic/lists.js';
import type { Cyclic, CyclicTransform } from '../../../kernels/geometry/cyclic-pair.js';
import { countInternalFaces } from '../../../systems/mesh/quality/index.js';
import type { World } from '../../../systems/system.js';
import { fillBytes } from '../../base/fill-bytes.js';

/** These are the names of the domain's six sides, which are a mesh's first patches. */
export const SIDE_NAMES: readonly string[] = ['xMin', 'xMax', 'yMin', 'yMax', 'zMin', 'zMax'];

/** This is what a patch is, apart from its faces. */
export interface PatchDefinition {
  readonly name: string;
  /** This is OpenFOAM's word, such as `wall` or `symmetryPlane`. */
  readonly type: string;
  /** OpenFOAM calls these `inGroups`. */
  readonly groups?: readonly string[];
  /** These are any other entries of its dictionary, as they are to be written. */
  readonly entries?: readonly string[];
  /** A coupled patch names its other side, which OpenFOAM calls `neighbourPatch`. */
  readonly partner?: string;
  /** This carries a periodic patch to its partner. A rotation has its angle in degrees. */
  readonly transform?: CyclicTransform & { readonly angle?: number };
  /** A processor patch has the rank of its subdomain, and that of the one beyond it. */
  readonly ranks?: readonly [number, number];
}

export interface Patch extends PatchDefinition {
  readonly startFace: number;
  readonly faces: number;
}

export interface CellZone {
  readonly name: string;
  readonly cells: Int32Array;
}

export interface FaceZone {
  readonly name: string;
  readonly faces: Int32Array;
  /** It is 1 for each face whose normal is against the zone's. */
  readonly isFlipped: Uint8Array;
}

/** This is a mesh as OpenFOAM stores it. */
export interface PolyMesh {
  readonly cells: number;
  /** It holds x, y and z of each point. */
  readonly points: Float64Array;
  /** Face f has the points `facePoints[faceOffsets[f]]` to `facePoints[faceOffsets[f + 1] - 1]`. */
  readonly faceOffsets: Int32Array;
  readonly facePoints: Int32Array;
  readonly owner: Int32Array;
  /** Only the internal faces, which come first, have one. */
  readonly neighbour: Int32Array;
  readonly patches: readonly Patch[];
  /** These are absent if the mesh has no zones. In a mesh that hexcut made, no cell or face is in two. */
  readonly cellZones?: readonly CellZone[];
  readonly faceZones?: readonly FaceZone[];
  /** These say how the cyclic patches are coupled, if a mesh that was read has any. */
  readonly cyclics?: readonly Cyclic[];
}

/** This is OpenFOAM's default. */
export const MATCH_TOLERANCE = 1e-4;

/** Returns the couplings of the patches that hexcut has made cyclic. */
export const cyclicsOf = (patches: readonly Patch[]): Cyclic[] =>
  patches.flatMap(({ type, partner, startFace, faces, transform = { type: 'unknown' } }) => {
    const other = type === 'cyclic' ? patches.find(({ name }) => name === partner) : undefined;
    return other
      ? { startFace, faces, neighbourStart: other.startFace, matchTolerance: MATCH_TOLERANCE, transform }
      : [];
  });

/** Returns each cell's zone, which is the first that has it, or -1. */
export function zoneOfCells(cells: number, zones: readonly CellZone[]): Int32Array {
  const zoneOf = new Int32Array(cells).fill(-1);
  for (let zone = zones.length - 1; zone >= 0; zone--) for (const cell of zones[zone].cells) zoneOf[cell] = zone;
  return zoneOf;
}

/** Returns views of an ordered world's columns. */
export function polyMeshOf(world: World, patches: readonly Patch[]): PolyMesh {
  world.resize(FaceOffset, world.rows(Face) + 1);
  const faceOffsets = world.write(FaceOffset.offset);
  fillBytes(faceOffsets.subarray(0, -1), world.read(Face.start));
  faceOffsets[world.rows(Face)] = world.rows(FacePoint);
  const neighbour = world.read(Face.neighbour);
  return {
    cells: world.rows(Cell),
    points: world.read(Point.position),
    faceOffsets,
    facePoints: world.read(FacePoint.point),
    owner: world.read(Face.owner),
    neighbour: neighbour.subarray(0, countInternalFaces(neighbour)),
    patches,
  };
}

/** Each internal face is owned by its lower cell, and they run by owner and then by neighbour. The cells keep their numbers. */
export function inUpperTriangularOrder(mesh: PolyMesh): PolyMesh {
  const { owner, neighbour, faceOffsets, facePoints } = mesh;
  const low = (face: number): number => Math.min(owner[face], neighbour[face]);
  const high = (face: number): number => Math.max(owner[face], neighbour[face]);
  const compare = (a: number, b: number): number => low(a) - low(b) || high(a) - high(b) || a - b;
  if (neighbour.every((cell, face) => cell > owner[face] && (face === 0 || compare(face - 1, face) < 0))) return mesh;

  const ordered = {
    ...mesh,
    owner: owner.slice(),
    neighbour: neighbour.slice(),
    faceOffsets: faceOffsets.slice(),
    facePoints: facePoints.slice(),
  };
  const newIds = identity(owner.length);
  identity(neighbour.length)
    .sort(compare)
    .forEach((old, face) => {
      const points = facePoints.subarray(faceOffsets[old], faceOffsets[old + 1]);
      ordered.facePoints.set(owner[old] > neighbour[old] ? points.toReversed() : points, ordered.faceOffsets[face]);
      ordered.faceOffsets[face + 1] = ordered.faceOffsets[face] + points.length;
      newIds[old] = face;
      ordered.owner[face] = low(old);
      ordered.neighbour[face] = high(old);
    });
  const faceZones = mesh.faceZones?.map(({ name, faces, isFlipped }) => ({
    name,
    faces: faces.map((face) => newIds[face]),
    isFlipped: isFlipped.map((flip, at) => flip ^ Number(owner[faces[at]] > neighbour[faces[at]])),
  }));
  return { ...ordered, ...(faceZones && { faceZones }) };
}
