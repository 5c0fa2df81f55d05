import { Base, LayerPoint, Spoke, Stack } from '../../../components/layers.js';
import { MESH } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';

export const WALL_READS = [
  ...MESH,
  BoundaryFace.face,
  BoundaryFace.patch,
  LayerPoint.knot,
  Base.wanted,
  Stack.layers,
  Stack.asked,
  Stack.firstSpoke,
  Stack.spokeCount,
  Spoke.base,
  Spoke.to,
];

/** How the bases and the stacks are joined. */
export class WallGraph {
  readonly mesh: PolyhedralMesh;
  readonly faces: Int32Array;
  readonly wanted: Uint8Array;
  readonly stackLayers: Int32Array;
  readonly asked: Uint8Array;
  readonly firstSpoke: Int32Array;
  readonly spokeCount: Int32Array;
  readonly bases: Int32Array;
  readonly tos: Int32Array;
  readonly knotOf: Int32Array;

  constructor(world: Reader) {
    this.mesh = meshView(world);
    this.faces = world.read(BoundaryFace.face);
    this.wanted = world.read(Base.wanted);
    this.stackLayers = world.read(Stack.layers);
    this.asked = world.read(Stack.asked);
    this.firstSpoke = world.read(Stack.firstSpoke);
    this.spokeCount = world.read(Stack.spokeCount);
    this.bases = world.read(Spoke.base);
    this.tos = world.read(Spoke.to);
    this.knotOf = world.read(LayerPoint.knot);
  }

  cornerCount(base: number): number {
    return this.mesh.faceSize[this.faces[base]];
  }

  /** The corner after the last is the first again. */
  stackAt(base: number, corner: number): number {
    const { facePoint, faceStart, faceSize } = this.mesh;
    const face = this.faces[base];
    return this.knotOf[facePoint[faceStart[face] + (corner < faceSize[face] ? corner : 0)]] - 1;
  }

  /** The spoke of the base that has the edge from stack a to stack b. One of the two must have layers, so that there is just one. */
  spokeOf(a: number, b: number): number {
    let spoke = this.firstSpoke[a];
    while (this.tos[spoke] !== b) spoke++;
    return spoke;
  }

  /** Of the two bases at an edge, the first that asks for layers makes the faces between their prisms. */
  makesSides(base: number, beside: number): boolean {
    return this.wanted[beside] === 0 || base < beside;
  }

  /**
   * A base has the layers that any of its stacks was asked for, and toward a stack with fewer they taper to nothing.
   * It has only the bridging prisms that all its stacks have, and the last of them takes in the rest.
   */
  layersDue(base: number): number {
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
