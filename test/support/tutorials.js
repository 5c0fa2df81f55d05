// Meshes OpenFOAM's own snappyHexMesh tutorials, with their settings untouched.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runFoam, TUTORIALS } from './outside.js';

const refinement = (level) => [
  ['topoSet', '-dict', `system/topoSetDict.${level}`],
  ['refineMesh', '-dict', 'system/refineMeshDict', '-overwrite'],
];

/** `refine` lists the commands that come between blockMesh and snappyHexMesh. */
const CASES = {
  flange: { path: 'mesh/snappyHexMesh/flange', surface: 'flange.stl.gz' },
  motorBike: { path: 'incompressible/simpleFoam/motorBike', surface: 'motorBike.obj.gz' },
  dtc: {
    path: 'multiphase/interFoam/RAS/DTCHull',
    surface: 'DTC-scaled.stl.gz',
    refine: [1, 2, 3, 4, 5, 6].flatMap(refinement),
  },
};

const decomposition = (ranks) => `FoamFile { version 2.0; format ascii; class dictionary; object decomposeParDict; }
numberOfSubdomains ${ranks};
method hierarchical;
coeffs { n (${ranks} 1 1); }
`;

/** Makes the mesh in a new folder. The seconds leave out the joining of the ranks' meshes, which a parallel solver does not need. */
export function meshTutorial(name, folder, ranks = 1) {
  const { path, surface, refine = [] } = CASES[name];
  cpSync(join(TUTORIALS, path), folder, { recursive: true });
  cpSync(join(TUTORIALS, 'resources/geometry', surface), join(folder, 'constant/triSurface', surface));
  writeFileSync(join(folder, 'system/decomposeParDict'), decomposition(ranks));
  function run(command) {
    const { status, stdout, stderr } = runFoam(...command, '-case', folder);
    if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stdout?.slice(-2000)}${stderr}`);
  }
  const snappy = ['snappyHexMesh', '-overwrite'];
  const meshing = ranks === 1 ? [snappy] : [['decomposePar'], ['mpirun', '-n', String(ranks), ...snappy, '-parallel']];
  const started = performance.now();
  [['surfaceFeatureExtract'], ['blockMesh'], ...refine, ...meshing].forEach(run);
  const seconds = (performance.now() - started) / 1000;
  if (ranks > 1) run(['reconstructParMesh', '-constant']);
  const [, cells] = /nCells: *(\d+)/.exec(readFileSync(join(folder, 'constant/polyMesh/owner'), 'latin1'));
  return { cells: Number(cells), seconds };
}
