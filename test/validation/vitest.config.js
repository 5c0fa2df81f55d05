import quick from '../../vitest.config.js';

export default {
  test: {
    ...quick.test,
    // The checked kernels leave the finite volumes to JavaScript, so long flows are far quicker with `compiled`.
    env: { HEXCUT_KERNELS: process.env.HEXCUT_KERNELS ?? quick.test.env.HEXCUT_KERNELS },
    include: ['test/validation/*.long.js'],
    testTimeout: 7_200_000,
    reporters: ['verbose'],
  },
};
