// Gives hexcut, cfMesh and snappyHexMesh the same job on the hulls, through the data folder's tools/peer-job.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readGeometry } from '../dist/src/formats/surface/index.js';
import { DATA } from '../test/support/outside.js';
import { asciiStl } from '../test/support/shapes.js';
import { STANDARD_SURFACES, standardJob } from '../test/support/standard-job.js';
import { flagsOf, inTurns, median, runHexcut } from './measure.js';

const ROUNDS = 3;

/** Returns the seconds that the peer's own programs took. */
function runPeer(peer, flags, output) {
  rmSync(output, { recursive: true, force: true });
  const { status, stdout, stderr } = spawnSync(join(DATA, 'tools/peer-job'), [peer, ...flags, '-o', output]);
  if (status !== 0) throw new Error(String(stderr));
  return Number(stdout);
}

/** The peers cannot scale or move a surface, so all three read one file that is already in place. */
async function writePlaced({ geometry, scale, translate }, file) {
  const { xyz } = await readGeometry(geometry);
  const positions = Array.from(xyz, (value, at) => scale * value + translate[at % 3]);
  const indices = Array.from({ length: positions.length / 3 }, (_, at) => at);
  writeFileSync(file, asciiStl({ name: 'body', positions, indices }));
}

export async function benchPeers(folder) {
  const hasCfMesh = spawnSync('sh', ['-c', 'command -v cartesianMesh']).status === 0;
  if (!hasCfMesh) console.log('cfMesh is skipped, for want of cartesianMesh on PATH');
  const geometry = join(folder, 'body.stl');
  const output = join(folder, 'mesh');
  for (const surface of STANDARD_SURFACES.filter(({ isHull }) => isHull)) {
    const { bare, layers } = await standardJob(surface);
    await writePlaced(bare, geometry);
    const { domain, keep, maxSize, surfaceSize } = bare;
    const [, ...flags] = flagsOf('mesh', { geometry, domain, keep, maxSize, surfaceSize, ...layers, threads: 2 });
    const works = [
      () => runHexcut(['mesh', ...flags], output).seconds,
      ...(hasCfMesh ? [() => runPeer('cfmesh', flags, output)] : []),
    ];
    const [own, cfMesh] = inTurns(works, ROUNDS).map(median);
    const compared = (name, seconds) => `${name} ${seconds.toFixed(1)} s, ${(seconds / own).toFixed(1)} times as long`;
    const peers = [
      ...(cfMesh ? [compared('cfMesh', cfMesh)] : []),
      compared('snappyHexMesh', runPeer('snappy', flags, output)),
    ];
    console.log(`${surface.name}: hexcut ${own.toFixed(1)} s; ${peers.join('; ')}`);
  }
}
