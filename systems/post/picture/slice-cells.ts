// This cuts the cells with planes, for the report page's slices.
import { CellLayer } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { CellKind, Section, SectionCorner, ShownFace } from '../../../components/picture.js';
import { columnsOf } from '../../../components/table.js';
import { gradeOf, type Scale } from '../../../kernels/encoding/scale.js';
import { boxesMeet, emptyBox, includePoint, type Box } from '../../../kernels/geometry/box.js';
import { boundBox, boundCell, CellSection } from '../../../kernels/geometry/cell-section.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { firstShownFace, type Lattice } from './boundary.js';
import { cellGrader, GRADED, MEASURES } from './grade.js';

export interface Plane {
  readonly axis: number;
  readonly height: number;
  /** Only the cells that meet this box are cut. */
  readonly window: Box;
}

interface Slicing extends Lattice {
  readonly planes: readonly Plane[];
  /** This scale is for the cube root of a cell's volume. */
  readonly sizeScale: Scale;
}

const CHUNK = 2048;
/** A cell that fills this much of its bounds is a box. */
const FULL = 0.999;

export const sliceCells: System<Slicing> = {
  module: import.meta.url,
  name: 'sliceCells',
  over: Cell,
  chunkSize: CHUNK,
  reads: [...MESH, ...GRADED, Cell.shape, CellLayer.layer, ShownFace.isWall],
  appends: columnsOf(Section, SectionCorner),
  prepare(access, { planes, origin, step, sizeScale }) {
    const mesh = meshView(access);
    const shapes = access.read(Cell.shape);
    const layers = access.read(CellLayer.layer);
    const section = new CellSection(mesh);
    const gradesOf = cellGrader(access);
    const boxes = new Float64Array(6 * CHUNK);
    const planeIds = access.append(Section.plane);
    const cellIds = access.append(Section.cell);
    const sizes = access.append(Section.size);
    const kinds = access.append(Section.kind);
    const cellSizes = access.append(Section.cellSize);
    const corners = access.append(SectionCorner.position);
    const gradeColumns = MEASURES.map((measure) => access.append(Section[measure]));
    const windows = planes.map(({ axis, height, window }) =>
      Float64Array.from(window)
        .with(axis, height)
        .with(axis + 3, height),
    );

    const isWall = access.read(ShownFace.isWall);
    const firstShown = firstShownFace(access);

    function isOutermost(cell: number): boolean {
      const { cellStart, cellSize, cellFace, owner, neighbour } = mesh;
      for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
        const face = cellFace[at];
        if (face >= firstShown ? isWall[face - firstShown] : layers[owner[face] + neighbour[face] - cell]) return true;
      }
      return false;
    }

    function kindOf(cell: number, at: number): number {
      if (layers[cell] > 0) return layers[cell] & 1 ? CellKind.oddLayer : CellKind.evenLayer;
      const bounded = (boxes[at + 3] - boxes[at]) * (boxes[at + 4] - boxes[at + 1]) * (boxes[at + 5] - boxes[at + 2]);
      if (shapes[4 * cell + 3] > FULL * bounded) return CellKind.box;
      return isOutermost(cell) ? CellKind.cut : CellKind.bent;
    }

    function addSections(cell: number, plane: number, kind: number): void {
      let count = 0;
      for (let polygon = 0, polygons = section.cut(cell); polygon < polygons; polygon++) {
        const grades = gradesOf(cell);
        for (let measure = 0; measure < 3; measure++) gradeColumns[measure].push(grades[measure]);
        planeIds.push(plane);
        cellIds.push(cell);
        sizes.push(section.sizes[polygon]);
        kinds.push(kind);
        cellSizes.push(gradeOf(sizeScale, Math.cbrt(shapes[4 * cell + 3])));
        count += section.sizes[polygon];
      }
      const to = corners.extend(2 * count);
      for (let at = 0; at < 2 * count; at++)
        corners.values[to + at] = Math.round((section.corners[at] - origin[(section.axis + 1 + (at & 1)) % 3]) / step);
    }

    return (begin, end) => {
      const whole = emptyBox();
      for (let cell = begin, at = 0; cell < end; cell++, at += 6) {
        if (!boundBox(mesh, shapes, cell, boxes, at)) boundCell(mesh, cell, boxes, at);
        includePoint(whole, boxes, at);
        includePoint(whole, boxes, at + 3);
      }
      for (let plane = 0; plane < planes.length; plane++) {
        if (!boxesMeet(whole, 0, windows[plane])) continue;
        section.axis = planes[plane].axis;
        section.height = planes[plane].height;
        for (let cell = begin, at = 0; cell < end; cell++, at += 6)
          if (boxesMeet(boxes, at, windows[plane])) addSections(cell, plane, kindOf(cell, at));
      }
    };
  },
};
