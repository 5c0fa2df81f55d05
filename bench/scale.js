// How time and memory grow with the cells, the triangles and the parts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { asciiStl, moved, sphere } from '../test/support/shapes.js';
import { SHIPS } from '../test/support/ships.js';
import { floorOf } from './floor.js';
import { writeTorus } from './large-surface.js';
import { compareBuilds, flagsOf, inTurns, medianOf, runHexcut } from './measure.js';
import { timeJob } from './meshing.js';

const ROUNDS = 3;
/** For about 1, 10 and 30 million cells. */
const [SMALL, LARGE, LARGEST] = [1.05, 2.67, 4.02].map((fineness) => flagsOf('ship', { ...SHIPS.DTC, fineness }));

export async function benchCells(folder) {
  const output = join(folder, 'hexcut');
  const small = await timeJob('1 million', SMALL, output, ROUNDS);
  const large = await timeJob('10 million', LARGE, output, ROUNDS);
  const ratio = (key) => (large[key] / small[key]).toFixed(1);
  console.log(`${ratio('cells')} times the cells take ${ratio('seconds')} times as long`);
}

export async function benchShip(folder, other) {
  const flags = [...flagsOf('ship', SHIPS.DTC), '--threads=2'];
  if (other) compareBuilds('DTC', flags, join(folder, 'hexcut'), other);
  else await timeJob('DTC', flagsOf('ship', SHIPS.DTC), join(folder, 'hexcut'));
}

export async function benchLargest(folder, other) {
  const output = join(folder, 'hexcut');
  if (other) return compareBuilds('DTC, once', [...LARGEST, '--threads=2'], output, other, 1);
  const { cells, seconds, peak, report } = runHexcut([...LARGEST, '--threads=2'], output);
  console.log(`${cells} cells, once: ${seconds.toFixed(0)} s; the floor is ${(await floorOf(output)).toFixed(1)} s`);
  console.log(
    `  peak ${(peak / 1e9).toFixed(1)} GB, ${(peak / cells).toFixed(0)} bytes a cell; valid: ${report.quality.valid}`,
  );
}

export function benchTriangles(folder) {
  const counts = [1e5, 1e6, 1e7];
  const works = counts.map((triangles) => {
    const geometry = join(folder, `torus-${triangles}.stl`);
    writeTorus(geometry, triangles, false);
    return () => runHexcut(flagsOf('mesh', { geometry, surfaceSize: 0.02, threads: 2 }), join(folder, 'hexcut'));
  });
  inTurns(works, ROUNDS).forEach((runs, index) =>
    console.log(
      `${counts[index]} triangles, ${runs[0].cells} cells: ${medianOf(runs, 'seconds').toFixed(1)} s, ${(runs[0].peak / 1e9).toFixed(2)} GB`,
    ),
  );
}

/** Each part is a named ball of radius 1, on a lattice with these pitches. */
const PITCHES = { apart: [3, 3, 3], 'overlapping in rows': [1.8, 3, 3], 'overlapping all round': [1.8, 1.8, 1.8] };

function lattice(counts, pitch) {
  const ball = sphere(1, 16);
  return Array.from({ length: counts[0] * counts[1] * counts[2] }, (_, part) => {
    const steps = [
      part % counts[0],
      Math.floor(part / counts[0]) % counts[1],
      Math.floor(part / counts[0] / counts[1]),
    ];
    // No two parts lie alike on the grid.
    const place = steps.map((step, axis) => pitch[axis] * step + 0.05 * Math.sin(7 * part + axis));
    return { ...moved(ball, place), name: `ball${part}` };
  });
}

export function benchParts(folder) {
  for (const [arrangement, pitch] of Object.entries(PITCHES)) {
    const works = [
      [5, 5, 4],
      [10, 10, 10],
    ].map((counts, index) => {
      const geometry = join(folder, `parts-${index}.stl`);
      writeFileSync(geometry, asciiStl(...lattice(counts, pitch)));
      const job = { geometry, surfaceSize: 0.25, layers: 2, threads: 2 };
      return () => runHexcut(flagsOf('mesh', job), join(folder, 'hexcut'));
    });
    const [few, many] = inTurns(works, ROUNDS);
    const figures = (runs) => `${runs[0].cells} cells in ${medianOf(runs, 'seconds').toFixed(2)} s`;
    const ratio = medianOf(many, 'seconds') / medianOf(few, 'seconds');
    console.log(
      `${arrangement}: 100 parts, ${figures(few)}; 1,000 parts, ${figures(many)}: ${ratio.toFixed(1)} times as long`,
    );
  }
}
