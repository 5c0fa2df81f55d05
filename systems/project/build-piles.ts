import { Base, Stack } from '../../components/layers.js';
import { Cell, Face, sideCode, solidCode } from '../../components/mesh.js';
import { BoundaryFace } from '../../components/order.js';
import { SIDES } from '../order/assign-patches.js';
import type { Scene } from '../paint/scene.js';
import type { System } from '../system.js';
import { faceAppender, NEW_FACES } from '../views.js';
import { Front, FRONT } from './front.js';

/** Makes the cells between each facet and the wall. A pile's last cell takes in whatever further levels its rays have. */
export const buildPiles: System<Scene> = {
  module: import.meta.url,
  name: 'buildPiles',
  over: BoundaryFace,
  chunkSize: 2048,
  reads: [...FRONT, Face.owner, Base.layers, Base.firstCell, Stack.point, Stack.layers, Stack.firstPoint],
  writes: [Face.neighbour, Cell.leaf, Cell.layer, Cell.shaped],
  appends: NEW_FACES,
  prepare(access, scene) {
    const [owner, cellCount, firstCell, tops, levels, feet] = [
      Face.owner,
      Base.layers,
      Base.firstCell,
      Stack.point,
      Stack.layers,
      Stack.firstPoint,
    ].map((column) => access.read(column));
    const [neighbour, leafOf, layerOf, shaped] = [
      access.write(Face.neighbour),
      access.write(Cell.leaf),
      access.write(Cell.layer),
      access.write(Cell.shaped),
    ];
    const [front, addFace] = [new Front(access), faceAppender(access)];
    const loop: number[] = [];

    const pointAt = (ray: number, level: number): number => (level < levels[ray] ? feet[ray] + level : tops[ray]);
    const cellAt = (row: number, level: number): number =>
      front.isFacet(row) ? firstCell[row] + Math.min(level, cellCount[row] - 1) : sideCode(front.patch[row]);

    /** The faces under edge a-b. Of two piles, the first makes them. */
    function addSides(facet: number, a: number, b: number): void {
      let spoke = front.firstSpoke[b];
      while (front.to[spoke] !== a) spoke++;
      const beside = front.facetOf[spoke];
      if (front.isFacet(beside) && beside < facet) return;
      for (let level = 0, last = Math.max(cellCount[facet], cellCount[beside]) - 1; level <= last; level++) {
        let count = 0;
        for (let up = level; up <= (level < last ? level + 1 : levels[a]); up++) loop[count++] = pointAt(a, up);
        for (let down = level < last ? level + 1 : levels[b]; down >= level; down--) loop[count++] = pointAt(b, down);
        addFace(loop, cellAt(facet, level), cellAt(beside, level), 0, count);
      }
    }

    function build(facet: number): void {
      const [face, corners, solid] = [front.faces[facet], front.cornerCount(facet), front.patch[facet] - SIDES];
      for (let level = 0; level < cellCount[facet]; level++) {
        const cell = cellAt(facet, level);
        leafOf[cell] = leafOf[owner[face]];
        layerOf[cell] = level < scene.layers[solid].layers ? level + 1 : 0;
        shaped[cell] = 1;
        for (let corner = 0; corner < corners; corner++) loop[corner] = pointAt(front.rayAt(facet, corner), level);
        addFace(loop, cell, level > 0 ? cell - 1 : solidCode(solid), 0, corners);
      }
      neighbour[face] = cellAt(facet, cellCount[facet]);
      for (let corner = 0; corner < corners; corner++)
        addSides(facet, front.rayAt(facet, corner), front.rayAt(facet, (corner + 1) % corners));
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (front.isFacet(row)) build(row);
    };
  },
};
