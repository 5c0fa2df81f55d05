import { test } from 'vitest';
import { expectMeshOk, randomRotation, REAL_SURFACES } from '../support/real-surfaces.js';

const runs = REAL_SURFACES.flatMap((surface, index) =>
  [0, 1, 2, 3, 4, 5].map((turn) => ({ ...surface, rotate: turn === 0 ? [] : randomRotation(10 * index + turn) })),
);

test.for(runs)('$name, turned by $rotate', async (run, context) => {
  const { report, verdict, volumeError, areaError } = await expectMeshOk(context, run, run.rotate);
  const { cells, maxNonOrthogonality, maxSkewness } = verdict;
  console.log(
    JSON.stringify({
      name: run.name,
      cells,
      maxNonOrthogonality,
      maxSkewness,
      volumeError,
      areaError,
      ...report.remaining,
      concessions: report.fidelity.concessions,
    }),
  );
});
