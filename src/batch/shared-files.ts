// This file finds the surfaces that several jobs of a batch name.
import type { PlannedJob } from './plan.js';

export const filesOf = ({ options }: PlannedJob): string[] =>
  [options?.geometry].flat().filter((source) => typeof source === 'string');

export function sharedFilesOf(jobs: readonly PlannedJob[]): Set<string> {
  const seen = new Set<string>();
  const shared = new Set<string>();
  for (const job of jobs) for (const file of filesOf(job)) (seen.has(file) ? shared : seen).add(file);
  return shared;
}
