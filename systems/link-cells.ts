import { Cell, CellFace, Face } from '../components/mesh.js';
import { prefixSum } from '../kernels/linear/lists.js';
import type { World } from './system.js';

/**
 * Lists each cell's faces from the faces' owners and neighbours, and leaves `spare` slots after them.
 * Serial: atomic counters cost more than they save.
 */
export function linkCells(world: World, spare?: Uint8Array): void {
  const [faceSize, owner, neighbour] = [world.read(Face.size), world.read(Face.owner), world.read(Face.neighbour)];
  const [start, size] = [world.write(Cell.start), world.write(Cell.size).fill(0)];
  if (spare) size.set(spare);
  for (let face = 0; face < owner.length; face++) {
    if (faceSize[face] === 0) continue;
    size[owner[face]]++;
    if (neighbour[face] >= 0) size[neighbour[face]]++;
  }
  world.resize(CellFace, prefixSum(size, start));
  const faces = world.write(CellFace.face);
  size.fill(0);
  for (let face = 0; face < owner.length; face++) {
    if (faceSize[face] === 0) continue;
    faces[start[owner[face]] + size[owner[face]]++] = face;
    if (neighbour[face] >= 0) faces[start[neighbour[face]] + size[neighbour[face]]++] = face;
  }
}
