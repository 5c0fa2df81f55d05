// This cuts the cells with planes, for the report page's slices.
import { CellLayer } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { CellKind, Section, SectionCorner, ShownFace } from '../../../components/picture.js';
import { columnsOf } from '../../../components/table.js';
import { boxesMeet, toInt, type int } from '../../../kernels/basic/subset.js';
import { gradeOf, type Scale } from '../../../kernels/encoding/scale.js';
import { emptyBox, grownBox, includePoint, type Box } from '../../../kernels/geometry/box.js';
import { boundBox, boundCell, CellSection } from '../../../kernels/geometry/cell-section.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Access, Appender, CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';
import { firstShownFace, type Lattice } from './boundary.js';
import { CellGrader, GRADED } from './grade.js';

export interface Plane {
  readonly axis: int;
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

export const sliceCells: CompiledSystem<Slicing> = {
  module: import.meta.url,
  name: 'sliceCells',
  over: Cell,
  chunkSize: CHUNK,
  reads: [...MESH, ...GRADED, Cell.shape, CellLayer.layer, ShownFace.isWall],
  appends: columnsOf(Section, SectionCorner),
  run(access, begin, end, slicing) {
    const slicer = new Slicer(access, slicing);
    const { mesh, shapes, section } = slicer;
    const boxes = new Float64Array(6 * (end - begin));
    const whole = emptyBox();
    for (let cell = begin, at = 0; cell < end; cell++, at += 6) {
      if (!boundBox(mesh, shapes, cell, boxes, at)) boundCell(mesh, cell, boxes, at);
      includePoint(whole, boxes, at);
      includePoint(whole, boxes, at + 3);
    }
    for (let plane = 0; plane < slicing.planes.length; plane++) {
      const { axis, height, window } = slicing.planes[plane];
      const flat = grownBox(window, 0);
      flat[axis] = flat[axis + 3] = height;
      if (!boxesMeet(whole, 0, flat)) continue;
      section.axis = axis;
      section.height = height;
      for (let cell = begin, at = 0; cell < end; cell++, at += 6)
        if (boxesMeet(boxes, at, flat)) slicer.addSections(cell, plane, slicer.kindOf(cell, boxes, at));
    }
  },
};

/** This class appends the sections of cells by the plane that `section` is set to. */
class Slicer {
  readonly mesh: PolyhedralMesh;
  readonly shapes: Float64Array;
  readonly section: CellSection;
  private readonly layers: Uint8Array;
  private readonly isWall: Uint8Array;
  private readonly firstShown: int;
  private readonly grader: CellGrader;
  private readonly planeIds: Appender<Int32Array>;
  private readonly cellIds: Appender<Int32Array>;
  private readonly sizes: Appender<Int32Array>;
  private readonly kinds: Appender<Uint8Array>;
  private readonly cellSizes: Appender<Uint8Array>;
  private readonly angles: Appender<Uint8Array>;
  private readonly skewnesses: Appender<Uint8Array>;
  private readonly aspectRatios: Appender<Uint8Array>;
  private readonly corners: Appender<Int32Array>;
  /** A volume within round-off of the last one has the same grade, which spares a root and two logarithms. */
  private lastVolume = 0.0;
  private lastGrade = 0;

  constructor(
    access: Access,
    private readonly slicing: Slicing,
  ) {
    const mesh = meshView(access);
    this.mesh = mesh;
    this.shapes = access.read(Cell.shape);
    this.section = new CellSection(mesh);
    this.layers = access.read(CellLayer.layer);
    this.isWall = access.read(ShownFace.isWall);
    this.firstShown = firstShownFace(access);
    this.grader = new CellGrader(access);
    this.planeIds = access.append(Section.plane);
    this.cellIds = access.append(Section.cell);
    this.sizes = access.append(Section.size);
    this.kinds = access.append(Section.kind);
    this.cellSizes = access.append(Section.cellSize);
    this.angles = access.append(Section.nonOrthogonality);
    this.skewnesses = access.append(Section.skewness);
    this.aspectRatios = access.append(Section.aspectRatio);
    this.corners = access.append(SectionCorner.position);
  }

  /** The cell's bounds are the six numbers from `boxes[at]`. */
  kindOf(cell: int, boxes: Float64Array, at: int): int {
    if (this.layers[cell] > 0) return this.layers[cell] & 1 ? CellKind.oddLayer : CellKind.evenLayer;
    const bounded = (boxes[at + 3] - boxes[at]) * (boxes[at + 4] - boxes[at + 1]) * (boxes[at + 5] - boxes[at + 2]);
    if (this.shapes[4 * cell + 3] > FULL * bounded) return CellKind.box;
    return this.isOutermost(cell) ? CellKind.cut : CellKind.deformed;
  }

  addSections(cell: int, plane: int, kind: int): void {
    const { section, grader, corners } = this;
    const { origin, step } = this.slicing;
    let count = 0;
    for (let polygon = 0, polygons = section.cut(cell); polygon < polygons; polygon++) {
      grader.grade(cell);
      this.angles.push(grader.nonOrthogonality);
      this.skewnesses.push(grader.skewness);
      this.aspectRatios.push(grader.aspectRatio);
      this.planeIds.push(plane);
      this.cellIds.push(cell);
      this.sizes.push(section.sizes[polygon]);
      this.kinds.push(kind);
      this.cellSizes.push(this.sizeGradeOf(this.shapes[4 * cell + 3]));
      count += section.sizes[polygon];
    }
    const to = corners.extend(2 * count);
    for (let at = 0; at < 2 * count; at++)
      corners.values[to + at] = toInt(
        Math.round((section.corners[at] - origin[(section.axis + 1 + (at & 1)) % 3]) / step),
      );
  }

  private sizeGradeOf(volume: number): int {
    if (!(Math.abs(volume - this.lastVolume) < 1e-12 * volume)) {
      this.lastVolume = volume;
      this.lastGrade = gradeOf(this.slicing.sizeScale, Math.cbrt(volume));
    }
    return this.lastGrade;
  }

  private isOutermost(cell: int): boolean {
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.mesh;
    const { firstShown } = this;
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
      const face = cellFace[at];
      if (face >= firstShown ? this.isWall[face - firstShown] : this.layers[owner[face] + neighbour[face] - cell])
        return true;
    }
    return false;
  }
}
