// This file checks each cell as checkMesh does.
import { Cell, MESH } from '../../../components/mesh.js';
import {
  CellFigures,
  CellNote,
  CellQuality,
  Fault,
  HAS_DOUBLE_FACE,
  LOW_DETERMINANT,
  SLIGHTLY_WARPED,
  STRONGLY_WARPED,
} from '../../../components/quality.js';
import { columnsOf } from '../../../components/table.js';
import { AREA, AREA_VECTOR, TINY } from '../../../kernels/geometry/measured-faces.js';
import { hasDoubleFace, Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { QualityRules } from '../../../kernels/geometry/quality-rules.js';
import { SLIGHT_WARP, STRONG_WARP } from '../../../kernels/geometry/rule-check.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { faultAppender } from './breaches.js';
import type { Constraints } from './constraints.js';

export const checkCells: System<{ readonly constraints: Constraints; readonly rules: QualityRules }> = {
  module: import.meta.url,
  name: 'checkCells',
  over: Cell,
  reads: MESH,
  writes: [Cell.shape, CellQuality.aspectRatio, CellNote.notes],
  fills: [Cell.shape, CellQuality.aspectRatio, CellNote.notes],
  appends: columnsOf(CellFigures, Fault),
  prepare(access, { constraints: { emptyAxes, flatAxes }, rules }) {
    const [flatAxis] = emptyAxes;
    const notes = access.write(CellNote.notes);
    const mesh = meshView(access);
    const shapes = access.write(Cell.shape);
    const report = faultAppender(access);
    const geometry = new Polyhedra(mesh, flatAxes);
    const { shape } = geometry;
    const aspectRatios = access.write(CellQuality.aspectRatio);

    /** Like checkMesh, it asks only that each cell's own faces go up by neighbour. */
    function checkOrder(cell: number): void {
      const { cellStart, cellSize, cellFace, owner, neighbour } = mesh;
      for (let at = cellStart[cell], end = at + cellSize[cell], highest = 0; at < end; at++) {
        const other = neighbour[cellFace[at]];
        if (other <= cell || owner[cellFace[at]] !== cell) continue;
        if (other < highest)
          report('face out of upper-triangular order', geometry.faces, geometry.measureFace(cellFace[at]));
        else highest = other;
      }
    }

    /**
     * Returns the determinant of a 2D cell at the depth that suits it best, which is that of its outline: 1 for a
     * square.
     */
    function outlineDeterminant(cell: number): number {
      const { faces } = geometry;
      let uu = 0;
      let uv = 0;
      let vv = 0;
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

    /** A 1D cell has a length and no shape. */
    function determinantOf(cell: number): number {
      if (emptyAxes.length === 0) return geometry.determinant(cell);
      return emptyAxes.length === 1 ? outlineDeterminant(cell) : 1;
    }

    return (begin, end) => {
      let volume = 0;
      let minVolume = Infinity;
      let maxVolume = -Infinity;
      let maxAspectRatio = 0;
      for (let cell = begin; cell < end; cell++) {
        checkOrder(cell);
        geometry.measureCell(cell);
        for (let part = 0; part < 4; part++) shapes[4 * cell + part] = shape[part];
        if (mesh.cellSize[cell] < 4) report('cell with fewer than four faces', shape, 0);
        if (geometry.openness > 1e-6) report('open cell', shape, 0);
        if (!(shape[3] > 1e-300)) report('cell without positive volume', shape, 0);
        if (geometry.aspectRatio > 1000) report('cell with an aspect ratio over 1000', shape, 0);
        const determinant = determinantOf(cell);
        notes[cell] =
          (determinant < rules.minDeterminant ? LOW_DETERMINANT : 0) |
          (geometry.warp > SLIGHT_WARP ? SLIGHTLY_WARPED : 0) |
          (geometry.warp > STRONG_WARP ? STRONGLY_WARPED : 0) |
          (hasDoubleFace(mesh, cell) ? HAS_DOUBLE_FACE : 0);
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
    };
  },
};
