import fc from 'fast-check';
import { test } from 'vitest';
import { expectSoundMesh, randomCase } from '../support/random-cases.js';

test.each([101, 102, 103, 104, 105, 106, 107, 108, 109, 110])('500 random cases from seed %i', (seed) =>
  fc.assert(fc.asyncProperty(randomCase, expectSoundMesh), { seed, numRuns: 500, endOnFailure: true }),
);
