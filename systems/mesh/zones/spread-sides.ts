// This file spreads the sides of the cells at an interface to all the others, and gives those inside it new zones.
import { Cell } from '../../../components/mesh.js';
import { closeScratch, compiled, openScratch, type int } from '../../../kernels/basic/subset.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { Interface } from '../../../kernels/surface/interfaces.js';
import type { World } from '../../system.js';
import { centreOf, meshView } from '../../views.js';
import { INSIDE, UNKNOWN } from './face-parts.js';
import { SideTest } from './side-test.js';

/** A cell's zone is kept in a byte. */
export const MAX_ZONES = 256;

/** The first `divided` of these cells lie at the interface, and the others beside those. */
interface KnownSides {
  readonly cells: Int32Array;
  readonly sides: Int32Array;
  readonly divided: int;
}

/** Returns, for each new zone, the one that its cells had before. */
export const renameInside = compiled(
  'renameInside',
  (world: World, surface: Interface, known: KnownSides, zones: int): int[] => {
    const sides = spreadSides(world, surface, known);
    const zoneOf = world.write(Cell.zone);
    const renamed = new Int32Array(MAX_ZONES);
    const former: int[] = [];
    for (let cell = 0; cell < sides.length; cell++) {
      if (sides[cell] !== INSIDE) continue;
      if (renamed[zoneOf[cell]] === 0) renamed[zoneOf[cell]] = zones + former.push(zoneOf[cell]) - 1;
      zoneOf[cell] = renamed[zoneOf[cell]];
    }
    return former;
  },
);

/** Where the two sides meet with no divided cell between them, one has leaked. Each cell is then tested on its own. */
function spreadSides(world: World, surface: Interface, known: KnownSides): Uint8Array {
  const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(world);
  const sides = new Uint8Array(cellSize.length);
  const isDivided = new Uint8Array(cellSize.length);
  const queue = new Int32Array(cellSize.length);
  queue.set(known.cells);
  for (let index = 0; index < known.cells.length; index++) {
    sides[known.cells[index]] = known.sides[index];
    if (index < known.divided) isDivided[known.cells[index]] = 1;
  }
  let hasLeaked = false;
  for (let index = known.divided, count = known.cells.length; index < count; index++) {
    const cell = queue[index];
    for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
      const other = owner[cellFace[at]] + neighbour[cellFace[at]] - cell;
      if (other < 0 || sides[other] === sides[cell] || isDivided[other]) continue;
      if (sides[other] !== UNKNOWN) {
        hasLeaked = true;
        continue;
      }
      sides[other] = sides[cell];
      queue[count++] = other;
    }
  }
  if (!hasLeaked) return sides;
  const test = new SideTest(surface);
  // The stored centres are out of date where an earlier interface has divided the cells.
  const geometry = new Polyhedra(meshView(world));
  for (let cell = 0; cell < sides.length; cell++) {
    if (isDivided[cell] || cellSize[cell] === 0) continue;
    const scratch = openScratch();
    geometry.measureCentre(cell);
    sides[cell] = test.sideOf(centreOf(geometry.shape, 0));
    closeScratch(scratch);
  }
  return sides;
}
