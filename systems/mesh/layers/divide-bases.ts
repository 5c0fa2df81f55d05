// This file divides the wall faces that are too warped to carry thin prisms.
import { Base, LayerPoint } from '../../../components/layers.js';
import { CellFace, Face, FacePoint } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { integersOf } from '../../../kernels/basic/lists.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import type { World } from '../../system.js';
import { meshView } from '../../views.js';
import { BaseDivider } from './base-divider.js';
import type { LayerPlan } from './bases.js';

/** In each round, the two parts must have at least this shape factor. A square's is 1, and a half square's 0.69. */
const MIN_SHAPES = [0.45, 0.2, 0.05, 0.05];

/** Sets `LayerPoint.valence`, and returns the bases that ask for layers. */
const countValences = compiled('countValences', (world: World): Int32Array => {
  const valence = world.write(LayerPoint.valence);
  const faces = world.read(BoundaryFace.face);
  const wanted = world.read(Base.wanted);
  const { faceStart, faceSize, facePoint } = meshView(world);
  const bases: int[] = [];
  for (let base = 0; base < faces.length; base++) if (wanted[base] > 0) bases.push(base);
  const layered = integersOf(bases);
  for (let base = 0; base < faces.length; base++)
    for (let at = faceStart[faces[base]]; at < faceStart[faces[base]] + faceSize[faces[base]]; at++)
      valence[facePoint[at]] = Math.min(128, valence[facePoint[at]] + (wanted[base] > 0 ? 1 : 64));
  return layered;
});

/**
 * Each new face gets a row among the boundary faces, with its patch. The bases must be described again afterwards.
 * Any `forced` bases are divided until they are triangles, and no others.
 */
export function divideBases(world: World, plan: LayerPlan, forced?: Int32Array): void {
  const layered = countValences(world);
  let bases = forced ?? layered;
  for (const leastShape of MIN_SHAPES) {
    const { chosen, facePoints, links } = chooseBases(world, plan, bases, forced !== undefined);
    const free = TABLES.map((table) => world.rows(table));
    const most = [chosen.length, chosen.length, facePoints, links];
    TABLES.forEach((table, index) => world.resize(table, free[index] + most[index]));
    const divided = divideChosen(world, plan, { chosen, leastShape, isForced: forced !== undefined }, free);
    TABLES.forEach((table, index) => world.resize(table, divided.free[index]));
    bases = divided.again;
  }
  world.release(LayerPoint.valence);
}

/** A division adds rows to these. */
const TABLES = [BoundaryFace, Face, FacePoint, CellFace];

/** These bases are to be divided, which takes at most so many points of faces and faces of cells. */
interface Choice {
  readonly chosen: Int32Array;
  readonly facePoints: int;
  readonly links: int;
}

const chooseBases = compiled(
  'chooseBases',
  (world: World, plan: LayerPlan, bases: Int32Array, isForced: boolean): Choice => {
    const divider = new BaseDivider(world, plan, isForced);
    const { faceSize, owner, cellSize } = divider.mesh;
    const faces = world.read(BoundaryFace.face);
    const chosen: int[] = [];
    let facePoints = 0;
    let links = 0;
    for (const base of bases) {
      if (faceSize[faces[base]] <= 3 || !divider.needsDividing(base)) continue;
      chosen.push(base);
      facePoints += faceSize[faces[base]] + 2;
      // Each division adds a face to its cell, so a cell's list can double in one round.
      links += 2 * cellSize[owner[faces[base]]];
    }
    return { chosen: integersOf(chosen), facePoints, links };
  },
);

interface Round {
  readonly chosen: Int32Array;
  readonly leastShape: number;
  readonly isForced: boolean;
}

/** Takes and returns the first free row of each of `TABLES`. It also returns the bases that may need dividing again. */
const divideChosen = compiled(
  'divideChosen',
  (
    world: World,
    plan: LayerPlan,
    { chosen, leastShape, isForced }: Round,
    free: readonly int[],
  ): { again: Int32Array; free: int[] } => {
    const divider = new BaseDivider(world, plan, isForced);
    const { mesh } = divider;
    const faces = world.write(BoundaryFace.face);
    const patches = world.write(BoundaryFace.patch);
    const triangles = world.write(BoundaryFace.triangle);
    const again = new Int32Array(2 * chosen.length);
    again.set(chosen);
    let [row, face, freePoint, freeLink] = free;
    let count = chosen.length;
    for (const base of chosen) {
      if (!divider.needsDividing(base)) continue;
      if (!divider.findDiagonal(base, leastShape) || !divider.divide(base, face, freePoint, freeLink)) continue;
      freePoint += mesh.faceSize[faces[base]] + mesh.faceSize[face];
      freeLink += mesh.cellSize[mesh.owner[face]];
      faces[row] = face++;
      patches[row] = patches[base];
      triangles[row] = triangles[base];
      again[count++] = row++;
    }
    return { again: again.slice(0, count), free: [row, face, freePoint, freeLink] };
  },
);
