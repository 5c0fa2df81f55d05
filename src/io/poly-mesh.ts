import { Cell, Face, FacePoint, Point } from '../../components/mesh.js';
import { countInternalFaces } from '../../systems/quality/index.js';
import type { Reader } from '../../systems/system.js';

export interface Patch {
  readonly name: string;
  readonly type: string;
  readonly startFace: number;
  readonly faces: number;
}

/** A mesh as OpenFOAM stores it. */
export interface PolyMesh {
  readonly cells: number;
  /** x, y, z of each point. */
  readonly points: Float64Array;
  /** Face f has the points `facePoints[faceOffsets[f]]` to `facePoints[faceOffsets[f + 1] - 1]`. */
  readonly faceOffsets: Int32Array;
  readonly facePoints: Int32Array;
  readonly owner: Int32Array;
  /** For the internal faces, which come first. */
  readonly neighbour: Int32Array;
  readonly patches: readonly Patch[];
}

/** Views of an ordered world's columns. */
export function polyMeshOf(world: Reader, patches: readonly Patch[]): PolyMesh {
  const faceOffsets = new Int32Array(world.rows(Face) + 1);
  faceOffsets.set(world.read(Face.start));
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
