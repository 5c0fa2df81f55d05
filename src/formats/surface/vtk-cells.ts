// This file turns the cells of either form of VTK file into triangles.
import { InputError } from '../../base/errors.js';
import { counted } from '../../base/words.js';
import { addPolygon, addStrip, isCount, malformed } from './polygons.js';
import type { Source } from './soup.js';

export interface Cells {
  readonly connectivity: Float64Array;
  /** Each cell's points end at this place in `connectivity`. */
  readonly ends: Float64Array;
  /** This is VTK's number for the type of each cell, or of all. */
  readonly types: Float64Array | number;
}

export const CELL_TYPE = { vertices: 2, lines: 4, polygons: 7, strips: 6 } as const;
/** Programs number the patches in cell data of these names. */
export const REGION_ARRAY = /^(region|patch|zone)_?(ids?)?$|^(CellEntityIds|STLSolidLabeling|ModelFaceID)$/i;

const PIXEL = 8;
const POLYGONS = new Set([5, 7, 9]);
const POINTS_AND_LINES = new Set([0, 1, 2, 3, 4, 21]);
/** Quadratic triangles and quadrilaterals list this many corners first. */
const QUADRATIC = new Map([
  [22, 3],
  [34, 3],
  [23, 4],
  [28, 4],
]);

/** `groups` are in the order of the cell data. */
export function addCells(source: Source, points: Float64Array, groups: readonly Cells[], regions?: Float64Array): void {
  const { file, soup, stem } = source;
  const total = groups.reduce((sum, { ends }) => sum + ends.length, 0);
  if (regions && regions.length !== total) throw malformed(file, `has ${regions.length} regions for ${total} cells`);
  const before = soup.count;
  let row = 0;
  let others = 0;
  for (const { connectivity, ends, types } of groups) {
    if (typeof types !== 'number' && types.length !== ends.length)
      throw malformed(file, `has ${types.length} types for ${ends.length} cells`);
    for (let cell = 0, start = 0; cell < ends.length; start = ends[cell++], row++) {
      if (!isCount(ends[cell] - start) || ends[cell] > connectivity.length)
        throw malformed(file, `cell ${row} ends at ${ends[cell]}, of ${connectivity.length} indices`);
      const type = typeof types === 'number' ? types : types[cell];
      const ids = Array.from(connectivity.subarray(start, ends[cell]));
      const name = regions ? `region${regions[row]}` : stem;
      if (type === CELL_TYPE.strips) addStrip(source, points, ids, name);
      else if (type === PIXEL) addPolygon(source, points, [ids[0], ids[1], ids[3], ids[2]], name);
      else if (POLYGONS.has(type) || QUADRATIC.has(type))
        addPolygon(source, points, ids.slice(0, QUADRATIC.get(type)), name);
      else if (!POINTS_AND_LINES.has(type)) others++;
    }
  }
  if (others > 0 && soup.count === before) throw notASurface(file, 'volume or high-order cells');
  if (others > 0) soup.warnings.push(`${file}: ${counted(others, 'volume or high-order cell')} left out.`);
}

export const notASurface = (file: string, what: string): InputError =>
  new InputError('format', `is a VTK file of ${what}, not of polygons`, {
    file,
    remedy: "Extract its surface, as with ParaView's Extract Surface, and save that.",
  });
