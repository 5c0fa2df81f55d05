import { boundsOf, boxCentre } from '../../kernels/geometry/box.js';
import { InputError } from '../base/errors.js';
import { parseCase } from '../case/parse.js';
import { changedKeys } from '../case/record.js';
import { meshCase } from '../case/schema.js';
import { isCaseFile, readCaseFile } from '../formats/case/case-file.js';
import { readGeometry } from '../formats/surface/index.js';
import { runDry } from '../jobs/run/dry-run.js';
import { namePatches } from '../setup/patches.js';
import { sourceOf } from '../setup/prepare.js';
import { damaged } from './trials/damage.js';
import type { Perturbation } from './trials/generators.js';
import { moved, turned, type Shape } from './trials/shapes.js';
import { layerOptions, WITHOUT_MIN_VOL, type TrialOptions } from './trials/trial-case.js';

/** It is in degrees. A case that names places would lose its meaning if its surface were turned further. */
const LARGEST_TILT = 1;

export type Perturb = (drawn: Perturbation) => TrialOptions;

/** Reads the user's surfaces or case file. It refuses what `mesh` would. */
export async function perturberOf(inputs: readonly string[]): Promise<Perturb> {
  const file = inputs.find(isCaseFile);
  const surfaces = inputs.filter((input) => !isCaseFile(input));
  const stored = file === undefined ? undefined : await readCaseFile(file);
  const settings = parseCase({ ...stored?.options, ...(surfaces.length > 0 && { geometry: surfaces }) }, (path) => ({
    file,
    line: stored?.lineOf(path),
  }));
  const { sizes } = (await runDry(settings, sourceOf(settings), {})).report;
  const { xyz, solids, solidOfTriangle, entities, curves } = await readGeometry(settings.geometry, settings);
  if (entities.length + curves.length > 0)
    throw new InputError('option', 'has analytic shapes or 2D curves, which cannot be perturbed', {
      file,
      remedy: 'Give triangles alone.',
    });
  const centre = boxCentre(boundsOf(xyz));
  const shapes = namePatches(solids).map(({ patch }) => ({
    name: patch,
    positions: [] as number[],
    indices: [] as number[],
  }));
  solidOfTriangle.forEach((solid, triangle) => {
    const { positions, indices } = shapes[solid];
    positions.push(...xyz.subarray(9 * triangle, 9 * triangle + 9).map((value, at) => value - centre[at % 3]));
    indices.push(indices.length, indices.length + 1, indices.length + 2);
  });
  const { domain, keep, refineBox, refineSource, feature, scale } = settings;
  const isPinned = domain ?? keep ?? refineBox.length + refineSource.length + feature.length > 0;

  return ({ angles, offset, damage, coarseness, method, layers }) => {
    const size = coarseness * sizes.surfaceSize;
    const cell = size / scale;
    function place(shape: Shape): Shape {
      const tilted = turned(shape, isPinned ? angles.map((angle) => (LARGEST_TILT * angle) / 360) : angles);
      const whole = moved(
        tilted,
        centre.map((value, axis) => value + (offset[axis] * cell) / 2),
      );
      return damage ? damaged(whole, damage, cell) : whole;
    }
    const geometry = shapes.map(place);
    return {
      ...changedKeys(meshCase, settings),
      geometry,
      quality: { ...WITHOUT_MIN_VOL, ...settings.quality },
      surfaceSize: size,
      minSize: coarseness * sizes.minSize,
      maxSize: coarseness * sizes.maxSize,
      method: damage && method === 'cut' ? 'project' : method,
      ...(settings.layers === 0 && layerOptions(layers, size, geometry[0].name)),
    };
  };
}
