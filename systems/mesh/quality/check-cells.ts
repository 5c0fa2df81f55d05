// This file checks each cell as checkMesh does.
import { Cell, MESH } from '../../../components/mesh.js';
import {
  CellFigures,
  CellNote,
  CellQuality,
  Fault,
  HAS_DOUBLE_FACE,
  LOW_DETERMINANT,
  MAX_PLAIN_ASPECT,
  PLAIN_BOX,
  SLIGHTLY_WARPED,
  STRONGLY_WARPED,
} from '../../../components/quality.js';
import { columnsOf } from '../../../components/table.js';
import type { int } from '../../../kernels/basic/subset.js';
import { AREA, AREA_VECTOR, TINY } from '../../../kernels/geometry/measured-faces.js';
import { hasDoubleFace, Polyhedra, type PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { SLIGHT_WARP, STRONG_WARP } from '../../../kernels/geometry/rule-check.js';
import type { CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';
import { FaultAppender } from './breaches.js';

/** The axes are those of the mesh's `Constraints`. */
interface CellChecks {
  readonly emptyAxes: readonly int[];
  readonly flatAxes: readonly int[];
  readonly minDeterminant: number;
}

export const checkCells: CompiledSystem<CellChecks> = {
  module: import.meta.url,
  name: 'checkCells',
  over: Cell,
  reads: MESH,
  writes: [Cell.shape, CellQuality.aspectRatio, CellNote.notes],
  fills: [Cell.shape, CellQuality.aspectRatio, CellNote.notes],
  appends: columnsOf(CellFigures, Fault),
  run(access, begin, end, { emptyAxes, flatAxes, minDeterminant }) {
    const notes = access.write(CellNote.notes);
    const mesh = meshView(access);
    const shapes = access.write(Cell.shape);
    const faults = new FaultAppender(access);
    const geometry = new Polyhedra(mesh, flatAxes);
    const { shape } = geometry;
    const aspectRatios = access.write(CellQuality.aspectRatio);
    let volume = 0.0;
    let minVolume = Infinity;
    let maxVolume = -Infinity;
    let maxAspectRatio = 0.0;
    for (let cell = begin; cell < end; cell++) {
      checkOrder(mesh, geometry, faults, cell);
      geometry.measureCell(cell);
      for (let part = 0; part < 4; part++) shapes[4 * cell + part] = shape[part];
      if (mesh.cellSize[cell] < 4) faults.report('cell with fewer than four faces', shape, 0);
      if (geometry.openness > 1e-6) faults.report('open cell', shape, 0);
      if (!(shape[3] > 1e-300)) faults.report('cell without positive volume', shape, 0);
      if (geometry.aspectRatio > 1000) faults.report('cell with an aspect ratio over 1000', shape, 0);
      const determinant = determinantOf(mesh, geometry, emptyAxes, cell);
      notes[cell] =
        (determinant < minDeterminant ? LOW_DETERMINANT : 0) |
        (geometry.warp > SLIGHT_WARP ? SLIGHTLY_WARPED : 0) |
        (geometry.warp > STRONG_WARP ? STRONGLY_WARPED : 0) |
        (hasDoubleFace(mesh, cell) ? HAS_DOUBLE_FACE : 0) |
        (flatAxes.length === 0 && isPlainBox(mesh, geometry, cell) ? PLAIN_BOX : 0);
      aspectRatios[cell] = geometry.aspectRatio;
      volume += shape[3];
      minVolume = Math.min(minVolume, shape[3]);
      maxVolume = Math.max(maxVolume, shape[3]);
      maxAspectRatio = Math.max(maxAspectRatio, geometry.aspectRatio);
    }
    access.append(CellFigures.volume).push(volume);
    access.append(CellFigures.minVolume).push(minVolume);
    access.append(CellFigures.maxVolume).push(maxVolume);
    access.append(CellFigures.maxAspectRatio).push(maxAspectRatio);
  },
};

/** Six parallelograms that are normal to the axes, and close a cell, make a box. */
function isPlainBox({ cellSize }: PolyhedralMesh, geometry: Polyhedra, cell: int): boolean {
  return (
    cellSize[cell] === 6 &&
    geometry.isAlongAxes &&
    geometry.openness === 0 &&
    geometry.shape[3] > 0 &&
    geometry.aspectRatio <= MAX_PLAIN_ASPECT &&
    geometry.hasOnlyParallelograms(cell)
  );
}

/** Like checkMesh, it asks only that each cell's own faces go up by neighbour. */
function checkOrder(mesh: PolyhedralMesh, geometry: Polyhedra, faults: FaultAppender, cell: int): void {
  const { cellStart, cellSize, cellFace, owner, neighbour } = mesh;
  for (let at = cellStart[cell], end = at + cellSize[cell], highest = 0; at < end; at++) {
    const other = neighbour[cellFace[at]];
    if (other <= cell || owner[cellFace[at]] !== cell) continue;
    if (other < highest)
      faults.report('face out of upper-triangular order', geometry.faces, geometry.measureFace(cellFace[at]));
    else highest = other;
  }
}

/** A 1D cell has a length and no shape. */
function determinantOf(mesh: PolyhedralMesh, geometry: Polyhedra, emptyAxes: readonly int[], cell: int): number {
  if (emptyAxes.length === 0) return geometry.determinant(cell);
  return emptyAxes.length === 1 ? outlineDeterminant(mesh, geometry, emptyAxes[0], cell) : 1;
}

/**
 * Returns the determinant of a 2D cell at the depth that suits it best, which is that of its outline: 1 for a
 * square.
 */
function outlineDeterminant(mesh: PolyhedralMesh, geometry: Polyhedra, flatAxis: int, cell: int): number {
  const { faces } = geometry;
  let uu = 0.0;
  let uv = 0.0;
  let vv = 0.0;
  for (let side = mesh.cellStart[cell], end = side + mesh.cellSize[cell]; side < end; side++) {
    const at = geometry.measureFace(mesh.cellFace[side]);
    const u = faces[at + AREA_VECTOR + ((flatAxis + 1) % 3)];
    const v = faces[at + AREA_VECTOR + ((flatAxis + 2) % 3)];
    const weight = 1 / (faces[at + AREA] + TINY);
    uu += weight * u * u;
    uv += weight * u * v;
    vv += weight * v * v;
  }
  return (4 * (uu * vv - uv * uv)) / ((uu + vv) * (uu + vv) + TINY);
}
