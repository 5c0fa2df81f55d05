// Has snappyHexMesh mesh each of OpenFOAM's tutorials, and records the figures that snappy.long.js compares with.
// It takes about two hours, but goes on from the meshes that are already in the user's cache.
import { writeFileSync } from 'node:fs';
import { RECORD, referenceOf, snappyTutorials, summaryOf } from '../support/snappy-tutorials.js';

const entries = snappyTutorials().flatMap((name) => {
  const mesh = referenceOf(name)?.mesh;
  return mesh ? [[name, { ...summaryOf(mesh), faults: undefined }]] : [];
});
writeFileSync(RECORD, `${JSON.stringify(Object.fromEntries(entries), undefined, 2)}\n`);
