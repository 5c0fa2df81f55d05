import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // Most tests keep only one core busy.
    maxWorkers: '100%',
    // Compiling the meshers takes seconds, so files share the compiled code.
    isolate: false,
    // An index out of range is then an error. test/src/runtime/compiled.test.js shows that the other kernels give the same bytes.
    env: { HEXCUT_KERNELS: 'checked' },
    testTimeout: 300_000,
    // Built code and the geometric helpers run as Node loads them: transformed, their loops are several times slower.
    server: {
      deps: { external: [/\/dist\//, /\/test\/support\/(shapes|invariants|oracle|systems|own-systems)\.js$/] },
    },
  },
});
