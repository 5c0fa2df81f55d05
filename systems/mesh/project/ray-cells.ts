// This file finds and scores the cells round one ray from the front to the wall.
import { Base, Stack } from '../../../components/layers.js';
import { Cell, Face, MESH } from '../../../components/mesh.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { CHECK_MESH_RULES } from '../../../kernels/geometry/quality-rules.js';
import type { Access, Reader } from '../../system.js';
import { facesOf, meshView } from '../../views.js';
import { INVALID, Penalties, worstPenalty } from '../repair/penalties.js';
import { Front, FRONT } from './front.js';

export const RAY_CELLS = [...MESH, ...FRONT, Base.firstCell, Stack.point, Stack.firstPoint];

/** This class finds the cells that change when a ray moves. */
export class RayCells {
  readonly front: Front;
  private readonly mesh: PolyhedralMesh;
  private readonly firstCell: Int32Array;
  private readonly tops: Int32Array;
  private readonly firstPoint: Int32Array;

  constructor(world: Reader) {
    this.front = new Front(world);
    this.mesh = meshView(world);
    this.firstCell = world.read(Base.firstCell);
    this.tops = world.read(Stack.point);
    this.firstPoint = world.read(Stack.firstPoint);
  }

  /** Returns whether a face has one of the ray's points. */
  moves(ray: number, face: number): boolean {
    const { faceStart, faceSize, facePoint } = this.mesh;
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
      if (facePoint[at] === this.tops[ray] || facePoint[at] === this.firstPoint[ray]) return true;
    }
    return false;
  }

  /** Returns the ray's cells on the wall, and then its leaves. */
  around(ray: number): number[] {
    const onWall = this.front.faceCornersOf(ray).map((faceCorner) => this.firstCell[this.front.facetOf[faceCorner]]);
    return [...onWall, ...this.inCore(ray)];
  }

  /** Returns the leaves that have its top. */
  inCore(ray: number): number[] {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.mesh;
    const cells = [owner[this.front.faces[this.front.facetOf[this.front.firstFaceCorner[ray]]]]];
    for (const cell of cells) {
      for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
        const face = cellFace[index];
        const other = owner[face] + neighbour[face] - cell;
        if (other < 0 || other >= this.firstCell[0] || cells.includes(other)) continue;
        for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
          if (facePoint[at] === this.tops[ray]) cells.push(other);
      }
    }
    return cells;
  }
}

function sumAt(values: Float32Array, rows: readonly number[]): number {
  let sum = 0;
  for (const row of rows) sum += values[row];
  return sum;
}

/** This class keeps the penalties of the cells and faces round one ray, as it is moved. */
export class RayScore {
  private readonly penalties: Penalties;
  private readonly shape: Float64Array;
  private readonly cellPenalty: Float32Array;
  private readonly facePenalty: Float32Array;
  private cells: number[] = [];
  private faces: number[] = [];
  private moving: number[] = [];
  /**
   * The last `noteInvalid` leaves here the invalid faces, the cells that are invalid or have one, and the sum of their
   * penalties.
   */
  private badFaces: number[] = [];
  private badCells: number[] = [];
  private badSum = 0.5;

  constructor(
    access: Access,
    grid: Grid,
    private readonly finder: RayCells,
  ) {
    this.penalties = new Penalties(access, { grid, rules: CHECK_MESH_RULES });
    this.shape = access.write(Cell.shape);
    this.cellPenalty = access.write(Cell.penalty);
    this.facePenalty = access.write(Face.penalty);
  }

  get isValid(): boolean {
    return this.badCells.length === 0;
  }

  /** Turns to a ray. Returns false, with the rest undone, if it is valid and only invalid ones are wanted. */
  focusOn(ray: number, onlyIfInvalid: boolean): boolean {
    const {
      finder,
      cellPenalty,
      facePenalty,
      penalties: { mesh },
    } = this;
    this.cells = finder.around(ray);
    if (onlyIfInvalid && this.cells.every((cell) => worstPenalty(mesh, cellPenalty, facePenalty, cell) < INVALID))
      return false;
    const faces = new Set<number>();
    for (const cell of this.cells) for (const face of facesOf(mesh, cell)) faces.add(face);
    this.faces = [...faces];
    this.moving = this.faces.filter((face) => finder.moves(ray, face));
    return true;
  }

  /** Notes what is invalid now, and returns the sum of all the penalties. */
  noteInvalid(): number {
    const { cells, faces, cellPenalty, facePenalty } = this;
    const { owner, neighbour } = this.penalties.mesh;
    this.badFaces = faces.filter((face) => facePenalty[face] >= INVALID);
    this.badCells = cells.filter(
      (cell) =>
        cellPenalty[cell] >= INVALID || this.badFaces.some((face) => owner[face] === cell || neighbour[face] === cell),
    );
    this.badSum = sumAt(cellPenalty, this.badCells) + sumAt(facePenalty, this.badFaces);
    return sumAt(cellPenalty, cells) + sumAt(facePenalty, faces);
  }

  /** Call it whenever the ray has moved. */
  noteMove(): void {
    for (const face of this.moving) this.penalties.geometry.forget(face);
  }

  /** Returns whether what was invalid is any better. Most moves fail this, and it measures only a few cells. */
  isEased(): boolean {
    return this.measure(this.badCells, this.badFaces, this.badSum) < this.badSum;
  }

  /** Returns the sum of all the penalties, or as much of it as passes `limit`. */
  total(limit: number): number {
    return this.measure(this.cells, this.faces, limit);
  }

  private measure(cells: readonly number[], faces: readonly number[], limit: number): number {
    const { penalties, shape, cellPenalty, facePenalty } = this;
    let sum = 0;
    for (let index = 0; index < cells.length && sum < limit; index++) {
      cellPenalty[cells[index]] = penalties.ofCell(cells[index]);
      sum += cellPenalty[cells[index]];
      for (let part = 0; part < 4; part++) shape[4 * cells[index] + part] = penalties.geometry.shape[part];
    }
    for (let index = 0; index < faces.length && sum < limit; index++) {
      facePenalty[faces[index]] = penalties.ofFace(faces[index], shape);
      sum += facePenalty[faces[index]];
    }
    return sum;
  }
}
