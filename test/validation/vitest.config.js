import quick from '../../vitest.config.js';

export default {
  test: { ...quick.test, include: ['test/validation/*.long.js'], testTimeout: 7_200_000, reporters: ['verbose'] },
};
