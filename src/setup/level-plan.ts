// This file reads and places what the options that refine by levels refer to.
import { identity } from '../../kernels/basic/lists.js';
import { cosDegrees, scale, type Vector } from '../../kernels/basic/vector.js';
import { boundsOf, boxSize } from '../../kernels/geometry/box.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { tessellate } from '../../kernels/geometry/tessellate.js';
import { makeSolids } from '../../kernels/surface/solids.js';
import type { Triangles } from '../../kernels/surface/triangles.js';
import { indexSoup, weld } from '../../kernels/surface/weld.js';
import type { BackgroundCells, LevelPlan } from '../../systems/mesh/refine/by-levels.js';
import { InputError } from '../base/errors.js';
import type { MeshCase } from '../case/schema.js';
import { readPolyMesh } from '../formats/foam/reader.js';
import { cellBoxesOf, cellSidesOf, type CellBoxes } from '../formats/mesh/cell-boxes.js';
import { labelOfAll, readParts } from '../formats/surface/index.js';
import { findNamed } from './patches.js';
import { shift, transform } from './place-geometry.js';
import { WELD, type Plan } from './plan.js';
import type { MeshRequest } from './request.js';
import { cellExtent, cellShape } from './sizes.js';

type Region = NonNullable<MeshCase['refineRegion']>[number];

/** Returns undefined if the case has none of those options. */
export async function planLevels(settings: MeshRequest, plan: Plan): Promise<LevelPlan | undefined> {
  const { refineRegion = [], refineBends = [], cellsBetweenLevels = 1, background } = settings;
  if (refineRegion.length + refineBends.length === 0 && cellsBetweenLevels === 1 && background === undefined)
    return undefined;
  const { grid, origin } = plan.placement;
  if (grid.isPlanar)
    throw new InputError('option', 'refineRegion, refineBends, cellsBetweenLevels and background are not for 2D', {
      remedy: 'Use --refine-box, --refine-source or --buffer-cells.',
    });
  const regions: LevelPlan['regions'][number][] = [];
  for (const region of refineRegion) {
    const surface = await surfaceOf(region, settings, origin);
    if (surface.solid.length > 0) regions.push({ surface, demand: demandOf(region, grid) });
  }
  const bends = [...new Set(refineBends.map(({ angle }) => angle))].map((angle) => {
    const sizes = plan.solids.map(() => Infinity);
    for (const { patch, size } of refineBends.filter((entry) => entry.angle === angle))
      for (const solid of findNamed(plan.solids, patch, 'refineBends')) sizes[solid] = size;
    return { grid, shape: cellShape(grid), sizes, cosine: cosDegrees(angle) - ROUND_OFF };
  });
  const cells =
    background === undefined ? undefined : (settings.backgroundCells ?? cellBoxesOf(readPolyMesh(background)));
  return {
    regions,
    bends,
    cellsBetweenLevels,
    edgeBuffer: 'scene' in plan ? PROJECTED_BUFFER : 0,
    background: cells && fieldOf(cells, origin),
  };
}

/**
 * A projection removes the cut cells, so of a thin band of fine ones it would keep only their small faces, far from the
 * wall. Those tangle. The band is made this many cells wider.
 */
const PROJECTED_BUFFER = 4;

/** Two triangles of one plane differ by this much in a file of single precision. */
const ROUND_OFF = 1e-6;

function demandOf(
  { side, distance, size = Infinity, halve = [], ofSizes: [least, most] = [0, Infinity] }: Region,
  grid: Grid,
): LevelPlan['regions'][number]['demand'] {
  const sign = side === undefined ? 0 : side === 'inside' ? 1 : -1;
  return { grid, side: sign, distance, size: cellExtent(grid, size), halvings: halve, least, most };
}

async function surfaceOf({ geometry, side }: Region, settings: MeshCase, origin: Vector): Promise<Triangles> {
  const soup = await readParts(geometry, {});
  const fail = (cause: string, remedy: string): InputError =>
    new InputError('option', `refineRegion: ${cause}`, { file: labelOfAll(geometry), remedy });
  if (soup.curves.length > 0) throw fail('it is a 2D section', 'Give a surface.');
  const lines = [...soup.featureEdges];
  soup.beginSolid('region');
  for (const { source } of soup.entities) {
    if (source.type === 'plane' || source.type === 'module')
      throw fail(`it cannot be a ${source.type}`, 'Use --refine-source for that.');
    if (source.type === 'point') lines.push([source.at]);
    else if (source.type === 'segment') lines.push([source.from, source.to]);
    else if (source.type === 'polyline') lines.push(source.points);
    else for (const corners of tessellate(source)) soup.add(corners.flat());
  }
  for (const line of lines)
    for (let at = Math.min(1, line.length - 1); at < line.length; at++)
      soup.add([...line[Math.max(0, at - 1)], ...line[at], ...line[at]]);
  const { xyz, solidOfTriangle: solid } = soup;
  shift(transform(xyz, settings), scale(origin, -1));
  if (side === undefined)
    return { xyz, triangles: identity(3 * soup.count), solid, piece: solid, isCap: new Uint8Array(soup.count) };
  const crack = WELD * Math.max(...boxSize(boundsOf(xyz)));
  const { parts } = makeSolids(weld(indexSoup(xyz, solid), crack), crack);
  if (parts.solid.length === 0) throw fail(`it has no ${side}`, 'Give a closed surface, or a distance.');
  return parts;
}

/** A background cell asks only of the cells that reach this middle share of it, so that it does not refine those beside it. */
const CORE = 0.2;

/** Halving gives cells from half a size to all of it, so the bound is √2 times the size for them to have it on average. */
function fieldOf(cells: CellBoxes, origin: Vector): BackgroundCells {
  const boxes = new Float64Array(cells.boxes.length);
  for (let at = 0; at < boxes.length; at += 6)
    for (let axis = 0; axis < 3; axis++) {
      const low = cells.boxes[at + axis];
      const margin = ((1 - CORE) / 2) * (cells.boxes[at + axis + 3] - low);
      boxes[at + axis] = low + margin - origin[axis];
      boxes[at + axis + 3] = cells.boxes[at + axis + 3] - margin - origin[axis];
    }
  const sizes = cellSidesOf(cells);
  for (let at = 0; at < sizes.length; at++) sizes[at] *= Math.SQRT2;
  return { boxes, sizes };
}
