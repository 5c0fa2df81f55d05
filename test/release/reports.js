// Runs a small job of each kind, and lists the keys of what it gives back.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES, readJson } from './package.js';

/** The timings have a key for each stage or system, and these lists are empty or not as the mesh happens to be. */
const VARYING = /\.(seconds|secondsBySystem|faults|shortfalls|worstConcessions|warnings)$/;

/** Maps each path in a value to the types found there. */
export function keysOf(value, path = '', found = {}) {
  if (value === undefined) return found;
  const type = typeof value === 'object' && value !== null ? value.constructor.name : typeof value;
  found[path] = [...new Set([...(found[path] ?? []), type])];
  if (VARYING.test(path)) return value.total === undefined ? found : keysOf(value.total, `${path}.total`, found);
  if (type === 'Array') for (const item of value) keysOf(item, `${path}[]`, found);
  if (type === 'Object') for (const [key, item] of Object.entries(value)) keysOf(item, `${path}.${key}`, found);
  return found;
}

export const BOX = {
  geometry: join(FIXTURES, 'box.obj'),
  domain: [-1, -1, -1, 1, 1, 1],
  maxSize: 1,
  surfaceSize: 0.25,
};
export const BARGE = { geometry: BOX.geometry, lpp: 1, waterline: 0, speed: 1, fineness: 0.1, layers: 1 };
export const FLOW = { ...BOX, surfaceSize: 0.5, flow: { mach: 0.3, model: 'euler' }, adapt: { cycles: 0 } };
const LAYERED = { ...BOX, layers: 2, firstLayer: 0.02 };

/** Each takes the library and a new folder's path. */
export const JOBS = {
  async mesh({ mesh, check, view }, output) {
    const result = await mesh({ ...LAYERED, checkpointEvery: '1h', output });
    return { result, file: readJson(output, 'report.json'), check: await check(output), view: await view(output) };
  },
  projection: ({ mesh }) => mesh({ ...LAYERED, method: 'project' }),
  dryRun: ({ mesh }) => mesh({ ...LAYERED, dryRun: true }),
  inspect: async ({ inspect, inspectManifest }) => ({
    surface: await inspect(BOX),
    section: await inspect({ geometry: 'naca0012' }),
    manifest: await inspectManifest(join(FIXTURES, 'jobs.csv')),
  }),
  async ship({ ship, resistance }, output) {
    const { report } = await ship({ ...BARGE, page: false, output });
    mkdirSync(join(output, 'postProcessing/forces/0'), { recursive: true });
    const rows = [1, 2, 3, 4].map((step) => `${step} (-3 0 9) (-2 0 9) (-1 0 0)\n`);
    writeFileSync(join(output, 'postProcessing/forces/0/force.dat'), rows.join(''));
    return { report, resistance: await resistance(output) };
  },
  solve: ({ solve }) => solve({ ...FLOW, section: 'y:0.1', solver: { residualDrop: 1 } }),
};
