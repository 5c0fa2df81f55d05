import { lastEdge, nextEdge, triangleOf, twinsOf, type Triangulation } from './triangulation.js';

/** Any patch of this triangulation can be replaced. A removed triangle has corners of -1. */
export class EditableTriangulation {
  readonly xy: number[];
  readonly corners: number[];
  readonly twins: number[];
  /** This gives a half-edge that leaves each node, or -1 if the node was removed. */
  readonly nodeEdges: number[];
  private readonly spare: number[] = [];

  constructor(mesh: Triangulation) {
    [this.xy, this.corners, this.twins] = [[...mesh.xy], [...mesh.corners], [...twinsOf(mesh)]];
    this.nodeEdges = Array.from({ length: mesh.xy.length / 2 }, () => -1);
    this.corners.forEach((node, edge) => (this.nodeEdges[node] = edge));
  }

  addNode(x: number, y: number): number {
    this.xy.push(x, y);
    return this.nodeEdges.push(-1) - 1;
  }

  /** Returns the half-edges that leave a node, one for each of its triangles. */
  fanOf(node: number): number[] {
    const { twins } = this;
    const first = this.nodeEdges[node];
    const fan = [first];
    let edge = twins[lastEdge(first)];
    for (; edge >= 0 && edge !== first; edge = twins[lastEdge(edge)]) fan.push(edge);
    if (edge < 0) for (edge = twins[first]; edge >= 0; edge = twins[nextEdge(edge)]) fan.push(nextEdge(edge));
    return fan;
  }

  /** Replaces the triangles of these half-edges with others that cover the same area. */
  replace(edges: readonly number[], newCorners: readonly number[]): void {
    const { corners, twins, nodeEdges, spare } = this;
    const old = edges.map(triangleOf);
    const open = [] as number[];
    for (const triangle of old)
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (twins[edge] >= 0 && !old.includes(triangleOf(twins[edge]))) open.push(twins[edge]);
        nodeEdges[corners[edge]] = corners[edge] = -1;
      }
    spare.push(...old);
    for (let at = 0; at < newCorners.length; at += 3) {
      const first = spare.length > 0 ? 3 * spare.pop()! : corners.length;
      for (let turn = 0; turn < 3; turn++) {
        const edge = first + turn;
        const from = newCorners[at + turn];
        const to = newCorners[nextEdge(at + turn)];
        [corners[edge], nodeEdges[from]] = [from, edge];
        twins[edge] = open.find((other) => corners[other] === to && corners[nextEdge(other)] === from) ?? -1;
        if (twins[edge] >= 0) twins[twins[edge]] = edge;
      }
      open.push(first, first + 1, first + 2);
    }
  }

  /** Returns the triangulation without the removed nodes and triangles. */
  packed(): Triangulation {
    let count = 0;
    const ids = this.nodeEdges.map((nodeEdge) => (nodeEdge < 0 ? -1 : count++));
    return {
      xy: Float64Array.from(this.xy.filter((_, at) => ids[at >> 1] >= 0)),
      corners: Int32Array.from(
        this.corners.filter((node) => node >= 0),
        (node) => ids[node],
      ),
    };
  }
}
