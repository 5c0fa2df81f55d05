import { expect, test } from 'vitest';
import { hexcut, pinned } from './package.js';
import { BARGE, BOX, FLOW } from './reports.js';

const library = await hexcut.load('hexcut');
const types = pinned('types').hexcut;

/** A type's keys, and those of its groups, such as `flow.mach`. */
const keysIn = (type) =>
  Object.keys(types)
    .map((path) => path.split('.'))
    .filter(([first, ...rest]) => first === type && /^((flow|reference|solver|adapt)\.)?\w+$/.test(rest.join('.')))
    .map((path) => path.slice(1));

/** No key takes this value, so a known key is refused for its value and any other for its name. */
const WRONG = [[{}]];

test.each([
  ['mesh', 'MeshOptions', BOX],
  ['ship', 'ShipOptions', BARGE],
  ['solve', 'SolveOptions', FLOW],
])('%s knows each of its keys', async (job, type, base) => {
  async function codeFor([key, inner]) {
    const value = inner === undefined ? WRONG : { ...base[key], [inner]: WRONG };
    const { code } = await library[job]({ ...base, [key]: value }).catch((error) => error);
    return code;
  }
  const keys = keysIn(type);
  expect(keys.length).toBeGreaterThan(40);
  for (const key of keys) expect(await codeFor(key), key.join('.')).toBe('option');
  expect(await codeFor(['colour'])).toBe('unknown-key');
});
