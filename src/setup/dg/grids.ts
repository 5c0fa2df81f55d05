// This makes each DG cycle's mesh, within the budget of cells.
import { LATEST } from '../../../components/dg.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { lengthOf } from '../../../kernels/curved/contour.js';
import { firstMesh } from '../../../kernels/curved/first-mesh.js';
import { traceWalls } from '../../../kernels/curved/trace.js';
import { planeDistance } from '../../../kernels/geometry/outline.js';
import { denser } from '../../../kernels/triangles/metric.js';
import { remesh } from '../../../kernels/triangles/remesh.js';
import { gridOf, type Grid } from '../../../systems/dg/discretise.js';
import { extrudeGrid } from '../../../systems/dg/export.js';
import { savedMesh } from '../../../systems/dg/saved-cycle.js';
import type { Reader } from '../../../systems/system.js';
import { InputError } from '../../base/errors.js';
import { counted, roughly } from '../../base/words.js';
import { SIDE_NAMES, type PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { DgSetup } from './problem.js';
import { overlap } from './walls.js';

/** A mesh that misses its count of cells by this fraction is made again, with the sizes scaled. */
const MISS = 0.04;
const MAX_REMAKES = 4;
/** The first mesh's sizes may be multiplied by up to this, to fit the budget. */
const MAX_COARSENING = 3;

export const cellsIn = ({ cells }: Grid): number => cells.mainPieces.length;

export function firstGrid({ walls: { contour, solids }, box, sizes, budget }: DgSetup): Grid {
  function requireAffordable(cells: number): void {
    if (cells > budget.cells)
      throw new InputError(
        'too-many-cells',
        `the first mesh has about ${roughly(cells)} cells, and ${budget.key} allows ${counted(budget.cells, 'cell')}`,
        { remedy: 'Raise the limit, or give a larger surfaceSize or maxSize.' },
      );
  }
  requireAffordable(
    ((box[2] - box[0]) * (box[3] - box[1])) / sizes.maxSize ** 2 + lengthOf(contour) / sizes.surfaceSize,
  );
  for (let remakes = 0, coarsening = 1; ; remakes++) {
    const trace = traceWalls(firstMesh(box, contour, sizes, coarsening), contour);
    if ('stuckAt' in trace) {
      const nearest = leastBy(contour.cubics.keys(), (cubic) =>
        planeDistance(contour.cubics[cubic].from, trace.stuckAt),
      )!;
      throw overlap(solids[contour.patches[nearest]], trace.stuckAt);
    }
    const grid = gridOf(trace, contour);
    if (cellsIn(grid) <= budget.cells) return grid;
    coarsening *= (1 + MISS) * Math.sqrt(cellsIn(grid) / budget.cells);
    if (remakes === MAX_REMAKES || coarsening > MAX_COARSENING) requireAffordable(cellsIn(grid));
  }
}

/**
 * Remeshes to the last cycle's metric, made denser by e to the power of a shift. Returns the shift that would have given
 * just the cells that were wanted, which is the next cycle's `firstShift`, since the remesher misses by much the same each
 * time. Returns undefined if no mesh within the budget could be cut.
 */
export function nextGrid(
  world: Reader,
  { walls: { contour }, budget }: DgSetup,
  wanted: number,
  firstShift = 0,
): { grid: Grid; shift: number } | undefined {
  const last = savedMesh(world, LATEST);
  const metrics = world.read(LATEST.nodes.nextMetric);
  for (let remakes = 0, shift = firstShift; remakes <= MAX_REMAKES; remakes++) {
    const trace = traceWalls(remesh(last, denser(metrics, shift)), contour);
    const grid = 'stuckAt' in trace ? undefined : gridOf(trace, contour);
    const miss = grid ? Math.log(Math.min(wanted, (1 - MISS) * budget.cells) / cellsIn(grid)) : -MISS;
    shift += miss;
    if (grid && cellsIn(grid) <= budget.cells && (remakes > 0 || Math.abs(miss) < MISS)) return { grid, shift };
  }
  return undefined;
}

/** Returns the grid as a mesh one cell thick, with named patches, and the face of each saved facet. */
export function prismsOf(grid: Grid, { walls: { solids }, box }: DgSetup): { mesh: PolyMesh; facets: Int32Array } {
  const { mesh, facets } = extrudeGrid(grid, box, solids.length);
  const patches = [...solids.map(({ patch }) => patch), ...SIDE_NAMES].map((name, own) => ({
    name,
    type: own < solids.length ? 'wall' : own < solids.length + 4 ? 'patch' : 'empty',
    ...mesh.patches[own],
  }));
  return { mesh: { ...mesh, patches }, facets };
}
