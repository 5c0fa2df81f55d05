// Cases that spread their cells in many different ways, for the estimate to be judged on.
import { join } from 'node:path';
import { expect } from 'vitest';
import { DIRTY_SURFACES, MOTORBIKE } from './dirty-surfaces.js';
import { cadPath } from './formats.js';
import { DATA, measured, ROOT } from './outside.js';
import { scratch } from './scratch.js';
import { box } from './shapes.js';
import { SHIPS } from './ships.js';

const data = (path) => join(DATA, 'geometry', path);
const dirty = (wanted) => DIRTY_SURFACES.find(({ name }) => name === wanted).geometry;
const rocket = join(ROOT, 'examples/rocket.obj');
const cube = data('formats/assimp_box.obj');
const elbow = data('internal/elbow_90degree.stl.gz');
const fandisk = data('formats/trimesh_fandisk.obj.gz');
const spheres = data('dirty/two_spheres.stl');

/** A case with an `lpp` is a ship's. */
export const SIZED_CASES = {
  'coarse cube': { geometry: cube, surfaceSize: 0.25 },
  'cube on grid planes': { geometry: cube, domain: [-2, -2, -2, 2, 2, 2], surfaceSize: 1 / 64, layers: 8 },
  'cube, edges refined': { geometry: cube, surfaceSize: 0.1, minSize: 0.001, rotate: ['x:20', 'y:31'] },
  'uniform cells': { geometry: spheres, domain: [-1, -1, -1, 2, 2, 2], maxSize: 0.025, surfaceSize: 0.025 },
  'a tiny fine box': { geometry: cube, surfaceSize: 0.1, refineBox: '1,1,1,1.002,1.002,1.002:0.00005' },
  'flat cells in a slab': { geometry: spheres, surfaceSize: 0.02, refineBox: '-9,-9,0.3,9,9,0.35:0.1,0.1,0.002' },
  'a band and a wake': { geometry: spheres, refineDistance: '0.1:0.01', refineSource: '1,0.3,0.3:2,0.3,0.3:0.1:0.01' },
  'no buffer': { geometry: fandisk, surfaceSize: 0.01, bufferCells: 0 },
  'a wide buffer': { geometry: fandisk, surfaceSize: 0.02, bufferCells: 12 },
  'flat wall cells': { geometry: cube, surfaceSize: 0.03, normalSize: 0.008 },
  'very flat cells on a plate': { geometry: box([0, 0, 0], [1, 1, 0.002]), surfaceSize: 0.02, normalSize: 0.002 },
  'very flat cells on a cube': { geometry: cube, surfaceSize: 0.1, normalSize: 0.003 },
  'a sphere in a flat slab': { geometry: spheres, surfaceSize: 0.02, refineBox: '-1,-1,0.2,2,2,0.3:0.2,0.2,0.001' },
  rocket: { geometry: rocket },
  '20 layers': { geometry: spheres, surfaceSize: 0.01, layers: 20, growth: 1.1 },
  'elbow, inside': { geometry: elbow, inside: true, surfaceSize: 0.25, layers: 3 },
  'aorta, inside': { geometry: dirty('aorta'), inside: true },
  'business jet': { geometry: data('aircraft/business_jet.i.tri.gz') },
  'F-16': { geometry: dirty('F-16') },
  'DTC, fine': { geometry: SHIPS.DTC.geometry, surfaceSize: 0.004 },
  'DTC as a ship': SHIPS.DTC,
  'KCS as a ship, coarse': { ...SHIPS.KCS, fineness: 0.4 },
  'DTC as a ship, projected': { ...SHIPS.DTC, fineness: 0.6, method: 'project' },
  'motorBike with layers': MOTORBIKE,
  motorBike: { geometry: dirty('motorBike') },
  engine: { geometry: dirty('engine') },
  teapot: { geometry: dirty('teapot') },
  'aorta, projected': { geometry: dirty('aorta'), inside: true, method: 'project' },
  'elbow, projected': { geometry: elbow, inside: true, surfaceSize: 0.4, layers: 4, method: 'project' },
  'fandisk, projected': { geometry: fandisk, surfaceSize: 0.006, layers: 10, method: 'project' },
  'uniform, projected': { geometry: spheres, maxSize: 0.035, surfaceSize: 0.035, method: 'project' },
  'M6 half wing, projected': {
    geometry: data('aircraft/onera_m6_9patch.fmt.gz'),
    domain: [-3, -3, 0, 5, 3, 4],
    method: 'project',
  },
  'tunnel, projected': { geometry: data('dirty/asmo_car_in_tunnel.stl.gz'), inside: true, method: 'project' },
  'sliced duct, projected': { geometry: elbow, domain: [-12, -12, 0, 30, 30, 12], keep: [0, 0, 3], method: 'project' },
  'a thin duct in fine base cells': { geometry: dirty('aorta'), inside: true, maxSize: 0.3, surfaceSize: 0.3 },
  'a thin duct, projected': {
    geometry: dirty('aorta'),
    inside: true,
    maxSize: 0.4,
    surfaceSize: 0.4,
    method: 'project',
  },
  spider: { geometry: dirty('spider') },
  'a STEP part, coarse': { geometry: cadPath('rounded-cube/rounded-cube.step'), surfaceSize: 0.002 },
  'a STEP assembly': { geometry: cadPath('cax-if/as1-oc-214.stp') },
  'a sheet': { geometry: data('formats/trimesh_polygonfaces.obj'), surfaceSize: 5 },
  'an analytic sphere': { geometry: { type: 'sphere', centre: [0, 0, 0], radius: 1 }, surfaceSize: 0.02, layers: 2 },
};

/** Returns the dry run's figures over those of the run itself. */
export function expectGoodEstimate(options) {
  const flags = [options.lpp ? 'ship' : 'mesh', scratch('case.json', JSON.stringify(options)), '--json', '--quiet'];
  const estimate = JSON.parse(measured(...flags, '--dry-run').stdout);
  const run = measured(...flags, '-o', scratch());
  const { cells } = JSON.parse(run.stdout);
  const ratios = { cells: estimate.cells / cells, memory: estimate.memory / run.peak };
  for (const ratio of Object.values(ratios))
    expect(Math.max(ratio, 1 / ratio), JSON.stringify(ratios)).toBeLessThan(1.5);
  return { ratios, cells, peak: run.peak };
}
