// This file measures the layers that the wall has got, for the report and the output.
import { CellLayer, LayerPoint, MergedWedge, Outcome } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { BoundaryFace, OrderedCell } from '../../../components/order.js';
import { stackHeight } from '../../../kernels/geometry/layer-stack.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import type { LayerPlan } from './bases.js';

/** Counts and measures the prisms on each wall face. A prism has just one face that does not touch its bottom face. */
export const measureLayers: System<LayerPlan> = {
  module: import.meta.url,
  name: 'measureLayers',
  over: BoundaryFace,
  reads: [...MESH, Cell.layer, LayerPoint.shortfall, LayerPoint.first, BoundaryFace.face, BoundaryFace.patch],
  writes: [Outcome.prisms, Outcome.firstShare, Outcome.wholeShare, Outcome.reason],
  prepare(access, { bySolid }) {
    const mesh = meshView(access);
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = mesh;
    const rows = access.read(BoundaryFace.face);
    const patches = access.read(BoundaryFace.patch);
    const layerOf = access.read(Cell.layer);
    const reasons = access.read(LayerPoint.shortfall);
    const prisms = access.write(Outcome.prisms);
    const reason = access.write(Outcome.reason);
    const firstShare = access.write(Outcome.firstShare);
    const wholeShare = access.write(Outcome.wholeShare);
    const geometry = new Polyhedra(mesh);
    const wall = new Float64Array(8);
    const heights = bySolid.map(stackHeight);

    const firsts = access.read(LayerPoint.first);

    /** With `lastShare`, a wall face's layers follow the size of its own cells. */
    function scaleAt(face: number, solid: number): number {
      let sum = 0;
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) sum += firsts[facePoint[at]];
      return bySolid[solid].lastShare && sum > 0 ? sum / (faceSize[face] * bySolid[solid].first) : 1;
    }

    function touch(a: number, b: number): boolean {
      for (let at = faceStart[a]; at < faceStart[a] + faceSize[a]; at++)
        for (let other = faceStart[b]; other < faceStart[b] + faceSize[b]; other++)
          if (facePoint[at] === facePoint[other]) return true;
      return false;
    }

    function topFaceOf(cell: number, bottomFace: number): number {
      let topFace = -1;
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
        if (touch(cellFace[at], bottomFace)) continue;
        if (topFace >= 0) return -1;
        topFace = cellFace[at];
      }
      return topFace >= 0 && neighbour[topFace] >= 0 ? topFace : -1;
    }

    function heightOf(face: number): number {
      const at = geometry.measureFace(face);
      let height = 0;
      for (let axis = 0; axis < 3; axis++)
        height += (wall[axis] - geometry.faces[at + axis]) * wall[AREA_VECTOR + axis];
      return height / wall[AREA];
    }

    function measure(row: number, solid: number): void {
      let bottomFace = rows[row];
      const scale = scaleAt(bottomFace, solid);
      for (let part = 0, at = geometry.measureFace(bottomFace); part < 8; part++)
        wall[part] = geometry.faces[at + part];
      for (let at = faceStart[bottomFace]; at < faceStart[bottomFace] + faceSize[bottomFace]; at++)
        reason[row] = Math.max(reason[row], reasons[facePoint[at]]);
      for (let cell = owner[bottomFace]; layerOf[cell] > 0 && prisms[row] < bySolid[solid].layers; prisms[row]++) {
        const topFace = topFaceOf(cell, bottomFace);
        if (topFace < 0) break;
        if (prisms[row] === 0) firstShare[row] = heightOf(topFace) / (scale * bySolid[solid].first);
        cell = owner[topFace] + neighbour[topFace] - cell;
        bottomFace = topFace;
      }
      wholeShare[row] = heightOf(bottomFace) / (scale * heights[solid]);
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++)
        if (patches[row] >= SIDES && bySolid[patches[row] - SIDES].layers > 0) measure(row, patches[row] - SIDES);
    };
  },
};

export const countCellLayers: System = {
  module: import.meta.url,
  name: 'countCellLayers',
  over: OrderedCell,
  chunkSize: 32768,
  reads: [...MESH, Cell.layer, MergedWedge.isMergedWedge, OrderedCell.cell],
  writes: [CellLayer.layer, CellLayer.layerCount, CellLayer.isPrism],
  prepare(access) {
    const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(access);
    const cells = access.read(OrderedCell.cell);
    const layerOf = access.read(Cell.layer);
    const layers = access.write(CellLayer.layer);
    const counts = access.write(CellLayer.layerCount);
    const isMerged = access.read(MergedWedge.isMergedWedge);
    const isPrism = access.write(CellLayer.isPrism);

    function lastLayerOver(cell: number): number {
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
        const other = owner[cellFace[at]] + neighbour[cellFace[at]] - cell;
        if (other >= 0 && layerOf[other] === layerOf[cell] + 1) return lastLayerOver(other);
      }
      return layerOf[cell];
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        layers[row] = layerOf[cells[row]];
        if (layers[row] > 0) counts[row] = lastLayerOver(cells[row]);
        isPrism[row] = layers[row] > 0 ? 1 : isMerged[cells[row]];
      }
    };
  },
};
