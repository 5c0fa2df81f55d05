// This file joins the boundary faces to the layer stacks at their corners.
import { Base, FaceCorner, LayerPoint, MovablePoint, Stack } from '../../../components/layers.js';
import { MESH } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { prefixSum } from '../../../kernels/basic/lists.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Reader, World } from '../../system.js';
import { meshView } from '../../views.js';

/** Gives every boundary point a stack and a movable point, and lists the boundary faces around it. */
export function listStacks(world: World): void {
  world.resize(Stack, numberBoundaryPoints(world));
  listFaceCorners(world);
  world.load(MovablePoint.point, world.read(Stack.point));
}

const numberBoundaryPoints = compiled('numberBoundaryPoints', (world: World): int => {
  const { faceStart, faceSize, facePoint } = meshView(world);
  const faces = world.read(BoundaryFace.face);
  const movableOf = world.write(LayerPoint.movable);
  let count = 0;
  for (let row = 0; row < faces.length; row++) {
    for (let at = faceStart[faces[row]], end = at + faceSize[faces[row]]; at < end; at++)
      if (movableOf[facePoint[at]] === 0) movableOf[facePoint[at]] = ++count;
  }
  return count;
});

/** The boundary faces must still have the stacks' tops for their points. */
export function listFaceCorners(world: World): void {
  world.resize(FaceCorner, countFaceCorners(world));
  fillFaceCorners(world);
}

const countFaceCorners = compiled('countFaceCorners', (world: World): int => {
  const { faceStart, faceSize, facePoint } = meshView(world);
  const faces = world.read(BoundaryFace.face);
  const movableOf = world.read(LayerPoint.movable);
  const first = world.write(Stack.firstFaceCorner);
  const count = world.write(Stack.faceCornerCount).fill(0);
  for (let row = 0; row < faces.length; row++)
    for (let at = faceStart[faces[row]], end = at + faceSize[faces[row]]; at < end; at++)
      count[movableOf[facePoint[at]] - 1]++;
  return prefixSum(count, first);
});

const fillFaceCorners = compiled('fillFaceCorners', (world: World): void => {
  const { faceStart, faceSize, facePoint } = meshView(world);
  const faces = world.read(BoundaryFace.face);
  const movableOf = world.read(LayerPoint.movable);
  const first = world.read(Stack.firstFaceCorner);
  const count = world.write(Stack.faceCornerCount);
  const points = world.write(Stack.point);
  const bases = world.write(FaceCorner.base);
  const froms = world.write(FaceCorner.from);
  const tos = world.write(FaceCorner.to);
  count.fill(0);
  for (let row = 0; row < faces.length; row++) {
    const start = faceStart[faces[row]];
    const size = faceSize[faces[row]];
    for (let index = 0; index < size; index++) {
      const stack = movableOf[facePoint[start + index]] - 1;
      const faceCorner = first[stack] + count[stack]++;
      points[stack] = facePoint[start + index];
      bases[faceCorner] = row;
      froms[faceCorner] = movableOf[facePoint[start + (index || size) - 1]] - 1;
      tos[faceCorner] = movableOf[facePoint[start + ((index + 1) % size)]] - 1;
    }
  }
});

export const WALL_READS = [
  ...MESH,
  BoundaryFace.face,
  BoundaryFace.patch,
  LayerPoint.movable,
  Base.wanted,
  Stack.layers,
  Stack.asked,
  Stack.firstFaceCorner,
  Stack.faceCornerCount,
  FaceCorner.base,
  FaceCorner.to,
];

/** This class says how the bases and the stacks are joined. */
export class WallGraph {
  readonly mesh: PolyhedralMesh;
  readonly faces: Int32Array;
  readonly wanted: Uint8Array;
  readonly stackLayers: Int32Array;
  readonly asked: Uint8Array;
  readonly firstFaceCorner: Int32Array;
  readonly faceCornerCount: Int32Array;
  readonly bases: Int32Array;
  readonly tos: Int32Array;
  readonly movableOf: Int32Array;

  constructor(world: Reader) {
    this.mesh = meshView(world);
    this.faces = world.read(BoundaryFace.face);
    this.wanted = world.read(Base.wanted);
    this.stackLayers = world.read(Stack.layers);
    this.asked = world.read(Stack.asked);
    this.firstFaceCorner = world.read(Stack.firstFaceCorner);
    this.faceCornerCount = world.read(Stack.faceCornerCount);
    this.bases = world.read(FaceCorner.base);
    this.tos = world.read(FaceCorner.to);
    this.movableOf = world.read(LayerPoint.movable);
  }

  cornerCount(base: int): int {
    return this.mesh.faceSize[this.faces[base]];
  }

  /** The corner after the last is the first again. */
  stackAt(base: int, corner: int): int {
    const { facePoint, faceStart, faceSize } = this.mesh;
    const face = this.faces[base];
    return this.movableOf[facePoint[faceStart[face] + (corner < faceSize[face] ? corner : 0)]] - 1;
  }

  /**
   * Returns the face corner of the base that has the edge from stack a to stack b. One of the two must have layers, so
   * that there is just one.
   */
  faceCornerOf(a: int, b: int): int {
    let faceCorner = this.firstFaceCorner[a];
    while (this.tos[faceCorner] !== b) faceCorner++;
    return faceCorner;
  }

  /** Of the two bases at an edge, the first that asks for layers makes the faces between their prisms. */
  makesSides(base: int, beside: int): boolean {
    return this.wanted[beside] === 0 || base < beside;
  }

  /**
   * A base has the layers that any of its stacks was asked for, and toward a stack with fewer they taper to nothing.
   * It has only the bridging prisms that all its stacks have, and the last of them takes in the rest.
   */
  layersDue(base: int): int {
    let asked = 0;
    let fewest = 0;
    for (let corner = 0; this.wanted[base] > 0 && corner < this.cornerCount(base); corner++) {
      const layers = this.stackLayers[this.stackAt(base, corner)];
      if (layers === 0) continue;
      asked = Math.max(asked, Math.min(layers, this.asked[this.stackAt(base, corner)]));
      fewest = fewest === 0 ? layers : Math.min(fewest, layers);
    }
    return Math.max(asked, fewest);
  }
}
