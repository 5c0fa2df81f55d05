// Gives the standard job to hexcut, to another build of it, and to cfMesh and snappyHexMesh through the data folder's tools/peer-job.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readGeometry } from '../dist/src/formats/surface/index.js';
import { DATA, missing } from '../test/support/outside.js';
import { asciiStl } from '../test/support/shapes.js';
import { STANDARD_SURFACES, standardJob } from '../test/support/standard-job.js';
import { flagsOf, inTurns, median, runHexcut } from './measure.js';

/** A peer that has not ended by then counts as having taken this long. */
const MAX_SECONDS = 600;
/** A program that takes longer than this is run only once. */
const SLOW_SECONDS = 20;

/** Returns the seconds that the peer's own programs took, or NaN if they failed. */
function runPeer(peer, flags, output) {
  rmSync(output, { recursive: true, force: true });
  const { status, stdout, stderr } = spawnSync(join(DATA, 'tools/peer-job'), [
    peer,
    ...flags,
    `--timeout=${MAX_SECONDS}`,
    '-o',
    output,
  ]);
  if (status === 0) return Math.min(MAX_SECONDS, Number(stdout));
  return String(stderr).includes('TimeoutExpired') ? MAX_SECONDS : NaN;
}

function onceIfSlow(work) {
  let seconds = 0;
  return () => (seconds <= SLOW_SECONDS ? (seconds = work()) : seconds);
}

/** The peers cannot scale or move a surface, so they read one file that is already in place. */
async function writePlaced({ geometry, scale, translate }, file) {
  const { xyz } = await readGeometry(geometry);
  const positions = Array.from(xyz, (value, at) => scale * value + translate[at % 3]);
  const indices = Array.from({ length: positions.length / 3 }, (_, at) => at);
  writeFileSync(file, asciiStl({ name: 'body', positions, indices }));
}

function peersHere() {
  const hasCfMesh = spawnSync('sh', ['-c', 'command -v cartesianMesh']).status === 0;
  if (!hasCfMesh) console.log('cfMesh is skipped, for want of cartesianMesh on PATH');
  if (missing('OpenFOAM').length > 0) console.log('snappyHexMesh is skipped, for want of OpenFOAM');
  return {
    ...(hasCfMesh && { cfMesh: 'cfmesh' }),
    ...(missing('OpenFOAM').length === 0 && { snappyHexMesh: 'snappy' }),
  };
}

/** `other` is the command of another build, and `only` names the surfaces if not all are wanted. */
export async function benchPeers(folder, { other, hasPeers, only }) {
  const peers = Object.entries(hasPeers ? peersHere() : {});
  const geometry = join(folder, 'body.stl');
  const output = join(folder, 'mesh');
  for (const surface of STANDARD_SURFACES.filter(({ name }) => only?.includes(name) ?? true)) {
    const { bare, layers } = await standardJob(surface);
    if (peers.length > 0) await writePlaced(bare, geometry);
    const { domain, keep, maxSize, surfaceSize } = bare;
    const [, ...flags] = flagsOf('mesh', { geometry, domain, keep, maxSize, surfaceSize, ...layers, threads: 2 });
    writeFileSync(join(folder, 'case.json'), JSON.stringify({ ...bare, ...layers, threads: 2 }));
    const runBuild = (command) => runHexcut(['mesh', join(folder, 'case.json')], output, command).seconds;
    const works = {
      hexcut: () => runBuild(),
      ...(other && { 'the other build': onceIfSlow(() => runBuild(other)) }),
      ...Object.fromEntries(peers.map(([name, peer]) => [name, onceIfSlow(() => runPeer(peer, flags, output))])),
    };
    const [own, ...others] = inTurns(Object.values(works)).map(median);
    const figures = others.map((seconds, index) => {
      const name = Object.keys(works)[index + 1];
      return Number.isNaN(seconds)
        ? `${name} failed`
        : `${name} ${seconds.toFixed(2)} s, ${(seconds / own).toFixed(2)} times as long`;
    });
    console.log([`${surface.name}: hexcut ${own.toFixed(2)} s`, ...figures].join('; '));
  }
}
