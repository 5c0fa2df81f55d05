// This finds what lies round a wall face. A face is known by its `Boundary` row.
import { Boundary, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { NearWall } from '../../../components/wall.js';
import type { int } from '../../../kernels/basic/subset.js';
import { distance, dot, scale, subtract, vectorFrom, type Vector } from '../../../kernels/basic/vector.js';
import { imageOf } from '../../../kernels/geometry/periods.js';
import type { Reader } from '../../system.js';
import { firstBoundaryFace, LINKS, linksOf, type Links } from '../physics.js';
import { NO_SLIP, type Scheme } from '../scheme.js';

export const SURROUNDINGS: readonly Column[] = [
  ...LINKS,
  Face.owner,
  Cell.shape,
  FlowFace.frame,
  Boundary.patch,
  NearWall.wallDistance,
];

export const isWall = (world: Reader, { traits }: Scheme, row: int): boolean =>
  row >= 0 && (traits[world.read(Boundary.patch)[row]] & NO_SLIP) !== 0;

export class Surroundings {
  /** These are the face's cell and centre, its area, and its normal into the fluid. */
  readonly cell: int;
  readonly centre: Vector;
  readonly area: number;
  readonly inward: Vector;
  private readonly links: Links;

  constructor(
    private readonly world: Reader,
    private readonly scheme: Scheme,
    row: int,
  ) {
    const face = firstBoundaryFace(world) + row;
    const frames = world.read(FlowFace.frame);
    this.cell = world.read(Face.owner)[face];
    this.centre = vectorFrom(frames, 7 * face + 4);
    this.area = frames[7 * face + 3];
    this.inward = scale(vectorFrom(frames, 7 * face), -1);
    this.links = linksOf(world);
  }

  wallsOf(cell: int): int[] {
    const { starts, sizes, faces } = this.links;
    const rows: int[] = [];
    for (let link = starts[cell]; link < starts[cell] + sizes[cell]; link++) {
      const row = faces[link] - firstBoundaryFace(this.world);
      if (isWall(this.world, this.scheme, row)) rows.push(row);
    }
    return rows;
  }

  /** Returns a cell's centre as it is seen from the face, which may be through a periodic side. */
  centreOf(cell: int): Vector {
    return imageOf(this.scheme.lattice, vectorFrom(this.world.read(Cell.shape), 4 * cell), this.centre);
  }

  heightOf(cell: int): number {
    return dot(subtract(this.centreOf(cell), this.centre), this.inward);
  }

  /**
   * Returns the face's cell, and then those that so many steps reach, in the order of their steps. Each step is to a cell
   * over the `lowest` height, within `radius` of the point, and nearer to a wall than `furthest`.
   */
  spread(mostSteps: number, lowest: number, point: Vector, radius: number, furthest = Infinity): int[] {
    const { starts, sizes, across } = this.links;
    const distances = this.world.read(NearWall.wallDistance);
    const cells: int[] = [this.cell];
    for (let steps = 0, at = 0; steps < mostSteps && at < cells.length; steps++)
      for (const end = cells.length; at < end; at++)
        for (let link = starts[cells[at]], last = link + sizes[cells[at]]; link < last; link++) {
          const other = across[link];
          if (other < 0 || cells.includes(other) || !(distances[other] < furthest)) continue;
          if (this.heightOf(other) > lowest && distance(this.centreOf(other), point) < radius) cells.push(other);
        }
    return cells;
  }

  /** Returns the one of those cells that is nearest to a point, or the face's own if there is none. */
  nearestTo(point: Vector, cells: readonly int[]): int {
    let nearest = this.cell;
    let least = Infinity;
    for (const cell of cells) {
      const gap = distance(this.centreOf(cell), point);
      if (gap < least) nearest = cell;
      least = Math.min(least, gap);
    }
    return nearest;
  }

  /** Returns a cell's thickness along the face's normal. A cube's is always its side, and a prism's along its axis is its height. */
  thicknessOf(cell: int): number {
    const { starts, sizes, faces } = this.links;
    const frames = this.world.read(FlowFace.frame);
    let facing = 0.0;
    for (let link = starts[cell]; link < starts[cell] + sizes[cell]; link++)
      facing += frames[7 * faces[link] + 3] * dot(this.inward, vectorFrom(frames, 7 * faces[link])) ** 2;
    return (2 * this.world.read(Cell.shape)[4 * cell + 3]) / facing;
  }
}
