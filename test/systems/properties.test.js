import fc from 'fast-check';
import { test } from 'vitest';
import { expectSoundMesh, randomCase } from '../support/random-cases.js';

test('random solids, transforms and refinements give sound meshes', () =>
  fc.assert(fc.asyncProperty(randomCase, expectSoundMesh), { seed: 1, numRuns: 150, endOnFailure: true }));
