// This file outlines each smooth part of an interface within a cell. The walk turns along each crease that it meets, as that of a cut cell's wall does.
import { CORNER } from '../../../components/mesh.js';
import type { int } from '../../../kernels/basic/subset.js';
import { vectorAt } from '../../../kernels/basic/vector.js';
import { boxHolds } from '../../../kernels/geometry/box.js';
import { after, chainEdges, simpleLoops, unmatchedEdges, type Loop } from '../../../kernels/geometry/polygon.js';
import { nextHalfedge } from '../../../kernels/surface/triangles.js';
import type { FaceDivider } from './divide-faces.js';

export class CreaseWalk {
  /** Each point of the border has the halfedge of the crease that leaves the cell there, or -1. */
  private readonly leaving: int[] = [];
  /** These vertices of the surface have been given these points. */
  private readonly corners: int[] = [];
  private readonly cornerPoints: int[] = [];

  /** The border runs counter-clockwise about the interface's normal. */
  constructor(
    private readonly faces: FaceDivider,
    cell: int,
    private readonly border: Loop,
  ) {
    for (const point of border) {
      const halfedge = faces.creaseInto(cell, point);
      this.leaving.push(halfedge < 0 ? -1 : faces.surface.twins[halfedge]);
    }
  }

  get hasCrease(): boolean {
    let ends = 0;
    for (const halfedge of this.leaving) if (halfedge >= 0) ends++;
    return ends >= 2;
  }

  /** Takes the cell's bounds. */
  outlines(box: Float64Array): Loop[] {
    const { border, leaving } = this;
    const isPassed = border.slice().fill(0);
    let loops: Loop[] = [];
    for (let first = 0; first < border.length; first++) {
      const walk: Loop = [];
      for (let at = first; !isPassed[at];) {
        isPassed[at] = 1;
        walk.push(border[at]);
        walk.push(after(border, at));
        at = (at + 1) % border.length;
        if (leaving[at] >= 0) at = this.follow(this.faces.surface.twins[leaving[at]], box, walk);
        if (at < 0) return [border];
      }
      loops = loops.concat(simpleLoops(walk));
    }
    const both: Loop[] = [border];
    for (const loop of loops) both.push(loop.toReversed());
    return loops.concat(chainEdges(unmatchedEdges(both)));
  }

  /** Adds to the walk the corners that it passes, and returns where it comes back to the border, or -1. */
  private follow(first: int, box: Float64Array, walk: Loop): int {
    const { grown, triangles, twins, isCrease, isCorner } = this.faces.surface;
    let halfedge = first;
    // Where the surface passes through itself, the walk may never come back.
    for (let steps = 0; steps < twins.length; steps++) {
      if (this.leaving.includes(halfedge)) return this.leaving.indexOf(halfedge);
      const vertex = triangles[nextHalfedge(halfedge)];
      if (!boxHolds(box, vectorAt(grown, vertex))) {
        halfedge = twins[halfedge];
        continue;
      }
      if (isCorner[vertex]) walk.push(this.pointOfCorner(vertex));
      for (halfedge = nextHalfedge(halfedge); !isCrease[halfedge]; halfedge = nextHalfedge(twins[halfedge]))
        if (twins[halfedge] < 0 || ++steps === twins.length) return -1;
    }
    return -1;
  }

  private pointOfCorner(vertex: int): int {
    if (!this.corners.includes(vertex)) {
      this.corners.push(vertex);
      this.cornerPoints.push(this.faces.addPoint(vectorAt(this.faces.surface.xyz, vertex), CORNER));
    }
    return this.cornerPoints[this.corners.indexOf(vertex)];
  }
}
