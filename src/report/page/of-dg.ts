// This makes the report page's picture of a DG solution.
import { gradeOf, type Scale } from '../../../kernels/encoding/scale.js';
import { boxCentre, boxSize, widenedBox } from '../../../kernels/geometry/box.js';
import type { PlanePoint } from '../../../kernels/geometry/outline.js';
import type { Tiles } from '../../../systems/dg/export.js';
import { fieldsAt } from '../../../systems/dg/fields.js';
import type { Reader } from '../../../systems/system.js';
import { short } from '../../base/words.js';
import type { DgSetup } from '../../setup/dg/problem.js';
import type { Solution } from '../solve-report.js';
import { storeArrays } from './arrays.js';
import type { Field } from './data.js';
import { boxOnLattice, latticeFor, onLattice } from './frame.js';
import { notesOn, type Facts } from './notes.js';
import { ON_SLICES, scaleOf } from './of-flow.js';
import type { Picture } from './picture.js';

/** Cells are shown up to this many spans from the bodies. */
const REACH = 200;
/** A close-up shows this many spans round its position. */
const PLACE_VIEW = 0.02;
/** The lattice's step is this fraction of the span. */
const STEP = 1e-7;
const MARGIN = 0.25;
const ERROR_RANGE = 1e-3;

function errorScale(errors: Float64Array): Scale {
  const high =
    Number(
      short(
        errors.reduce((most, error) => Math.max(most, error || 0), 0),
        2,
      ),
    ) || 1;
  return { low: ERROR_RANGE * high, high, isLog: true };
}

/** The section's plane is the one slice. The walls are drawn by the cells' own outlines. */
export async function pictureOfDg(
  world: Reader,
  setup: DgSetup,
  solution: Solution,
  tiles: Tiles,
  facts: Facts,
): Promise<Picture> {
  const { walls, box } = setup;
  const { history, sections } = solution;
  const reach = REACH * walls.span;
  const centre = boxCentre(walls.bounds);
  const near = box.map((bound, side) => Math.max(centre[side % 2] - reach, Math.min(centre[side % 2] + reach, bound)));
  const bounds = Float64Array.of(near[0], near[1], 0, near[2], near[3], 0);
  const lattice = latticeFor(bounds, walls.bounds, STEP * Math.max(...boxSize(walls.bounds)));
  const cornersOf = (tile: number): PlanePoint[] => [0, 1, 2].map((at) => tiles.points[tiles.corners[3 * tile + at]]);
  const shown = [...tiles.inner.keys()].filter((tile) =>
    cornersOf(tile).every(([x, y]) => Math.max(Math.abs(x - centre[0]), Math.abs(y - centre[1])) <= reach),
  );
  const cells = shown.map((tile) => tiles.cellOfPoint[tiles.corners[3 * tile]]);
  const middles = shown
    .map(cornersOf)
    .map(([a, b, c]): PlanePoint => [(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3]);
  const values = {
    ...fieldsAt(world, setup, middles, cells),
    error: Float64Array.from(cells, (cell) => solution.fields.error![cell]),
  };
  const { mach, cp, totalPressure } = ON_SLICES;
  const labels = {
    ...(values.temperature ? { temperature: 'Temperature', cp } : { mach, cp, totalPressure }),
    error: `The cell's error in ${setup.output}`,
  };
  const sliceFields = Object.entries(labels).map(([key, label]): Field => {
    const own = values[key as keyof typeof labels]!;
    return { key, label, scale: key === 'error' ? errorScale(own) : scaleOf(own) };
  });
  const arrays = await storeArrays({
    'slices.planes': new Int32Array(shown.length),
    'slices.sizes': new Int32Array(shown.length).fill(3),
    'slices.inner': Uint8Array.from(shown, (tile) => tiles.inner[tile]),
    'slices.corners': Int32Array.from(
      shown.flatMap(cornersOf).flatMap((point) => onLattice(lattice, [...point, 0]).slice(0, 2)),
      Math.round,
    ),
    ...Object.fromEntries(
      sliceFields.map(({ key, scale }) => [
        `slices.${key}`,
        Uint8Array.from(values[key as keyof typeof labels]!, (value) => gradeOf(scale!, value)),
      ]),
    ),
  });
  const notes = notesOn(facts);
  const data = {
    ...lattice,
    bounds: boxOnLattice(lattice, bounds),
    focus: boxOnLattice(lattice, widenedBox(walls.bounds, MARGIN)),
    isInternal: false,
    isPlanar: true,
    patches: [],
    wallFields: [],
    sliceFields,
    slices: [{ axis: 2, height: 0 }],
    firstSlice: 0,
    places: notes.flatMap(({ position }) =>
      position
        ? { position: onLattice(lattice, position), radius: (PLACE_VIEW * walls.span) / lattice.step, axis: 2 }
        : [],
    ),
    leakPaths: [],
  };
  return { data, arrays, notes, tallies: [], plots: { history, sections, profiles: [] } };
}
