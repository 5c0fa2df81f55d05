import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DATA } from './outside.js';

const data = (path) => join(DATA, 'geometry', path);
const filesIn = (folder) =>
  existsSync(data(folder))
    ? readdirSync(data(folder))
        .toSorted()
        .map((name) => join(data(folder), name))
    : [];

/** `coarse` is a surface size at which the mesh is quick to make. */
export const DIRTY_SURFACES = [
  { name: 'motorBike', geometry: data('dirty/motorBike.obj.gz'), coarse: 0.04 },
  { name: 'F-16', geometry: filesIn('aircraft/f16_parts'), coarse: 15 },
  { name: 'engine', geometry: data('dirty/su57_engine.stl.gz'), coarse: 100 },
  { name: 'teapot', geometry: data('formats/trimesh_binary_attr_teapot.stl'), coarse: 1 },
  { name: 'spider', geometry: data('formats/assimp_Spider_binary.stl'), coarse: 0.08 },
  { name: 'aorta', geometry: filesIn('internal/aorta_patient1'), inside: true, coarse: 0.7 },
];

/** The domain is that of OpenFOAM's tutorial. */
export const MOTORBIKE = {
  geometry: DIRTY_SURFACES[0].geometry,
  domain: [-5, -4, 0, 15, 4, 8],
  maxSize: 0.6,
  surfaceSize: 0.0187,
  layers: 3,
  firstLayer: 0.0015,
};
