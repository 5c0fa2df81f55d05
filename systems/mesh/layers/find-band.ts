import { Knot, LayerPoint, Stack } from '../../../components/layers.js';
import { Cell } from '../../../components/mesh.js';
import type { World } from '../../system.js';
import { meshView } from '../../views.js';

/** The core takes up a stack's height over this many times that height. */
export const BAND_DEPTH = 6;

/** Spreads from the stacks, cell by cell, and makes knots of the points that are near enough to be displaced. */
export function findBand(world: World): void {
  const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = meshView(world);
  const stackPoints = world.read(Stack.point);
  const thickness = world.read(Stack.thickness);
  const mitres = world.read(Stack.mitre);
  const shape = world.read(Cell.shape);
  const knotOf = world.write(LayerPoint.knot);
  const isReached = new Uint8Array(cellSize.length);
  const stacks = world.rows(Stack);
  world.resize(Knot, world.rows(LayerPoint));
  const points = world.write(Knot.point);
  const cells = world.write(Knot.cell);
  const sources = world.write(Knot.source);
  /** Cells, each followed by its stack. */
  const queue: number[] = [];
  let knots = stacks;

  function isNear(places: Float64Array, at: number, stack: number): boolean {
    const foot = 3 * stackPoints[stack];
    const squaredMitre = mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2;
    const squaredDistance =
      (places[at] - position[foot]) ** 2 +
      (places[at + 1] - position[foot + 1]) ** 2 +
      (places[at + 2] - position[foot + 2]) ** 2;
    return squaredDistance < (BAND_DEPTH * thickness[stack]) ** 2 * squaredMitre;
  }

  function spread(cell: number, stack: number): void {
    const goesOn = isNear(shape, 4 * cell, stack);
    for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
      const face = cellFace[index];
      const other = owner[face] + neighbour[face] - cell;
      if (other >= 0 && isReached[other] === 2) continue;
      if (other >= 0 && !isReached[other] && goesOn) isReached[other] = Math.sign(queue.push(other, stack));
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
        const point = facePoint[at];
        if (knotOf[point] > 0) {
          if (sources[knotOf[point] - 1] < 0) sources[knotOf[point] - 1] = stack;
          continue;
        }
        points[knots] = point;
        cells[knots] = cell;
        sources[knots] = stack;
        knotOf[point] = ++knots;
      }
    }
    isReached[cell] = 2;
  }

  for (let stack = 0; stack < stacks; stack++) {
    sources[stack] = thickness[stack] > 0 ? stack : -1;
    if (thickness[stack] > 0 && !isReached[cells[stack]])
      isReached[cells[stack]] = Math.sign(queue.push(cells[stack], stack));
  }
  for (let index = 0; index < queue.length; index += 2) spread(queue[index], queue[index + 1]);
  // In the order of their points, the knots of a chunk lie together, so that a sweep over it carries further.
  const foundCells = cells.slice(0, knots);
  const foundSources = sources.slice(0, knots);
  for (let point = 0, knot = stacks; point < knotOf.length; point++) {
    if (knotOf[point] <= stacks) continue;
    points[knot] = point;
    cells[knot] = foundCells[knotOf[point] - 1];
    sources[knot] = foundSources[knotOf[point] - 1];
    knotOf[point] = ++knot;
  }
  world.resize(Knot, knots);
}
