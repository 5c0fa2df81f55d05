import { Base, LayerPoint, Spoke, Stack } from '../../components/layers.js';
import { Cell, Face, FacePoint, sideCode, solidCode } from '../../components/mesh.js';
import { BoundaryFace } from '../../components/order.js';
import { SIDES } from '../order/assign-patches.js';
import type { System } from '../system.js';
import { faceAppender, NEW_FACES } from '../views.js';

const LOOPS = [Face.start, Face.size, FacePoint.point, BoundaryFace.face, LayerPoint.knot, Stack.layers];

/** A base gets as many layers as its tallest stack. Toward a shorter stack, the upper layers taper to nothing. */
export const countPrisms: System = {
  module: import.meta.url,
  name: 'countPrisms',
  over: BoundaryFace,
  reads: [...LOOPS, Base.wanted],
  writes: [Base.layers],
  prepare(access) {
    const [start, size, facePoint, faces, knotOf, stackLayers] = LOOPS.map((column) => access.read(column));
    const [wanted, layers] = [access.read(Base.wanted), access.write(Base.layers)];
    return (begin, end) => {
      for (let row = begin; row < end; row++)
        for (let at = start[faces[row]]; wanted[row] > 0 && at < start[faces[row]] + size[faces[row]]; at++)
          layers[row] = Math.max(layers[row], stackLayers[knotOf[facePoint[at]] - 1]);
    };
  },
};

/**
 * Makes the faces of each base's prisms (Jeong & Seo 2020, VI). The old wall face becomes the lid of the last.
 *
 *      a₂───────b₂    core above; these are the old wall points
 *      a₁───────b₁    Each side face is made once, by the base that comes first.
 *      a₀───────b₀    wall
 */
export const buildPrisms: System = {
  module: import.meta.url,
  name: 'buildPrisms',
  over: BoundaryFace,
  chunkSize: 2048,
  reads: [
    ...LOOPS,
    Face.owner,
    BoundaryFace.patch,
    Base.layers,
    Base.firstCell,
    Stack.point,
    Stack.firstPoint,
    Stack.firstSpoke,
    Spoke.base,
    Spoke.to,
  ],
  writes: [Face.neighbour, Cell.leaf, Cell.layer, Cell.shaped],
  appends: NEW_FACES,
  prepare(access) {
    const [start, size, facePoint, faces, knotOf, stackLayers] = LOOPS.map((column) => access.read(column));
    const [owner, patches, layers, firstCell, tops, feet, firstSpoke, bases, tos] = [
      Face.owner,
      BoundaryFace.patch,
      Base.layers,
      Base.firstCell,
      Stack.point,
      Stack.firstPoint,
      Stack.firstSpoke,
      Spoke.base,
      Spoke.to,
    ].map((column) => access.read(column));
    const [neighbour, leafOf, layerOf, shaped] = [
      access.write(Face.neighbour),
      access.write(Cell.leaf),
      access.write(Cell.layer),
      access.write(Cell.shaped),
    ];
    const addFace = faceAppender(access);
    const loop: number[] = [];

    const pointAt = (stack: number, level: number): number =>
      level < stackLayers[stack] ? feet[stack] + level : tops[stack];
    const codeOf = (row: number): number =>
      patches[row] < SIDES ? sideCode(patches[row]) : solidCode(patches[row] - SIDES);

    function addSides(row: number, a: number, b: number): void {
      const height = Math.max(stackLayers[a], stackLayers[b]);
      let spoke = firstSpoke[b];
      while (tos[spoke] !== a) spoke++;
      const beside = bases[spoke];
      for (let level = 0; level < height && (layers[beside] === 0 || row < beside); level++) {
        let count = 0;
        loop[count++] = pointAt(b, level);
        loop[count++] = pointAt(a, level);
        if (level < stackLayers[a]) loop[count++] = pointAt(a, level + 1);
        if (level < stackLayers[b]) loop[count++] = pointAt(b, level + 1);
        addFace(
          loop,
          firstCell[row] + level,
          layers[beside] > 0 ? firstCell[beside] + level : codeOf(beside),
          0,
          count,
        );
      }
    }

    function build(row: number): void {
      const face = faces[row];
      for (let level = 0; level < layers[row]; level++) {
        const cell = firstCell[row] + level;
        leafOf[cell] = leafOf[owner[face]];
        layerOf[cell] = level + 1;
        shaped[cell] = 1;
        for (let index = 0; index < size[face]; index++)
          loop[index] = pointAt(knotOf[facePoint[start[face] + index]] - 1, level);
        addFace(loop, cell, level > 0 ? cell - 1 : codeOf(row), 0, size[face]);
      }
      neighbour[face] = firstCell[row] + layers[row] - 1;
      for (let at = start[face], end = at + size[face], from = facePoint[end - 1]; at < end; from = facePoint[at++])
        addSides(row, knotOf[from] - 1, knotOf[facePoint[at]] - 1);
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (layers[row] > 0) build(row);
    };
  },
};
