import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inspect } from '../../../dist/src/index.js';
import { DATA, need } from '../../support/outside.js';

const data = (path) => join(DATA, 'geometry', path);
const [columns = [], ...lines] = (existsSync(data('index.tsv')) ? readFileSync(data('index.tsv'), 'utf8') : '')
  .trim()
  .split('\n')
  .map((line) => line.split('\t'));
const rows = lines.map((cells) => Object.fromEntries(columns.map((column, index) => [column, cells[index]])));

/** To the digits that the index gives. */
const expectListed = (found, listed, digits) =>
  expect(Math.abs(found - listed)).toBeLessThanOrEqual(
    0.501 * 10 ** (Math.floor(Math.log10(Math.abs(listed))) + 1 - digits),
  );

test('the index of public files is there', (context) => {
  need(context, 'the data folder');
  expect(rows.filter(({ triangles }) => triangles > 0).length).toBeGreaterThan(70);
});

test.for(rows.filter(({ triangles }) => triangles > 0))('$file reads as the index lists it', async (row) => {
  const { triangles, bounds, volume, openEdges, nonManifoldEdges } = await inspect({ geometry: data(row.file) });
  expect(triangles).toBe(Number(row.triangles));
  row.bounds
    .match(/-?\d[^,\]]*/g)
    .forEach((listed, at) => expectListed(bounds[(at >> 1) + 3 * (at % 2)], Number(listed), 5));
  if (row.volume !== '-') expectListed(Math.abs(volume), Math.abs(row.volume), 6);
  // The index splits polygons as fans, which overlap in a concave one. That ring has 64 edges on its two rims.
  const edges = row.file.includes('concave_polygon') ? [64, 0] : [row.open_edges, row.non_manifold_edges].map(Number);
  expect([openEdges, nonManifoldEdges]).toEqual(edges);
});

test.for(rows.filter(({ triangles }) => triangles === '0'))('$file is refused as empty', ({ file }) =>
  expect(inspect({ geometry: data(file) })).rejects.toMatchObject({ name: 'InputError', code: 'empty' }),
);

test.for(rows.filter(({ file }) => file.includes('VOLUME')))(
  '$file asks for its faces, and has a closed outside',
  async ({ file }) => {
    await expect(inspect({ geometry: data(file) })).rejects.toThrow(/volume grid.*--block-faces/);
    const { openEdgesWelded, volume } = await inspect({ geometry: data(file), blockFaces: 'all' });
    expect([openEdgesWelded, volume !== 0]).toEqual([0, true]);
  },
);

test.for(rows.filter(({ file }) => file.startsWith('airfoils/')))('$file is one element', async ({ file }) => {
  const { elements } = await inspect({ geometry: data(file) });
  expect(elements).toHaveLength(1);
  expect(elements[0].area / elements[0].chord ** 2).toBeGreaterThan(0.05);
  expect(elements[0].area / elements[0].chord ** 2).toBeLessThan(0.2);
});
