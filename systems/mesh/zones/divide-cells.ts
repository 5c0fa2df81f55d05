// This file divides a cell whose faces an interface has divided. Each connected group of faces on one side is closed.
import type { int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { dot, mean, subtract } from '../../../kernels/basic/vector.js';
import { emptyBox } from '../../../kernels/geometry/box.js';
import {
  after,
  chainEdges,
  loopWithEdge,
  polygonArea,
  unmatchedEdges,
  type Loop,
} from '../../../kernels/geometry/polygon.js';
import { shell } from '../../../kernels/geometry/shell.js';
import { facesOf } from '../../views.js';
import { CreaseWalk } from './crease-walk.js';
import type { FaceDivider } from './divide-faces.js';
import { addPart, INSIDE, loopOfPart, otherSide, OUTSIDE, UNKNOWN } from './face-parts.js';

/** This is a part of a face as one cell sees it, with a loop whose normal leaves the cell. */
interface CellFace {
  readonly part: int;
  readonly isOwner: boolean;
  readonly loop: Loop;
  /** It is true on an earlier interface. */
  readonly isBetweenZones: boolean;
  side: int;
}

/** A group of faces can be parted from its cell if it has one border. */
interface Group {
  readonly faces: CellFace[];
  readonly border: Loop;
  readonly volume: number;
  readonly isFilm: boolean;
}

/** A piece that is thinner than this many times the interface's growth lies in the interface, and is not made a cell. */
const FILM = 1.2;
/** Where one solid has been sunk into another, a film along an earlier interface may be this many times as thick. */
const FILM_BETWEEN_SOLIDS = 50;

export class CellDivider {
  /** These are the divided cells and the new ones, and the side that each is on. */
  readonly cells: int[] = [];
  readonly sides: int[] = [];
  /** Each new cell has the cell that it came from here. */
  readonly parents: int[] = [];

  constructor(private readonly divider: FaceDivider) {}

  /** A cell that `staysWhole` goes to the side that has most of it. */
  divide(cell: int, staysWhole: boolean): void {
    const { divider } = this;
    const { parts } = divider;
    let faces: CellFace[] = [];
    for (const face of facesOf(divider.mesh, cell))
      for (const part of divider.partsOf(face)) {
        const isOwner = divider.mesh.owner[face] === cell;
        const loop = loopOfPart(parts, part);
        if (!isOwner) loop.reverse();
        faces.push({
          part,
          isOwner,
          loop,
          isBetweenZones: divider.isBetweenZones(face),
          side: parts.ids[part] < 0 ? parts.sides[part] : UNKNOWN,
        });
      }
    // Each turn leaves a group fewer. The turns are counted, since a cell's faces may not be connected to begin with.
    let groups = this.groupsOf(faces);
    for (let turns = groups.length - 1; turns > 0 && groups.length > 1; turns--) {
      const group = this.smallestOf(groups);
      const caps: CellFace[] = staysWhole ? [] : this.partOff(cell, group, faces);
      if (caps.length > 0) faces = without(faces, group.faces).concat(caps);
      else for (const face of group.faces) face.side = otherSide(face.side);
      if (turns > 1) groups = this.groupsOf(faces);
    }
    this.cells.push(cell);
    this.sides.push(faces[0].side === INSIDE ? INSIDE : OUTSIDE);
  }

  /** Returns the connected groups of faces that are on one side. A face that is not crossed is on the side of those it touches. */
  private groupsOf(faces: readonly CellFace[]): CellFace[][] {
    const loops = loopsOf(faces);
    const forest = new Int32Array(faces.length);
    const known: int[] = [];
    for (let index = 0; index < faces.length; index++) if (faces[index].side !== UNKNOWN) known.push(index);
    for (const index of known) {
      const { loop, side } = faces[index];
      for (let corner = 0; corner < loop.length; corner++) {
        const other = loopWithEdge(loops, after(loop, corner), loop[corner]);
        if (other < 0) continue;
        if (faces[other].side === UNKNOWN) {
          faces[other].side = side;
          this.divider.parts.sides[faces[other].part] = side;
          known.push(other);
        }
        if (faces[other].side === side) unite(forest, index, other);
      }
    }
    const groups: CellFace[][] = [];
    for (let root = 0; root < faces.length; root++) {
      if (forest[root] !== 0 || faces[root].side === UNKNOWN) continue;
      const group: CellFace[] = [];
      for (let index = root; index < faces.length; index++)
        if (findRoot(forest, index) === root) group.push(faces[index]);
      groups.push(group);
    }
    return groups;
  }

  /** If no group has one border, that with the fewest faces counts as a film. */
  private smallestOf(groups: readonly CellFace[][]): Group {
    let smallest: Group = { faces: groups[0], border: [], volume: Infinity, isFilm: true };
    for (const faces of groups) {
      const group = this.measure(faces);
      if (group.volume < smallest.volume || (smallest.volume === Infinity && faces.length < smallest.faces.length))
        smallest = group;
    }
    return smallest;
  }

  private measure(faces: CellFace[]): Group {
    const { divider } = this;
    const borders = chainEdges(unmatchedEdges(loopsOf(faces)));
    if (borders.length !== 1) return { faces, border: [], volume: Infinity, isFilm: true };
    const rim = divider.pointsAt(borders[0]);
    const apex = mean(rim);
    let volume = 0.0;
    let betweenZones = 0.0;
    for (const { loop, isBetweenZones } of faces) {
      const points = divider.pointsAt(loop);
      const area = polygonArea(points);
      volume += dot(area.vector, subtract(mean(points), apex)) / 3;
      if (isBetweenZones) betweenZones += area.fan;
    }
    const { fan } = polygonArea(rim);
    const film = divider.surface.hasSunkContact && betweenZones > fan / 2 ? FILM_BETWEEN_SOLIDS : FILM;
    const isFilm = faces.length < 2 || volume < film * divider.surface.growth * fan;
    return { faces, border: borders[0], volume, isFilm };
  }

  /** Makes a new cell of a group, and returns its caps as the old cell sees them. A film gets none, nor does a cell that would not close. */
  private partOff(cell: int, group: Group, all: readonly CellFace[]): CellFace[] {
    if (group.isFilm) return [];
    const { divider } = this;
    const { parts } = divider;
    const { side } = group.faces[0];
    const rest = without(all, group.faces);
    const walk = new CreaseWalk(divider, cell, side === INSIDE ? group.border.toReversed() : group.border);
    let loops: Loop[] = [group.border];
    if (walk.hasCrease) {
      const outlines = walk.outlines(this.boundsOf(all));
      if (side === INSIDE) for (const loop of outlines) loop.reverse();
      if (closesBoth(outlines, group.faces, rest)) loops = outlines;
    }
    if (!closesBoth(loops, group.faces, rest)) return [];
    const added = divider.mesh.cellSize.length + this.parents.push(cell) - 1;
    this.cells.push(added);
    this.sides.push(side);
    for (const { part, isOwner } of group.faces) {
      if (isOwner) parts.owners[part] = added;
      else parts.neighbours[part] = added;
    }
    const caps: CellFace[] = [];
    for (const loop of loops)
      caps.push({
        part: addPart(parts, -1, loop, cell, added, UNKNOWN),
        isOwner: true,
        loop,
        isBetweenZones: false,
        side: otherSide(side),
      });
    return caps;
  }

  private boundsOf(faces: readonly CellFace[]): Float64Array {
    const box = emptyBox();
    for (const { loop } of faces)
      for (const point of this.divider.pointsAt(loop))
        for (let axis = 0; axis < 3; axis++) {
          box[axis] = Math.min(box[axis], point[axis]);
          box[axis + 3] = Math.max(box[axis + 3], point[axis]);
        }
    return box;
  }
}

function loopsOf(faces: readonly CellFace[]): Loop[] {
  const loops: Loop[] = [];
  for (const { loop } of faces) loops.push(loop);
  return loops;
}

function without(faces: readonly CellFace[], some: readonly CellFace[]): CellFace[] {
  const rest: CellFace[] = [];
  for (const face of faces) if (!some.includes(face)) rest.push(face);
  return rest;
}

function closesBoth(caps: Loop[], group: readonly CellFace[], rest: readonly CellFace[]): boolean {
  const ofGroup = loopsOf(group);
  for (const loop of caps) ofGroup.push(loop.toReversed());
  return shell.addLoops(loopsOf(rest).concat(caps)).isClosed && shell.addLoops(ofGroup).isClosed;
}
