import { join } from 'node:path';
import { expect } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { mesh } from '../../dist/src/index.js';
import { cadPath } from './formats.js';
import { solidVolume, wallArea } from './invariants.js';
import { checkMesh, DATA, FLANGE, need } from './outside.js';
import { scratch } from './scratch.js';

const data = (path) => join(DATA, 'geometry', path);

/** `volume` is the figure in the data folder's index, where that is the volume that the mesh should have. */
export const REAL_SURFACES = [
  { name: 'DTC hull', geometry: data('hulls/dtc_model.stl.gz'), volume: 2.43631 },
  { name: 'KCS hull', geometry: data('hulls/kcs_fullscale_zdown.stl.gz') },
  { name: 'fandisk', geometry: data('formats/trimesh_fandisk.obj.gz') },
  { name: 'ASMO wind tunnel', geometry: data('dirty/asmo_car_in_tunnel.stl.gz'), inside: true, volume: 6.87618 },
  { name: 'elbow', geometry: data('internal/elbow_90degree.stl.gz'), inside: true, volume: 11918 },
  { name: 'orifice', geometry: data('internal/single_orifice.stl.gz'), inside: true, volume: 13076.5 },
  { name: 'three cubes', geometry: data('dirty/three_cubes.stl') },
  { name: 'two spheres', geometry: data('dirty/two_spheres.stl') },
  { name: 'flange', geometry: FLANGE },
];

/** The two wings are open at z = 0, their plane of symmetry. */
export const OTHER_FORMATS = [
  { name: 'business jet', geometry: data('aircraft/business_jet.i.tri.gz') },
  { name: 'M6 half wing', geometry: data('aircraft/onera_m6_9patch.fmt.gz'), domain: [-3, -3, 0, 5, 3, 4] },
  { name: 'blended wing body', geometry: data('formats/plot3d_bwb.fmt.gz'), domain: [-90, -90, 0, 150, 90, 120] },
  { name: 'STEP part', geometry: cadPath('rounded-cube/rounded-cube.step') },
];

export function randomRotation(seed) {
  const random = seededRandom(seed);
  return ['x', 'y', 'z'].map((axis) => `${axis}:${(360 * random()).toFixed(2)}`);
}

/** Meshes, and has checkMesh judge the files. */
export async function expectOneValidRegion(context, options) {
  need(context, 'OpenFOAM', "OpenFOAM's examples", 'the data folder');
  const output = scratch();
  const { report } = await mesh({ ...options, output });
  const verdict = checkMesh(output);
  expect(verdict.ok, verdict.log).toBe(true);
  expect(verdict.regions).toBe(1);
  expect(verdict.maxNonOrthogonality).toBeLessThanOrEqual(70);
  return { report, verdict, output };
}

/** The same with no sizes given, for a surface whose volume and area are known. */
export async function expectMeshOk(context, { geometry, inside = false, volume }, rotate) {
  const { report, verdict } = await expectOneValidRegion(context, { geometry, inside, rotate });
  const volumeError = (inside ? report.quality.volume : solidVolume(report)) / (volume ?? report.surface.volume) - 1;
  const areaError = wallArea(report) / report.surface.area - 1;
  expect(Math.abs(volumeError)).toBeLessThan(0.005);
  expect(Math.abs(areaError)).toBeLessThan(0.005);
  return { report, verdict, volumeError, areaError };
}
