// The tests of the inner loop. They take under a minute, and leave out whatever needs an outside program.
import full from '../vitest.config.js';

const QUICK = [
  'structure',
  'bundle',
  'kernels/*',
  'regressions/*',
  'release/{case-keys,errors,exports,reports,stored-data}',
  'systems/link-cells',
  'systems/fv/{relax,wall}',
  'systems/mesh/{order,refine,nothing-lost}',
  'src/runtime/{arena,runtime}',
  'src/case/case-files',
  'src/formats/{airfoils,foam-boundary,grids,output-formats}',
];

export default {
  // The build would set off the watcher again.
  server: { watch: { ignored: ['**/dist/**'] } },
  test: {
    ...full.test,
    include: QUICK.map((name) => `test/${name}.test.js`),
    env: { ...full.test.env, HEXCUT_QUICK_TESTS: '1' },
    globalSetup: 'test/support/build-first.js',
    // No test imports a source file, so the watcher is told of them.
    forceRerunTriggers: ['**/{src,systems,components,kernels,prelude}/**/*.{ts,css}', '**/test/support/*.js'],
  },
};
