import { test } from 'vitest';
import { expectMeshOk, REAL_SURFACES } from '../support/real-surfaces.js';

test.for(REAL_SURFACES)('$name passes checkMesh with no sizes given', (surface, context) =>
  expectMeshOk(context, surface, []),
);
