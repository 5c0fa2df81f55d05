import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { identity } from '../../../dist/kernels/basic/lists.js';
import { partitionCells } from '../../../dist/kernels/graph/partition.js';
import { readPolyMesh } from '../../../dist/src/formats/foam/reader.js';
import { mesh, tunnel } from '../../../dist/src/index.js';
import { checkInParallel, decomposeLike } from '../../support/decomposed.js';
import { hashesIn } from '../../support/folders.js';
import { need, runFoam } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { TINY, ZONED } from '../../support/small-jobs.js';
import { CART, COARSE } from '../../support/tunnels.js';

/** Divides some separate cubes of cells. Returns the sizes of the parts, and the faces between them. */
function divideCubes(sides, parts) {
  const [owner, neighbour] = [[], []];
  let cells = 0;
  for (const side of sides) {
    for (let cell = 0; cell < side ** 3; cell++)
      for (const step of [1, side, side ** 2])
        if (Math.floor(cell / step) % side < side - 1) {
          owner.push(cells + cell);
          neighbour.push(cells + cell + step);
        }
    cells += side ** 3;
  }
  const alone = { groupOf: identity(cells), count: cells };
  const partOf = partitionCells(Int32Array.from(owner), Int32Array.from(neighbour), alone, parts);
  const shares = Array.from(
    { length: parts },
    (_, part) => (parts * partOf.filter((own) => own === part).length) / cells,
  );
  const cut = owner.filter((cell, face) => partOf[cell] !== partOf[neighbour[face]]).length;
  return { imbalance: Math.max(...shares.map((share) => Math.abs(share - 1))), cut };
}

test.each([
  [2, 1],
  [4, 2],
  [8, 3],
  [27, 6],
])('a cube in %i parts has little more between them than %i planes', (parts, planes) => {
  const { imbalance, cut } = divideCubes([30], parts);
  expect(imbalance).toBeLessThanOrEqual(0.0201);
  expect(cut).toBeLessThan(1.25 * planes * 30 ** 2);
});

test.each([2, 3, 7, 50])('regions that do not touch are shared evenly among %i parts', (parts) =>
  expect(divideCubes([21, 20, 9, 2, 1], parts).imbalance).toBeLessThanOrEqual(0.0201),
);

test('each of as many parts as cells has one', () => expect(divideCubes([3, 2], 35).imbalance).toBe(0));

const BOX = { type: 'box', name: 'plate', bounds: [0.05, 0.3, 0.3, 0.09, 0.7, 0.7] };
const SLIDING = { ...ZONED, geometry: [...ZONED.geometry, BOX], faceZone: ['rim:shell:sliding', 'plate:plate:baffle'] };

test.for([
  { name: 'zones and cyclic sides', options: ZONED },
  { name: 'a sliding interface and a baffle', options: { ...SLIDING, ascii: true } },
])('a mesh with $name is divided as decomposePar divides it, and passes checkMesh', async ({ options }, context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const { report } = await mesh({ ...options, decompose: 3, output, page: false });
  const other = decomposeLike(output, scratch());
  const plain = ({ patches, ...rest }) => ({
    ...rest,
    cyclics: undefined,
    patches: patches.map(({ name, type, startFace, faces }) => [name, type, startFace, faces]),
  });
  for (const rank of [0, 1, 2]) {
    const own = readPolyMesh(join(output, `processor${rank}`));
    expect(own.cells).toBe(report.decomposition.cells[rank]);
    expect(plain(own)).toEqual(plain(readPolyMesh(join(other, `processor${rank}`))));
  }
  expect(checkInParallel(output, 3)).toMatchObject({ ok: true, cells: report.cells });
});

test("reconstructPar joins a tunnel's fields to those of the whole case, face by face", async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const wheels = CART.geometry.map((solid) => ({ ...solid, name: solid.name.replace(/^wheel.*/, 'wheels') }));
  await tunnel({ ...CART, ...COARSE, geometry: wheels, decompose: 3, ascii: true, output });
  const fieldAfter = (...command) => {
    expect(runFoam(...command, '-case', output).status).toBe(0);
    const words = readFileSync(join(output, '0/U'), 'utf8')
      .split('boundaryField')[1]
      .split(/[\s();]+/);
    return words.map((word) => (Number.isNaN(Number(word)) ? word : Number(word).toPrecision(7))).join(' ');
  };
  const whole = fieldAfter('foamFormatConvert', '-noConstant');
  expect(whole).toContain('nonuniform');
  expect(fieldAfter('reconstructPar', '-withZero')).toBe(whole);
});

const processorsIn = (folder) => readdirSync(folder).filter((name) => name.startsWith('processor'));
const write = async (output, options) => (await mesh({ ...TINY, page: false, output, force: true, ...options })).report;

test('the files do not depend on the threads, nor on what an earlier run left', async () => {
  const [first, second] = [scratch(), scratch()];
  await write(first, { decompose: 2, threads: 1 });
  await write(second, { decompose: 4 });
  expect((await write(second, { decompose: 2, threads: 2 })).warnings).toEqual([]);
  expect(hashesIn(second)).toEqual(hashesIn(first));
  await write(second);
  expect(processorsIn(second)).toEqual([]);
});

test('a processor folder with results or edits is kept whole', async () => {
  const output = scratch();
  await write(output, { decompose: 3 });
  mkdirSync(join(output, 'processor0/100'));
  writeFileSync(join(output, 'processor0/100/U'), 'results');
  appendFileSync(join(output, 'processor1/constant/polyMesh/boundary'), '// edited');
  const before = hashesIn(join(output, 'processor0'));
  expect((await write(output)).warnings.join()).toMatch(/not this run's.*processor0.*processor1/);
  expect((await write(output, { decompose: 2 })).warnings.join()).toMatch(
    /kept-aside: processor0(,| and) processor1\./,
  );
  expect(hashesIn(join(output, 'kept-aside/processor0'))).toEqual(before);
  expect(existsSync(join(output, 'processor0/100'))).toBe(false);
  expect(readPolyMesh(join(output, 'processor1')).cells).toBeGreaterThan(0);
});

test("a user's decomposeParDict stays if its number fits, and is kept aside if not", async () => {
  const output = scratch();
  const text = 'numberOfSubdomains  2;\nmethod kahip;\n';
  mkdirSync(join(output, 'system'), { recursive: true });
  writeFileSync(join(output, 'system/decomposeParDict'), text);
  const dictionary = (folder = '') => readFileSync(join(output, folder, 'system/decomposeParDict'), 'utf8');
  await write(output, { decompose: 2 });
  expect(dictionary()).toBe(text);
  await write(output, { decompose: 3 });
  expect([dictionary(), dictionary('kept-aside')]).toEqual([expect.stringContaining('numberOfSubdomains 3;'), text]);
});

test.each([
  [{ decompose: 0 }, /expected 1 or more/],
  [{ decompose: 5000 }, /cannot fill 5,000 subdomains/],
  [{ decompose: 2, format: 'vtu' }, /the format has no foam/],
])('%o is refused', (options, message) => expect(mesh({ ...TINY, ...options })).rejects.toThrow(message));
