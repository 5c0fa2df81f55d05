// Runs OpenFOAM's motorBike tutorial, with its own schemes, on its own mesh and on hexcut's of the same sizes and layers.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../dist/kernels/basic/lists.js';
import { runFoam } from '../test/support/outside.js';
import { meshTutorial } from '../test/support/tutorials.js';
import { flagsOf, runHexcut } from './measure.js';

const ITERATIONS = 50;
/** The tutorial's levels 4, 5 and 6 of a 1 m cell, and its one layer of 0.3 of the local cell. */
const SIZES = {
  domain: '-5,-4,0,15,4,8',
  maxSize: 1,
  surfaceSize: 1 / 32,
  refineBox: '-1,-0.7,0,8,0.7,2.5:0.0625',
  layers: 1,
  lastLayer: 0.3,
};
/** hexcut takes more of the wall to level 6 than snappyHexMesh does, so with it and without it the meshes are one larger and one smaller. */
const MIN_SIZES = [1 / 32, 1 / 64];
/** The tutorial's names for hexcut's patches. */
const PATCHES = {
  inlet: 'xMin',
  outlet: 'xMax',
  lowerWall: 'zMin',
  upperWall: 'zMax',
  frontAndBack: '"y(Min|Max)"',
  motorBikeGroup: 'wall',
};

function edit(file, change) {
  writeFileSync(file, change(readFileSync(file, 'latin1')), 'latin1');
}

function meanCycles(folder) {
  edit(
    join(folder, 'system/controlDict'),
    (text) => `${text.replace(/^functions[^]*/m, '')}\nendTime ${ITERATIONS};\n`,
  );
  const runs = [['potentialFoam', '-writephi'], ['simpleFoam']].map((command) => runFoam(...command, '-case', folder));
  const cycles = Array.from(runs[1].stdout.matchAll(/Solving for p,.*No Iterations (\d+)/g), ([, count]) =>
    Number(count),
  );
  if (cycles.length < ITERATIONS)
    throw new Error(runs.map(({ stdout, stderr }) => stdout.slice(-1500) + stderr).join('\n'));
  return (sum(cycles) / ITERATIONS).toFixed(2);
}

/** Makes the tutorial's case in `ours`, on hexcut's mesh. Returns the number of cells. */
function remesh(theirs, ours, minSize) {
  const made = `${ours}-mesh`;
  const geometry = join(theirs, 'constant/triSurface/motorBike.obj.gz');
  const { cells } = runHexcut(flagsOf('mesh', { geometry, ...SIZES, minSize }), made);
  cpSync(join(theirs, '0.orig'), join(ours, '0'), { recursive: true });
  for (const part of ['system', 'constant'])
    cpSync(join(theirs, part), join(ours, part), { recursive: true, filter: (path) => !path.endsWith('polyMesh') });
  cpSync(join(made, 'constant/polyMesh'), join(ours, 'constant/polyMesh'), { recursive: true });
  edit(join(ours, 'constant/polyMesh/boundary'), (text) => text.replace(/(zMin\s*\{\s*type\s+)patch/, '$1wall'));
  for (const entry of readdirSync(join(ours, '0'), { recursive: true }).filter((name) => name !== 'include'))
    edit(join(ours, '0', entry), (text) => text.replace(/^ *(\w+)$/gm, (line, name) => PATCHES[name] ?? line));
  return cells;
}

export function benchPressure(folder) {
  const theirs = join(folder, 'snappy');
  const peer = meshTutorial('motorBike', theirs);
  console.log(`pressure cycles an iteration, over the first ${ITERATIONS}:`);
  for (const [index, minSize] of MIN_SIZES.entries()) {
    const ours = join(folder, `hexcut${index}`);
    console.log(`  hexcut, ${remesh(theirs, ours, minSize)} cells: ${meanCycles(ours)}`);
  }
  cpSync(join(theirs, '0.orig'), join(theirs, '0'), { recursive: true });
  console.log(`  snappyHexMesh, ${peer.cells} cells: ${meanCycles(theirs)}`);
}
