import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parseCase } from '../../../dist/src/case/parse.js';
import { readCaseFile } from '../../../dist/src/formats/case/case-file.js';
import { inspectManifest } from '../../../dist/src/index.js';
import { hexcut } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, cube } from '../../support/shapes.js';

/** A file in a folder that has the surfaces a.stl and Düse.stl. */
function beside(name, contents) {
  const file = scratch(name, contents);
  for (const surface of ['a.stl', 'Düse.stl']) writeFileSync(join(dirname(file), surface), asciiStl(cube()));
  return file;
}

const SAVED = {
  'as it is': (text) => text,
  'with CRLF and a byte-order mark': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'as UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'as UTF-16BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'as windows-1252': (text) => Buffer.from(text, 'latin1'),
  gzipped: (text) => gzipSync(text),
};

test.each(Object.keys(SAVED))('a case file and a manifest read the same when saved %s', async (form) => {
  const file = beside('a.yaml', SAVED[form]('# größe\ngeometry: Düse.stl\nsurfaceSize: 0.25\n'));
  expect((await readCaseFile(file)).options).toEqual({ geometry: join(dirname(file), 'Düse.stl'), surfaceSize: 0.25 });
  const { jobs } = await inspectManifest(beside('a.csv', SAVED[form]('name,geometry,surfaceSize\nü,Düse.stl,0.25\n')));
  expect(jobs).toMatchObject([{ name: 'ü', line: 2, case: { surfaceSize: 0.25 }, error: undefined }]);
});

test.each([
  [{ surfaceSize: '0,25' }, { surfaceSize: 0.25 }],
  [{ surfaceSize: '2.5D-1' }, { surfaceSize: 0.25 }],
  [{ maxCells: '2,000,000' }, { maxCells: 2e6 }],
  [{ maxCells: '2e6' }, { maxCells: 2e6 }],
  [{ keep: '0,5; 1,5; -2' }, { keep: [0.5, 1.5, -2] }],
  [{ keep: '(0.5 1.5 -2)' }, { keep: [0.5, 1.5, -2] }],
  [
    { inside: 'TRUE', ascii: 'no' },
    { inside: true, ascii: false },
  ],
])('%j is understood', (given, meant) => expect(parseCase({ geometry: 'a', ...given })).toMatchObject(meant));

test.each([
  ['geometry: a.stl\nscale: 1,000\n', /line 2: scale: .*comma/],
  ['geometry: a.stl\n\nkeep: [0,5, 1,5, 2]\n', /line 3: keep: expected 3 numbers/],
  ['geometry: a.stl\nmaxCells: 500.000\n', /line 2: maxCells: expected digits alone/],
  ['geometry: a.stl\nrefineDistance: {within: 0,5, size: 1}\n', /line 2: .*write decimals with a point/],
  ['geometry: a.stl\n---\ngeometry: a.stl\n', /line 2: a second case starts here/],
  ['geometry: a.stl\nscale: 1\nscale: 2\n', /line 3: .*unique/],
  ['{\n"geometry": "a.stl",\n"scale": ', /line 3: /],
])('an ambiguous or cut-off case file is refused with its line (%#)', (text, message) =>
  expect(hexcut('mesh', beside('a.yaml', text), '--dry-run')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  }),
);

test('a guessed code page is reported, and --encoding corrects it', () => {
  const file = beside('a.yaml', Buffer.from('geometry: \xea.stl\n', 'latin1'));
  writeFileSync(join(dirname(file), 'к.stl'), asciiStl(cube()));
  expect(hexcut('mesh', file, '--dry-run')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/warning: .*--encoding/),
  });
  expect(hexcut('mesh', file, '--dry-run', '--encoding', 'windows-1251')).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['a.csv', 'name,geometry,surfaceSize,keep,inside\none,a.stl,0.25,"2,0.5,0",\ntwo,a.stl,,,true\n'],
  [
    'a.csv',
    'Hull study;;;;\n;;;;\nName;Geometry;Surface size;keep;inside\none;a.stl;0,25;2 0,5 0;\ntwo;a.stl;;;WAHR\n;;;;\n',
  ],
  [
    'a.csv',
    'sep=;\n"name";"geometry";"--surface-size";"keep";"inside"\n"one";"a.stl";"2,50E-01";"2;0,5;0";""\n"two";"a.stl";"";"";"1"',
  ],
  [
    'a.csv',
    ',name,geometry,surface_size,keep.0,keep.1,keep.2,inside\n0,one,a.stl,0.25,2,0.5,0,False\n1,two,a.stl,,,,,True\n',
  ],
  ['a.csv', 'name,geometry,Remarks,surfaceSize,keep,inside\none,a.stl,"fine, slow",0.25,2 0.5 0,\ntwo,a.stl,,,,y\n'],
  ['a.csv', 'Geometry,study\nname,geometry,surfaceSize,keep,inside\none,a.stl,0.25,2 0.5 0,\ntwo,a.stl,,,y\n'],
  ['a.tsv', 'name\tgeometry\tsurfaceSize\tkeep\tinside\none\ta.stl\t0.25\t[2,0.5,0]\ntwo\ta.stl\t\t\tyes\n'],
  [
    'a.jsonl',
    '{"name":"one","geometry":["a.stl"],"surfaceSize":0.25,"keep":[2,0.5,0]}\n\n{"name":"two","geometry":"a.stl","keep":null,"inside":true}',
  ],
])('every spelling of a manifest gives the same jobs (%#)', async (name, text) => {
  const file = beside(name, text);
  const geometry = join(dirname(file), 'a.stl');
  expect((await inspectManifest(file)).jobs.map((job) => job.error ?? [job.name, job.case])).toEqual([
    ['one', { geometry: [geometry], surfaceSize: 0.25, keep: [2, 0.5, 0] }],
    ['two', { geometry: [geometry], inside: true }],
  ]);
});

test("a spreadsheet's tabbed text is taken for a manifest", () =>
  expect(hexcut('inspect', beside('jobs.txt', 'name\tgeometry\none\ta.stl\n'))).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('"one"'),
  }));

test('each bad row of a manifest is named by its line, and spoils no other', () => {
  const rows = [
    'name,geometry,scale',
    'good,a.stl,1',
    'comma,a.stl,0,5',
    'GOOD,a.stl,1',
    '../up,a.stl,1',
    'lost,b.stl,1',
    'word,a.stl,big',
    'cut,a.s',
  ];
  const { status, stdout, stderr } = hexcut('inspect', beside('jobs.csv', rows.join('\n')));
  expect([status, stdout]).toEqual([2, expect.stringContaining('1 of 7 can be used: "good"')]);
  expect(stderr.trim().split('\n')).toEqual(
    [
      /line 3: expected 3 values, found 4/,
      /line 4: .*taken by line 2/,
      /line 5: .*cannot be a folder's/,
      /line 6: there is no file .*b\.stl/,
      /line 7: scale: expected a number/,
      /line 8: .*cut off/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test.each([
  ['name,geometry,surfaceSise\na,a.stl,1\n', /line 1: unknown column "surfaceSise"\. Did you mean "surfaceSize"/],
  ['name,geometry\na,"a.stl\nb,a.stl\n', /line 2: a double quote is not closed/],
  ['name,geometry\n', /holds no jobs/],
])('a manifest that cannot be read at all is refused (%#)', (text, message) =>
  expect(inspectManifest(beside('a.csv', text))).rejects.toThrow(message),
);
