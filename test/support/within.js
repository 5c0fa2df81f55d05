import { expect } from 'vitest';

/** Prints the range of the ratios, for docs/validation.md. */
export function expectWithin(ratios, share, name) {
  const least = Math.min(...ratios);
  const most = Math.max(...ratios);
  console.log(`${name}: ${least.toFixed(4)} to ${most.toFixed(4)} at ${ratios.length} places`);
  expect(ratios.length).toBeGreaterThan(0);
  expect(Math.max(1 - least, most - 1)).toBeLessThan(share);
}
