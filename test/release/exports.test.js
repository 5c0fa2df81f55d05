import { beforeAll, describe, expect, test } from 'vitest';
import { declaredTypes } from './declared-types.js';
import { hexcut, lacking, pinned, readJson } from './package.js';

test.each(Object.entries(pinned('values')))('%s exports its values', async (entry, names) => {
  const module = await hexcut.load(entry);
  expect(names.filter((name) => module[name] === undefined)).toEqual([]);
});

test('hexcut/package.json is exported', () =>
  expect(readJson(hexcut.locate('hexcut/package.json')).name).toBe('hexcut'));

// These hold every option, report key and error code, including those that no small job meets.
describe('the declarations', () => {
  const types = pinned('types');
  let found;
  beforeAll(() => {
    const paths = Object.fromEntries(Object.entries(types).map(([entry, own]) => [entry, Object.keys(own)]));
    const follows = (entry, path) => paths[entry]?.some((other) => other !== path && other.startsWith(path));
    found = declaredTypes(hexcut.declarations, follows);
  }, 120_000);

  test.each(Object.keys(types))('of %s keep their types and keys', (entry) =>
    expect(lacking(types[entry], found[entry])).toEqual([]),
  );
});
