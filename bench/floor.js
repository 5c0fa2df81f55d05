// The least that any mesher in JavaScript must do: visit each face once, and write the files.
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMesh } from '../dist/src/formats/read-mesh.js';
import { median, secondsOf } from './measure.js';

function visitFaces({ points, faceOffsets, facePoints }) {
  let total = 0;
  for (let face = 0; face + 1 < faceOffsets.length; face++)
    for (let at = faceOffsets[face]; at < faceOffsets[face + 1]; at++)
      total += points[3 * facePoints[at]] + points[3 * facePoints[at] + 1] + points[3 * facePoints[at] + 2];
  return total;
}

function rewrite(file) {
  const bytes = readFileSync(file);
  const copy = `${file}.copy`;
  const seconds = secondsOf(() => writeFileSync(copy, bytes));
  rmSync(copy);
  return seconds;
}

/** In seconds, on one thread, for the case in this folder. */
export async function floorOf(folder) {
  const mesh = await readMesh(folder);
  const files = readdirSync(folder, { recursive: true })
    .map((file) => join(folder, file))
    .filter((file) => statSync(file).isFile());
  const once = () =>
    files.reduce(
      (total, file) => total + rewrite(file),
      secondsOf(() => visitFaces(mesh)),
    );
  return median([once(), once(), once()]);
}
