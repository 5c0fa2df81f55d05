// This file outlines the fluid parts of a grid face, however the surface crosses it.
import { CREASE, Point, SMOOTH } from '../../../components/mesh.js';
import { Crossing, GridPoint, Touch } from '../../../components/tree.js';
import { includePoint } from '../../../kernels/geometry/box.js';
import { after, arc, bridgeHole, encloses, signedArea, type Loop } from '../../../kernels/geometry/polygon.js';
import type { Access, Reader } from '../../system.js';
import { PointAppender } from '../../views.js';
import { FaceSection, type SectionPoint } from './face-section.js';

/** The perimeter is the way round a grid face. */
interface Perimeter {
  /** These are the points in the fluid, and those where the way enters or leaves it. */
  readonly points: number[];
  /** At these indices into `points`, the way leaves the fluid. It comes back at the next point. */
  readonly exits: number[];
  /** The way passes through these triangles, seen or hidden. */
  readonly triangles: number[];
}

export const PERIMETER_COLUMNS = [
  Point.position,
  GridPoint.firstCrossing,
  GridPoint.crossingCount,
  GridPoint.winding,
  Crossing.triangle,
  Crossing.step,
];

/** Returns a function that walks round a face's grid points. */
function perimeterWalker(world: Reader): (loop: Loop) => Perimeter {
  const position = world.read(Point.position);
  const winding = world.read(GridPoint.winding);
  const firstCrossing = world.read(GridPoint.firstCrossing);
  const crossingCount = world.read(GridPoint.crossingCount);
  const triangles = world.read(Crossing.triangle);
  const steps = world.read(Crossing.step);
  const gridPoints = world.rows(GridPoint);

  /** Returns the crossings of an edge that have fluid on one side, going upward. */
  function seenCrossings(low: number, high: number, axis: number, crossed: number[]): number[] {
    if (crossingCount[3 * low + axis] === 1) {
      crossed.push(triangles[firstCrossing[3 * low + axis]]);
      return winding[low] > 0 === winding[high] > 0 ? [] : [gridPoints + firstCrossing[3 * low + axis]];
    }
    const waiting = Array.from(
      { length: crossingCount[3 * low + axis] },
      (_, index) => firstCrossing[3 * low + axis] + index,
    );
    const heightOf = (crossing: number): number => position[3 * (gridPoints + crossing) + axis];
    const tie = 1e-7 * (position[3 * high + axis] - position[3 * low + axis]);
    const seen: number[] = [];
    for (let depth = winding[low]; waiting.length > 0;) {
      // Of crossings too close to order by position, take first the one that goes between fluid and solid.
      const natural = waiting.findIndex(
        (crossing) => steps[crossing] > 0 === depth <= 0 && heightOf(crossing) - heightOf(waiting[0]) <= tie,
      );
      const [crossing] = waiting.splice(Math.max(natural, 0), 1);
      crossed.push(triangles[crossing]);
      if (depth > 0 !== (depth += steps[crossing]) > 0) seen.push(gridPoints + crossing);
    }
    return seen;
  }

  return (loop) => {
    const perimeter: Perimeter = { points: [], exits: [], triangles: [] };
    for (let index = 0; index < loop.length; index++) {
      const from = loop[index];
      const to = after(loop, index);
      let inFluid = winding[from] <= 0;
      if (inFluid) perimeter.points.push(from);
      const axis =
        position[3 * from] !== position[3 * to] ? 0 : position[3 * from + 1] !== position[3 * to + 1] ? 1 : 2;
      const goesUp = position[3 * from + axis] < position[3 * to + axis];
      if (crossingCount[3 * (goesUp ? from : to) + axis] === 0) continue;
      for (const point of goesUp
        ? seenCrossings(from, to, axis, perimeter.triangles)
        : seenCrossings(to, from, axis, perimeter.triangles).toReversed()) {
        if (inFluid) perimeter.exits.push(perimeter.points.length);
        perimeter.points.push(point);
        inFluid = !inFluid;
      }
    }
    return perimeter;
  };
}

/**
 * A face cutter takes a grid face, counter-clockwise about its axis, and the rougher and the smoother `Touch` of its
 * leaves. It returns undefined if it is not cut.
 */
export type FaceCutter = (loop: Loop, axis: number, roughest: number, smoothest: number) => Loop[] | undefined;

/**
 * Returns a function that outlines the fluid parts of any face, by following the surface across it (Jeong & Seo 2020,
 * IV.3 and IV.4).
 */
export function faceCutter(access: Access): FaceCutter {
  const position = access.read(Point.position);
  const crossedTriangle = access.read(Crossing.triangle);
  const section = new FaceSection(access);
  const perimeterOf = perimeterWalker(access);
  const newPoints = new PointAppender(access);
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
      ? newPoints.add(place, CREASE, point.halfedge)
      : newPoints.add(place, SMOOTH, -1));
  }

  /** Joins each exit to the entry that the surface leads to. */
  function fluidParts({ points, exits, triangles }: Perimeter, isFlat: boolean): SectionPoint[][] {
    const flat = points.map(flatten);
    if (exits.length === 0) return flat.length > 0 ? [flat] : [];
    // Fluid stretch k runs from entry k, just after exit k - 1, to exit k.
    const stretches = exits.map((exit, k) => arc(flat, (exits.at(k - 1)! + 1) % flat.length, exit));
    const entryTriangles = stretches.map(([entry]) => crossedTriangle[entry.id - gridPoints]);
    const lines = stretches.map((stretch) => {
      const path = [stretch.at(-1)!];
      const first = crossedTriangle[path[0].id - gridPoints];
      const others = triangles.toSpliced(triangles.indexOf(first), 1);
      const next = entryTriangles.indexOf(section.follow(first, others, path));
      return {
        next,
        between: next < 0 || isFlat ? [] : section.simplified([...path, stretches[next][0]]).slice(1, -1),
      };
    });
    // Where a surface passes through itself the lines cross. Closing each stretch on its own never lets fluid through a
    // wall.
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

  return (loop, axis, roughest, smoothest) => {
    const perimeter = perimeterOf(loop);
    if (perimeter.exits.length === 0 && smoothest !== Touch.crease) return undefined;
    section.begin(axis);
    for (let index = 0; index < 6; index++) section.box[index] = position[3 * loop[0] + (index % 3)];
    for (const point of loop) includePoint(section.box, position, 3 * point);
    const parts = fluidParts(perimeter, roughest === Touch.flat);
    const islands = smoothest === Touch.crease ? section.islands(perimeter.triangles) : [];
    if (perimeter.exits.length === 0 && islands.length === 0) return undefined;
    if (islands.length > 0) addIslands(parts, islands, 1e-9 * Math.abs(signedArea(loop.map(flatten))));
    return parts.filter((part) => part.length >= 3).map((part) => part.map(idOf));
  };
}

/**
 * Returns whether lines from each exit k to entry `next[k]` can be drawn without crossing. Entry k comes just before
 * exit k.
 */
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
