// Writes a closed torus of any number of triangles as STL, a row at a time.
import { closeSync, openSync, writeSync } from 'node:fs';
import { cross, minus } from '../test/support/shapes.js';

const ACROSS = 500;

function* rowsOf(triangles) {
  const around = triangles / (2 * ACROSS);
  const ringAt = (row) =>
    Array.from({ length: ACROSS }, (_, index) => {
      const turn = (2 * Math.PI * (row % around)) / around;
      const twist = (2 * Math.PI * index) / ACROSS;
      const radius = 1 + 0.3 * Math.cos(twist);
      return [radius * Math.cos(turn), radius * Math.sin(turn), 0.3 * Math.sin(twist)];
    });
  for (let row = 0; row < around; row++) {
    const near = ringAt(row);
    const far = ringAt(row + 1);
    yield near.flatMap((point, index) => {
      const next = (index + 1) % ACROSS;
      const normal = cross(minus(far[index], point), minus(near[next], point));
      const unit = normal.map((part) => part / Math.hypot(...normal));
      return [
        [unit, point, far[index], far[next]],
        [unit, point, far[next], near[next]],
      ];
    });
  }
}

function asciiFacet(facet) {
  const [normal, ...corners] = facet.map((vector) => vector.map((part) => part.toExponential(9)).join(' '));
  return `  facet normal ${normal}\n    outer loop\n${corners.map((corner) => `      vertex ${corner}\n`).join('')}    endloop\n  endfacet\n`;
}

const binaryFacet = (facet) => Buffer.concat([Buffer.from(Float32Array.from(facet.flat()).buffer)], 50);

export function writeTorus(file, triangles, isAscii) {
  const handle = openSync(file, 'w');
  const header = Buffer.alloc(84);
  header.writeUInt32LE(triangles, 80);
  writeSync(handle, isAscii ? 'solid torus\n' : header);
  for (const row of rowsOf(triangles))
    writeSync(handle, isAscii ? row.map(asciiFacet).join('') : Buffer.concat(row.map(binaryFacet)));
  if (isAscii) writeSync(handle, 'endsolid torus\n');
  closeSync(handle);
}
