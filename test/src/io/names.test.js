import { expect, test } from 'vitest';
import { legalPatchNames } from '../../../dist/src/io/patch-names.js';

test('patch names become plain, distinct words', () => {
  const names = ['my wall', 'my_wall', '1inlet', 'xMin', '#include "/a"', '$HOME', 'a;b{', '船体', 'Düse'];
  expect(legalPatchNames(names)).toEqual([
    'my_wall_2',
    'my_wall',
    'wall_1inlet',
    'xMin_2',
    '_include_a_',
    '_HOME',
    'a_b_',
    'wall',
    'Duse',
  ]);
});
