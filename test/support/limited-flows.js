// An adapting flow, and a limit on memory for its later cycles to pass.
import { onTestFinished } from 'vitest';
import { host, setHost } from '../../dist/src/runtime/host.js';
import { wedge } from './flows.js';

export function limitMemory(memoryBudget) {
  const unlimited = host();
  setHost({ ...unlimited, memoryBudget });
  onTestFinished(() => setHost(unlimited));
}

/** What an inviscid solve is reckoned to take. */
export const memoryFor = (cells) => 200e6 + 1800 * cells;
const WEDGE = { ...wedge(2, 10, 1 / 8), threads: 1, page: false };
export const adapting = (cycles) => ({ ...WEDGE, adapt: { cycles, variables: 'pressure' } });
