// This file turns a polyhedral mesh into a conforming one of standard elements. A face that must be divided becomes a fan
// of triangles about its centre, the same in both of its cells. A prism between two such faces becomes wedges, so that
// layers stay layers. Any other polyhedron becomes a pyramid or a tetrahedron on each face, with its centre as the apex.
import { cross, dominantAxis, dot, subtract, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { AREA_VECTOR, CENTRE } from '../../../kernels/geometry/measured-faces.js';
import { after, before } from '../../../kernels/geometry/polygon.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import { CellFaces } from '../mesh/cell-shapes.js';
import type { PolyMesh } from '../mesh/poly-mesh.js';

/** It is VTK's number for the shape, and then the points in VTK's order. */
export type Element = readonly number[];

const LINE = 3;
const TRIANGLE = 5;
const QUADRILATERAL = 9;
const TETRAHEDRON = 10;
const HEXAHEDRON = 12;
const WEDGE = 13;
const PYRAMID = 14;

/** A quadrilateral is divided if the triangle at one of its corners has less than this share of its area. */
const FLATTEST_CORNER = 0.01;

export interface ElementMesh {
  readonly dimensions: 2 | 3;
  readonly pointCount: number;
  pointAt(point: number): readonly number[];
  elementsOf(cell: number): Element[];
  /** Returns the elements that cover a face. Those of a 2D mesh's two flat sides are none. */
  coverOf(face: number): Element[];
}

function geometryOf({ mesh, starts, faces }: CellFaces): Polyhedra {
  const sizesOf = (offsets: Int32Array): Int32Array => offsets.slice(1).map((end, at) => end - offsets[at]);
  return new Polyhedra({
    position: mesh.points,
    faceStart: mesh.faceOffsets,
    faceSize: sizesOf(mesh.faceOffsets),
    facePoint: mesh.facePoints,
    owner: mesh.owner,
    neighbour: mesh.neighbour,
    cellStart: starts,
    cellSize: sizesOf(starts),
    cellFace: faces,
  });
}

function vectorOfFace(geometry: Polyhedra, face: number, offset: number): Vector {
  const at = geometry.measureFace(face) + offset;
  return [geometry.faces[at], geometry.faces[at + 1], geometry.faces[at + 2]];
}

function needsFan(cells: CellFaces, geometry: Polyhedra, face: number): boolean {
  const { points, faceOffsets, facePoints } = cells.mesh;
  const size = faceOffsets[face + 1] - faceOffsets[face];
  if (size !== 4) return size > 4;
  const area = vectorOfFace(geometry, face, AREA_VECTOR);
  const [a, b, c, d] = [0, 1, 2, 3].map((corner) => vectorAt(points, facePoints[faceOffsets[face] + corner]));
  // The triangles at two opposite corners make up the whole.
  const shareAt = (from: Vector, corner: Vector, to: Vector): number =>
    dot(cross(subtract(corner, from), subtract(to, corner)), area) / (2 * dot(area, area));
  return [shareAt(a, b, c), shareAt(b, c, d)].some((share) => Math.abs(share - 0.5) > 0.5 - FLATTEST_CORNER);
}

const polygon = (loop: readonly number[]): Element => [loop.length === 3 ? TRIANGLE : QUADRILATERAL, ...loop];
const fanOf = (loop: readonly number[], centre: number): number[][] =>
  centre < 0 ? [[...loop]] : loop.map((point, at) => [point, after(loop, at), centre]);

export function elementMeshOf(mesh: PolyMesh): ElementMesh {
  const cells = new CellFaces(mesh);
  const empty = mesh.patches.find(({ type, faces }) => type === 'empty' && faces > 0);
  return (empty && flatElements(cells, empty.startFace)) ?? new SolidElements(cells);
}

class SolidElements implements ElementMesh {
  readonly dimensions = 3;
  /** These are the points that are added, after the mesh's own. */
  private readonly added: number[] = [];
  /** These hold the point at the centre of each face and each cell, or -1. */
  private readonly faceCentres: Int32Array;
  private readonly cellCentres: Int32Array;

  constructor(private readonly cells: CellFaces) {
    const { mesh } = cells;
    const geometry = geometryOf(cells);
    const isFan = new Uint8Array(mesh.owner.length).map((_, face) => Number(needsFan(cells, geometry, face)));
    for (const { type, partner, startFace, faces } of mesh.patches) {
      const other = type === 'cyclic' && mesh.patches.find(({ name }) => name === partner);
      if (other && other.faces === faces)
        for (let at = 0; at < faces; at++) isFan[startFace + at] |= isFan[other.startFace + at];
    }
    this.faceCentres = Int32Array.from(isFan, (is, face) => (is ? this.add(vectorOfFace(geometry, face, CENTRE)) : -1));
    this.cellCentres = new Int32Array(mesh.cells).fill(-1);
    for (let cell = 0; cell < mesh.cells; cell++) {
      if (this.withoutCentre(cell)) continue;
      geometry.measureCentre(cell);
      this.cellCentres[cell] = this.add(vectorAt(geometry.shape, 0));
    }
  }

  get pointCount(): number {
    return (this.cells.mesh.points.length + this.added.length) / 3;
  }

  pointAt(point: number): Vector {
    const { points } = this.cells.mesh;
    return 3 * point < points.length ? vectorAt(points, point) : vectorAt(this.added, point - points.length / 3);
  }

  elementsOf(cell: number): Element[] {
    const apex = this.cellCentres[cell];
    if (apex < 0) return this.withoutCentre(cell)!;
    return [...this.cells.of(cell)].flatMap((face) =>
      fanOf(this.cells.outwardLoop(face, cell), this.faceCentres[face]).map((loop) => cone(loop, apex)),
    );
  }

  coverOf(face: number): Element[] {
    return fanOf(this.cells.outwardLoop(face, this.cells.mesh.owner[face]), this.faceCentres[face]).map(polygon);
  }

  private add(position: Vector): number {
    this.added.push(...position);
    return this.pointCount - 1;
  }

  /** Returns a cell's elements if they need no point within it. */
  private withoutCentre(cell: number): Element[] | undefined {
    const { cells, faceCentres } = this;
    const faces = cells.of(cell);
    const fans = faces.filter((face) => faceCentres[face] >= 0);
    if (fans.length === 2) {
      const prism = cells.asPrism(cell, fans[0]);
      if (prism?.lid !== fans[1]) return undefined;
      const tops = fanOf(prism.top, faceCentres[fans[1]]);
      const wedges = fanOf(prism.base, faceCentres[fans[0]]).map((base, at) => [base, tops[at]]);
      return wedges.every(([base, top]) => this.isUpright(base, top))
        ? wedges.map(([base, top]) => prismOf(base, top))
        : undefined;
    }
    const shape = fans.length > 0 ? 'polyhedron' : cells.shapeOf(cell);
    if (shape === 'polyhedron') return undefined;
    if (shape === 'hexahedron' || shape === 'wedge') {
      const { base, top } = cells.asPrism(cell, cells.baseOf(cell))!;
      return this.isUpright(base, top) ? [prismOf(base, top)] : undefined;
    }
    const loops = Array.from(faces, (face) => cells.outwardLoop(face, cell));
    const base = loops.find((loop) => loop.length === 4) ?? loops[0];
    return [
      cone(
        base,
        loops.flat().find((point) => !base.includes(point))!,
      ),
    ];
  }

  /** Tells whether the three edges at every corner of a prism are right-handed. */
  private isUpright(base: readonly number[], top: readonly number[]): boolean {
    return [base, top].every((loop) =>
      loop.every((point, at) => {
        const corner = this.pointAt(point);
        const normal = cross(
          subtract(this.pointAt(after(loop, at)), corner),
          subtract(this.pointAt(before(loop, at)), corner),
        );
        return dot(normal, subtract(this.pointAt(top[at]), this.pointAt(base[at]))) > 0;
      }),
    );
  }
}

/** The loop's normal points away from the apex. */
const cone = (loop: readonly number[], apex: number): Element => [
  loop.length === 3 ? TETRAHEDRON : PYRAMID,
  ...loop.toReversed(),
  apex,
];

/** The base's normal points to the top. VTK has a wedge's the other way. */
const prismOf = (base: readonly number[], top: readonly number[]): Element =>
  base.length === 3 ? [WEDGE, ...base.toReversed(), ...top.toReversed()] : [HEXAHEDRON, ...base, ...top];

/** A mesh that is one cell thick becomes the polygons of one of its flat sides. Any other gives undefined. */
function flatElements(cells: CellFaces, emptyFace: number): ElementMesh | undefined {
  const { mesh } = cells;
  const geometry = geometryOf(cells);
  const axis = dominantAxis(vectorOfFace(geometry, emptyFace, AREA_VECTOR));
  const [u, v] = [0, 1, 2].filter((other) => other !== axis);
  // On this side the faces run counter-clockwise in u and v.
  const sign = axis === 1 ? -1 : 1;
  const sideOf = new Int32Array(mesh.cells).fill(-1);
  const isEmpty = new Uint8Array(mesh.owner.length);
  for (const { startFace, faces } of mesh.patches.filter(({ type }) => type === 'empty'))
    for (let face = startFace; face < startFace + faces; face++) {
      const area = vectorOfFace(geometry, face, AREA_VECTOR);
      isEmpty[face] = Number(dominantAxis(area) === axis);
      if (isEmpty[face] && sign * area[axis] > 0) sideOf[mesh.owner[face]] = face;
    }
  if (sideOf.includes(-1)) return undefined;

  const positions: number[][] = [];
  const add = (position: Vector): number => positions.push([position[u], position[v]]) - 1;
  const placeOf = new Int32Array(mesh.points.length / 3).fill(-1);
  const centres = sideOf.map((face, cell) => {
    for (const point of cells.outwardLoop(face, cell))
      if (placeOf[point] < 0) placeOf[point] = add(vectorAt(mesh.points, point));
    return needsFan(cells, geometry, face) ? add(vectorOfFace(geometry, face, CENTRE)) : -1;
  });
  const onSide = (face: number): number[] =>
    cells
      .outwardLoop(face, mesh.owner[face])
      .map((point) => placeOf[point])
      .filter((place) => place >= 0);
  return {
    dimensions: 2,
    pointCount: positions.length,
    pointAt: (point) => positions[point],
    elementsOf: (cell) => fanOf(onSide(sideOf[cell]), centres[cell]).map(polygon),
    coverOf: (face) => (isEmpty[face] ? [] : [[LINE, ...onSide(face)]]),
  };
}
