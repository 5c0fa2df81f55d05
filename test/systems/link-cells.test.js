import { expect, test } from 'vitest';
import { Cell, CellFace, Face } from '../../dist/components/mesh.js';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { withWorld } from '../../dist/src/runtime/scheduler.js';
import { linkCells } from '../../dist/systems/link-cells.js';

/** Mostly between near cells, as in a mesh; some far, some on the boundary, and some removed. */
function randomFaces(cells) {
  const random = seededRandom(cells);
  return Array.from({ length: 2 * cells + 1 }, (_, face) => {
    const owner = (face >> 1) % cells;
    const kind = random();
    const step = 1 + Math.floor(random() * (kind < 0.001 ? cells - 1 : Math.min(50, cells - 1)));
    return { owner, neighbour: kind > 0.9 ? -7 : (owner + step) % cells, size: random() < 0.05 ? 0 : 4 };
  });
}

test.each([
  [3, 1],
  [2 ** 15, 1],
  [2 ** 17 + 1, 2],
])('each of %i cells lists its faces in order, before its spare slots, on %i thread(s)', async (cells, threads) => {
  const faces = randomFaces(cells);
  const spare = Uint8Array.from({ length: cells }, (_, cell) => cell % 3);
  const lists = Array.from({ length: cells }, () => []);
  faces.forEach(({ owner, neighbour, size }, face) => {
    for (const cell of size > 0 ? [owner, neighbour] : []) lists[cell]?.push(face);
  });
  await withWorld(threads, async (world) => {
    for (const key of ['owner', 'neighbour', 'size'])
      world.load(
        Face[key],
        faces.map((face) => face[key]),
      );
    world.resize(Cell, cells);
    for (const slots of [spare, undefined]) {
      await linkCells(world, slots);
      const starts = world.read(Cell.start);
      const sizes = world.read(Cell.size);
      const links = world.read(CellFace.face);
      const isWrong = (list, cell) =>
        links.subarray(starts[cell], starts[cell] + sizes[cell]).join() !== list.join() ||
        (starts[cell + 1] ?? links.length) !== starts[cell] + list.length + (slots?.[cell] ?? 0);
      expect(lists.findIndex(isWrong)).toBe(-1);
    }
  });
});
