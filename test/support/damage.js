// Files of every format, and fast-check's ways to damage them.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { parseCase } from '../../dist/src/case/parse.js';
import { readCaseFile } from '../../dist/src/formats/case/case-file.js';
import { readGeometry } from '../../dist/src/formats/surface/index.js';
import { InputError, inspect } from '../../dist/src/index.js';
import { inspectManifest } from '../../dist/src/jobs/inspect/manifest.js';
import { asBinary, asText, block, cadSample, cart3d, fast, objOf, patranOf, plot3d } from './formats.js';
import { POLYGON_FILES, EDGE_MESH } from './polygon-files.js';
import { scratch } from './scratch.js';
import { asciiStl, binaryStl, box } from './shapes.js';

const brick = box([0, -1.5, 0.25], [1, 2, 3]);
const blocks = [block([3, 2, 1], (i, j) => [i, j / 2, 1]), block([2, 3, 2], (i, j, k) => [i / 2, j, k])];
const outline = [
  '1.0 0.001',
  '0.7 0.04',
  '0.3 0.06',
  '0.1 0.04',
  '0.0 0.0',
  '0.1 -0.03',
  '0.3 -0.04',
  '0.7 -0.02',
  '1.0 -0.001',
];

async function readSurface(file) {
  const { count, xyz, airfoils } = await readGeometry([file], { blockFaces: [{ face: 'all' }] });
  expect(count + airfoils.length).toBeGreaterThan(0);
  expect([...xyz, ...airfoils.flatMap(({ points }) => points.flat())].every(Number.isFinite)).toBe(true);
  // What follows the reading must bear with whatever was read.
  if (!/\.(stp|igs)$/.test(file)) await inspect({ geometry: file, blockFaces: 'all' });
}
const readCase = async (file) => parseCase((await readCaseFile(file)).options);

/** Each is a name, contents, and a reader. */
export const SAMPLES = [
  ['ascii.stl', asciiStl(brick)],
  ['binary.stl', binaryStl(brick)],
  ['packed.stl.gz', gzipSync(asciiStl(brick))],
  ['wide.stl', Buffer.from(`\ufeff${asciiStl(brick)}`, 'utf16le')],
  ['a.obj', `${objOf(brick)}f 1/1 2/2 -6 \\\n 4 8\n`],
  ['a.neu', patranOf(brick, { LID: [1, 2] })],
  ...Object.entries({ tri: cart3d(brick), fgrid: fast(brick, [0, 1, 2, 4]), x: plot3d(blocks) }).flatMap(
    ([extension, records]) => [
      [`text.${extension}`, asText(records)],
      [`records.${extension}`, asBinary(records, { order: 'BE' })],
      [`stream.${extension}`, asBinary(records, { realBytes: 8, markBytes: 0 })],
    ],
  ),
  ['selig.dat', `A\n${outline.join('\n')}\n999 999\n${outline.map((row) => `2${row}`).join('\n')}\n`],
  ['lednicer.dat', `A\n5. 5.\n\n${outline.slice(0, 5).toReversed().join('\n')}\n\n${outline.slice(4).join('\n')}\n`],
  [
    'case.yaml',
    'geometry: [a.stl]\nkeep: &k [1, 2, 3]\ntranslate: *k\nrefineBox:\n  - bounds: 0,0,0,1,1,1\n    size: 0,5\n',
    readCase,
  ],
  ['case.json', '{"geometry": "a.stl", "rotate": [{"axis": "x", "degrees": 90}], "inside": true}', readCase],
  [
    'jobs.csv',
    'Jobs\nname;geometry;keep;refineBox.0.size\na;"a.stl;b.stl";"1,2,3";\nb;"[""b.stl""]";;\n',
    inspectManifest,
  ],
  [
    'jobs.jsonl',
    '{"name":"a","geometry":["a.stl"],"surfaceSize":0.01}\n{"name":"b","geometry":"b.stl"}\n',
    inspectManifest,
  ],
].map(([name, contents, reader = readSurface]) => [name, Buffer.from(contents), reader]);

async function readPolygons(...files) {
  const { xyz, featureEdges } = await readGeometry(files);
  expect([...xyz, ...featureEdges.flat(2)].every(Number.isFinite)).toBe(true);
}

export const POLYGON_SAMPLES = [
  ...POLYGON_FILES.map(([name, contents]) => [name, Buffer.from(contents), readPolygons]),
  ['a.eMesh', Buffer.from(EDGE_MESH), (file) => readPolygons(file, brick)],
];

export const CAD_SAMPLES = ['stp', 'igs'].map((extension) => [
  `a.${extension}`,
  cadSample(`cube-10x10mm/Cube 10x10.${extension}`),
  readSurface,
]);

const WORDS = [
  '',
  ' ',
  '\n',
  '-',
  '0',
  '-1',
  '2147483647',
  '99999999999',
  '1e308',
  '1e999',
  'NaN',
  '*',
  '99999*1',
  '"',
  '\\',
  ',',
  '\0',
];
const insertion = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 4 }),
  fc.constantFrom(...WORDS).map((word) => Buffer.from(word)),
  fc
    .constantFrom([255, 255, 255, 127], [127, 255, 255, 255], [0, 0, 0, 0], [0, 0, 0, 128], [255, 255, 255, 255])
    .map((bytes) => Buffer.from(bytes)),
);

function damaged(bytes) {
  // Half of the places are in the header, where the counts are.
  const place = fc.oneof(fc.nat(Math.min(100, bytes.length)), fc.noBias(fc.nat(bytes.length)));
  const edit = fc.tuple(place, insertion, fc.option(fc.nat(40), { freq: 2 }));
  const spliced = (file, [at, added, removed]) =>
    Buffer.concat([file.subarray(0, at), added, file.subarray(at + (removed ?? added.length))]);
  return fc
    .tuple(fc.array(edit, { maxLength: 3 }), fc.option(place, { freq: 2 }))
    .map(([edits, end]) => edits.reduce(spliced, bytes).subarray(0, end ?? undefined));
}

/** No file of a few kilobytes should take this many bytes of arrays, even for a moment. */
const MAX_MEMORY = 2 ** 27;

/** Returns how many of the damaged files were read, and how many refused. */
export async function fuzzReader([name, bytes, reader], parameters) {
  const file = scratch(name, bytes);
  const outcomes = { read: 0, refused: 0 };
  await reader(file);
  const property = fc.asyncProperty(damaged(bytes), async (contents) => {
    writeFileSync(file, contents);
    const before = process.memoryUsage().arrayBuffers;
    try {
      await reader(file);
      outcomes.read++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcomes.refused++;
    }
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MAX_MEMORY);
  });
  await fc.assert(property, { timeout: 60_000, includeErrorInReport: true, ...parameters });
  return outcomes;
}
