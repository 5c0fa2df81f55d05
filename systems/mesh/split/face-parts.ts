// This file outlines the fluid parts of a grid face, however the surface crosses it.
import { CREASE, SMOOTH } from '../../../components/mesh.js';
import { Touch } from '../../../components/tree.js';
import type { int } from '../../../kernels/basic/subset.js';
import { bridgeHole, encloses, signedArea } from '../../../kernels/geometry/flat-polygon.js';
import { arc, before, type Loop } from '../../../kernels/geometry/polygon.js';
import type { Access } from '../../system.js';
import { PointAppender } from '../../views.js';
import { FaceSection, type SectionPoint } from './face-section.js';
import { crossedGrid, perimeterOf, type CrossedGrid, type Perimeter } from './perimeter.js';

/** This class outlines the fluid parts of any face, by following the surface across it (Jeong & Seo 2020, IV.3 and IV.4). */
export class FaceOutliner {
  private readonly grid: CrossedGrid;
  private readonly section: FaceSection;
  private readonly newPoints: PointAppender;
  private readonly place = new Float64Array(3);

  constructor(access: Access) {
    this.grid = crossedGrid(access);
    this.section = new FaceSection(access);
    this.newPoints = new PointAppender(access);
  }

  /**
   * Takes a grid face, counter-clockwise about its axis, and the rougher and the smoother `Touch` of its leaves. It
   * returns undefined if the face is not cut.
   */
  partsOf(loop: Loop, axis: int, roughest: int, smoothest: int): Loop[] | undefined {
    const { grid, section } = this;
    const perimeter = perimeterOf(grid, loop);
    if (perimeter.exits.length === 0 && smoothest !== Touch.crease) return undefined;
    section.begin(axis, loop, grid.position);
    let parts = this.fluidParts(perimeter, roughest === Touch.flat);
    if (smoothest === Touch.crease) {
      const islands = section.islands(perimeter.triangles);
      if (perimeter.exits.length === 0 && islands.length === 0) return undefined;
      for (const island of islands)
        parts = withIsland(parts, island, 1e-9 * Math.abs(signedArea(this.flattened(loop))));
    }
    const loops: Loop[] = [];
    for (const part of parts) {
      if (part.length < 3) continue;
      const ids: Loop = [];
      for (const point of part) ids.push(this.idOf(point));
      loops.push(ids);
    }
    return loops;
  }

  private flattened(ids: readonly int[]): SectionPoint[] {
    const { position } = this.grid;
    const i = (this.section.axis + 1) % 3;
    const j = (this.section.axis + 2) % 3;
    const points: SectionPoint[] = [];
    for (const id of ids) points.push({ u: position[3 * id + i], v: position[3 * id + j], id, halfedge: -1 });
    return points;
  }

  private idOf(point: SectionPoint): int {
    if (point.id >= 0) return point.id;
    const { place, newPoints } = this;
    const { axis, box, isCrease } = this.section;
    place[axis] = box[axis];
    place[(axis + 1) % 3] = point.u;
    place[(axis + 2) % 3] = point.v;
    return (point.id = isCrease[point.halfedge]
      ? newPoints.add(place, CREASE, point.halfedge)
      : newPoints.add(place, SMOOTH, -1));
  }

  /** Joins each exit to the entry that the surface leads to. */
  private fluidParts({ points, exits, triangles }: Perimeter, isFlat: boolean): SectionPoint[][] {
    const { crossedTriangle, gridPoints } = this.grid;
    const flat = this.flattened(points);
    // Fluid stretch k runs from entry k, just after exit k - 1, to exit k.
    const stretches: SectionPoint[][] = [];
    const entryTriangles: int[] = [];
    if (exits.length === 0 && flat.length > 0) stretches.push(flat);
    if (exits.length === 0) return stretches;
    for (let k = 0; k < exits.length; k++) {
      const entry = (before(exits, k) + 1) % flat.length;
      stretches.push(arc(flat, entry, exits[k]));
      entryTriangles.push(crossedTriangle[points[entry] - gridPoints]);
    }
    const next: int[] = [];
    const lines: SectionPoint[][] = [];
    for (const exit of exits) {
      const path: SectionPoint[] = [flat[exit]];
      const first = crossedTriangle[points[exit] - gridPoints];
      const own = triangles.indexOf(first);
      const others = triangles.slice(0, own).concat(triangles.slice(own + 1));
      const entry = entryTriangles.indexOf(this.section.follow(first, others, path));
      next.push(entry);
      if (entry < 0 || isFlat) path.length = 1;
      else path.push(stretches[entry][0]);
      lines.push(this.section.simplified(path));
    }
    // Where a surface passes through itself the lines cross. Closing each stretch on its own never lets fluid through a
    // wall.
    return isPlanar(next) ? joined(stretches, lines, next) : stretches;
  }
}

/** Follows each stretch k with the inner points of line k, and then with stretch `next[k]`. It uses `next` up. */
function joined(stretches: readonly SectionPoint[][], lines: readonly SectionPoint[][], next: int[]): SectionPoint[][] {
  const parts: SectionPoint[][] = [];
  for (let first = 0; first < next.length; first++) {
    const part: SectionPoint[] = [];
    for (let k = first; next[k] >= 0;) {
      for (const point of stretches[k]) part.push(point);
      for (let index = 1; index < lines[k].length - 1; index++) part.push(lines[k][index]);
      const onward = next[k];
      next[k] = -1;
      k = onward;
    }
    parts.push(part);
  }
  return parts;
}

/**
 * Returns whether lines from each exit k to entry `next[k]` can be drawn without crossing. Entry k comes just before
 * exit k.
 */
function isPlanar(next: readonly int[]): boolean {
  for (let k = 0; k < next.length; k++) {
    if (next[k] < 0) return false;
    for (let j = 0; j < next.length; j++) {
      const isExitBetween = j > k !== j >= next[k];
      const isEntryBetween = next[j] > k !== next[j] > next[k];
      if (j !== k && (next[j] === next[k] || isExitBetween !== isEntryBetween)) return false;
    }
  }
  return true;
}

/** An island in the solid is a new part, and one in the fluid divides its part in two. */
function withIsland(parts: SectionPoint[][], island: SectionPoint[], noArea: number): SectionPoint[][] {
  for (let host = 0; host < parts.length; host++) {
    if (!encloses(parts[host], island[0])) continue;
    const halves = signedArea(island) < noArea ? bridgeHole(parts[host], island) : undefined;
    return halves
      ? parts
          .slice(0, host)
          .concat(halves)
          .concat(parts.slice(host + 1))
      : parts;
  }
  if (signedArea(island) > -noArea) parts.push(island);
  return parts;
}
