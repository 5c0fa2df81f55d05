import { Cell, CREASE, Face, FacePoint, Point, SMOOTH } from '../../components/mesh.js';
import { SURFACE } from '../../components/surface.js';
import { Crossing, GridPoint, Leaf, Touch } from '../../components/tree.js';
import { includePoint } from '../../kernels/geometry/box.js';
import { bridgeHole, encloses, signedArea } from '../../kernels/geometry/flat-polygon.js';
import { arc } from '../../kernels/geometry/polygon.js';
import type { System } from '../system.js';
import { faceAppender, listAt, NEW_FACES, NEW_POINTS, pointAppender } from '../views.js';
import { RIM_COLUMNS, rimWalker, type Rim } from './face-rim.js';
import { FaceSection, type SectionPoint } from './face-section.js';

const isNew = ({ halfedge }: SectionPoint): boolean => halfedge >= 0;

/** Replaces each grid face by its fluid parts, once for both its cells (Jeong & Seo 2020, IV.3 and IV.4). */
export const cutFaces: System = {
  module: import.meta.url,
  name: 'cutFaces',
  over: Face,
  chunkSize: 8192,
  reads: [...SURFACE, ...RIM_COLUMNS, Leaf.touched, Face.start, Face.owner, Face.neighbour, Face.axis],
  writes: [Face.size, FacePoint.point, Cell.shaped],
  appends: [...NEW_FACES, ...NEW_POINTS],
  prepare(access) {
    const [start, size, facePoint, axes] = [
      access.read(Face.start),
      access.write(Face.size),
      access.write(FacePoint.point),
      access.read(Face.axis),
    ];
    const [owner, neighbour, shaped, touched] = [
      access.read(Face.owner),
      access.read(Face.neighbour),
      access.write(Cell.shaped),
      access.read(Leaf.touched),
    ];
    const [position, winding, crossedTriangle] = [
      access.read(Point.position),
      access.read(GridPoint.winding),
      access.read(Crossing.triangle),
    ];
    const [section, rimOf, addFace, addPoint] = [
      new FaceSection(access),
      rimWalker(access),
      faceAppender(access),
      pointAppender(access),
    ];
    const gridPoints = access.rows(GridPoint);
    const place = new Float64Array(3);

    function flatten(id: number): SectionPoint {
      return {
        u: position[3 * id + ((section.axis + 1) % 3)],
        v: position[3 * id + ((section.axis + 2) % 3)],
        id,
        halfedge: -1,
      };
    }

    function idOf(point: SectionPoint): number {
      if (point.id >= 0) return point.id;
      const { axis, box, isCrease } = section;
      place[axis] = box[axis];
      place[(axis + 1) % 3] = point.u;
      place[(axis + 2) % 3] = point.v;
      return (point.id = isCrease[point.halfedge]
        ? addPoint(place, CREASE, point.halfedge)
        : addPoint(place, SMOOTH, -1));
    }

    /** The usual case, on its own because it is most of the stage's time. */
    function singlePart(flat: SectionPoint[], exit: number): SectionPoint[] {
      const entry = flat[(exit + 1) % flat.length];
      const path = [flat[exit]];
      section.follow(crossedTriangle[flat[exit].id - gridPoints], [crossedTriangle[entry.id - gridPoints]], path);
      path.push(entry);
      const line = section.simplified(path);
      return line.length === 2 ? flat : flat.toSpliced(exit + 1, 0, ...line.slice(1, -1));
    }

    /** Joins each exit to the entry that the surface leads to. */
    function fluidParts({ points, exits, triangles }: Rim): SectionPoint[][] {
      const flat = points.map(flatten);
      if (exits.length === 0) return flat.length > 0 ? [flat] : [];
      if (triangles.length === 2 && exits.length === 1) return [singlePart(flat, exits[0])];
      // Fluid stretch k runs from entry k, just after exit k - 1, to exit k.
      const stretches = exits.map((exit, k) => arc(flat, (exits.at(k - 1)! + 1) % flat.length, exit));
      const entryTriangles = stretches.map(([entry]) => crossedTriangle[entry.id - gridPoints]);
      const lines = stretches.map((stretch) => {
        const path = [stretch.at(-1)!];
        const first = crossedTriangle[path[0].id - gridPoints];
        const others = triangles.toSpliced(triangles.indexOf(first), 1);
        const next = entryTriangles.indexOf(section.follow(first, others, path));
        return { next, between: next < 0 ? [] : section.simplified([...path, stretches[next][0]]).slice(1, -1) };
      });
      // Where a surface passes through itself the lines cross. Closing each stretch on its own never lets fluid through a wall.
      if (!isPlanar(lines.map(({ next }) => next))) return stretches;
      const done = exits.map(() => false);
      return stretches.map((_, first) => {
        const part: SectionPoint[] = [];
        for (let k = first; !done[k]; k = lines[k].next) {
          done[k] = true;
          part.push(...stretches[k], ...lines[k].between);
        }
        return part;
      });
    }

    function cut(face: number, touch: number): void {
      const isReversed = neighbour[face] < 0 && (neighbour[face] & 1) === 1;
      const loop = listAt(facePoint, start[face], size[face]);
      const rim = rimOf(isReversed ? loop.toReversed() : loop);
      if (rim.exits.length === 0 && touch !== Touch.crease) return keepIfFluid(face);
      section.begin(axes[face]);
      for (let index = 0; index < 6; index++) section.box[index] = position[3 * loop[0] + (index % 3)];
      for (const point of loop) includePoint(section.box, position, 3 * point);
      const parts = fluidParts(rim);
      const islands = touch === Touch.crease ? section.islands(rim.triangles) : [];
      if (rim.exits.length === 0 && islands.length === 0) return keepIfFluid(face);
      if (islands.length > 0) addIslands(parts, islands, 1e-9 * Math.abs(signedArea(loop.map(flatten))));
      shaped[owner[face]] = 1;
      if (neighbour[face] >= 0) shaped[neighbour[face]] = 1;
      const room = size[face];
      size[face] = 0;
      for (const part of parts) {
        if (part.length < 3) continue;
        const ids = part.map(idOf);
        if (isReversed) ids.reverse();
        // A part takes the face's own place if it fits and has no new point, whose id is not final yet.
        if (size[face] > 0 || ids.length > room || part.some(isNew))
          addFace(ids, owner[face], neighbour[face], axes[face]);
        else for (const id of ids) facePoint[start[face] + size[face]++] = id;
      }
    }

    function keepIfFluid(face: number): void {
      if (winding[facePoint[start[face]]] > 0) size[face] = 0;
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const touch =
          neighbour[face] < 0 ? touched[owner[face]] : Math.min(touched[owner[face]], touched[neighbour[face]]);
        if (touch === Touch.none) keepIfFluid(face);
        else cut(face, touch);
      }
    };
  },
};

/** Whether lines from each exit k to entry `next[k]` can be drawn without crossing. Entry k comes just before exit k. */
function isPlanar(next: readonly number[]): boolean {
  const isBetween = (k: number, spot: number): boolean => spot > 2 * k + 1 !== spot > 2 * next[k];
  return next.every(
    (entry, k) =>
      entry >= 0 &&
      next.every((other, j) => j === k || (other !== entry && isBetween(k, 2 * j + 1) === isBetween(k, 2 * other))),
  );
}

/** An island in the solid is a new part, and one in the fluid divides its part in two. */
function addIslands(parts: SectionPoint[][], islands: readonly SectionPoint[][], noArea: number): void {
  for (const island of islands) {
    const host = parts.findIndex((part) => encloses(part, island[0]));
    if (host < 0 && signedArea(island) > -noArea) parts.push(island);
    if (host >= 0 && signedArea(island) < noArea)
      parts.splice(host, 1, ...(bridgeHole(parts[host], island) ?? [parts[host]]));
  }
}
