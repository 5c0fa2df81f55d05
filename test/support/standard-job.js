// The jobs by which layered meshes of real assemblies are judged and timed.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readGeometry } from '../../dist/src/formats/surface/index.js';
import { DATA, TUTORIALS } from './outside.js';
import { randomRotation } from './real-surfaces.js';
import { turned } from './shapes.js';

const filesIn = (path) =>
  path.endsWith('/') ? readdirSync(join(DATA, path)).map((name) => join(DATA, path, name)) : [join(DATA, path)];

/** `least` is the coverage that each must have. */
export const STANDARD_SURFACES = [
  { name: 'DTC', path: 'geometry/hulls/dtc_model.stl.gz', least: 0.988, isHull: true },
  { name: 'KCS', path: 'geometry/hulls/kcs_fullscale_zdown.stl.gz', least: 0.986, isHull: true },
  { name: 'fandisk', path: 'geometry/formats/trimesh_fandisk.obj.gz', least: 0.9 },
  { name: 'business jet', path: 'geometry/aircraft/business_jet.i.tri.gz', least: 0.9 },
  { name: 'F-16', path: 'geometry/aircraft/f16_parts/', least: 0.9 },
  { name: 'engine', path: 'geometry/dirty/su57_engine.stl.gz', least: 0.9 },
  { name: 'motorBike', path: 'geometry/dirty/motorBike.obj.gz', least: 0.93 },
];

/** Centres the surface and scales it to a diagonal of 1.6. A seed other than 0 also turns it. `layers` are the options to add for layers. */
export async function standardJob({ path }, seed = 0) {
  const geometry = filesIn(path);
  const { xyz } = await readGeometry(geometry);
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < xyz.length; at++) {
    low[at % 3] = Math.min(low[at % 3], xyz[at]);
    high[at % 3] = Math.max(high[at % 3], xyz[at]);
  }
  const scale = 1.6 / Math.hypot(...high.map((value, axis) => value - low[axis]));
  const rotate = seed === 0 ? [] : randomRotation(seed);
  const centre = { positions: high.map((value, axis) => (scale * (value + low[axis])) / 2) };
  const angles = [0, 1, 2].map((axis) => Number(rotate[axis]?.slice(2) ?? 0));
  const translate = Array.from(turned(centre, angles).positions, (value) => -value);
  const box = { domain: [-2, -2, -2, 2, 2, 2], keep: [1.91, 1.93, 1.97], maxSize: 0.25, surfaceSize: 0.0078125 };
  return {
    bare: { geometry, scale, rotate, translate, ...box },
    layers: { layers: 3, firstLayer: 0.001, growth: 1.3 },
  };
}

/** Parts that touch, or nearly. `volume` is the fluid's. */
export const ASSEMBLIES = [
  {
    name: 'ducted fan',
    bare: { geometry: filesIn('cases/ducted-fan.stl.gz'), inside: true, surfaceSize: 0.004, patchSize: 'blades:0.002' },
    layers: { layers: 2, firstLayer: 0.0001, layersOn: 'blades,hub,casing' },
    volume: 0.004684,
  },
  {
    name: 'packed bed',
    bare: { geometry: filesIn('cases/packed-bed.stl.gz'), inside: true, surfaceSize: 0.06 },
    layers: { layers: 2, firstLayer: 0.005, layersOn: 'tube,beads' },
    volume: 52.82,
  },
  {
    name: 'tangent wheel',
    bare: { geometry: filesIn('cases/tangent-wheel.stl.gz'), domain: [-1, -1, 0, 2, 1, 2], surfaceSize: 0.04 },
    layers: { layers: 3 },
  },
  {
    name: 'buildings',
    bare: {
      geometry: [join(TUTORIALS, 'resources/geometry/buildings.obj.gz')],
      domain: [-20, -50, 0, 330, 230, 140],
      maxSize: 14,
      surfaceSize: 1.75,
    },
    layers: { layers: 3 },
  },
];
