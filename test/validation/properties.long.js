import fc from 'fast-check';
import { test } from 'vitest';
import { dirtyCase, expectValidMesh } from '../support/dirty-cases.js';
import { expectSoundMesh, randomCase } from '../support/random-cases.js';

test.each([101, 102, 103, 104, 105, 106, 107, 108, 109, 110])('500 random cases from seed %i', (seed) =>
  fc.assert(fc.asyncProperty(randomCase, expectSoundMesh), { seed, numRuns: 500, endOnFailure: true }),
);

test.each([201, 202, 203, 204, 205, 206, 207, 208, 209, 210])('500 dirty cases from seed %i', (seed) =>
  fc.assert(fc.asyncProperty(dirtyCase, expectValidMesh), { seed, numRuns: 500, endOnFailure: true }),
);
