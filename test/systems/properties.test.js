import fc from 'fast-check';
import { test } from 'vitest';
import { dirtyCase, expectValidMesh } from '../support/dirty-cases.js';
import { expectSoundMesh, randomCase } from '../support/random-cases.js';

test('random solids, transforms and refinements give sound meshes', () =>
  fc.assert(fc.asyncProperty(randomCase, expectSoundMesh), { seed: 1, numRuns: 150, endOnFailure: true }));

test('cracked, doubled, flipped, punctured and overlapping solids give valid meshes', () =>
  fc.assert(fc.asyncProperty(dirtyCase, expectValidMesh), { seed: 1, numRuns: 100, endOnFailure: true }));
