// The 2D examples, and their errors against CFL3D.
import { join } from 'node:path';
import { readCaseFile } from '../../dist/src/formats/case/case-file.js';
import { interpolate, meanOf, tableIn, wallFaces } from './flows.js';
import { DATA, ROOT } from './outside.js';

export const WALLS = ['analytic', 'ode', 'stress'];

export const example = async (name) => (await readCaseFile(join(ROOT, 'examples', `${name}.yaml`))).options;

export async function turnedPlate(degrees, solver = {}) {
  const options = await example('flat-plate-15deg');
  return { ...options, rotate: `z:${degrees}`, flow: { ...options.flow, alpha: degrees }, solver };
}

export const rootMeanSquare = (values) => Math.sqrt(meanOf(values.map((value) => value * value)));

/** The wall faces from `from` to `to` along a wall that is turned by `degrees`, in order. */
export function facesAlong(result, [from, to], degrees = 0) {
  const angle = (degrees * Math.PI) / 180;
  return wallFaces(result)
    .map((face) => ({ ...face, x: face.x * Math.cos(angle) + face.y * Math.sin(angle) }))
    .filter(({ x }) => x >= from && x <= to)
    .toSorted((a, b) => a.x - b.x);
}

/** Of Cf, as a share of the reference's at each face. */
export function frictionError(faces, name) {
  const rows = tableIn(join(DATA, 'reference', name, 'cf_cfl3d.dat'));
  return rootMeanSquare(faces.map(({ x, cf }) => cf / interpolate(rows, x) - 1));
}

export function pressureError(faces) {
  const rows = tableIn(join(DATA, 'reference/bump/cp_cfl3d.dat'));
  return rootMeanSquare(faces.map(({ x, cp }) => cp - interpolate(rows, x)));
}

/** Of Cp about its mean over the 41 faces round each. */
export const pressureNoise = (faces) =>
  rootMeanSquare(
    faces.slice(20, -20).map(({ cp }, at) => cp - meanOf(faces.slice(at, at + 41).map((face) => face.cp))),
  );
