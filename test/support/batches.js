import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { hashesIn } from './folders.js';
import { scratch } from './scratch.js';
import { asciiStl } from './shapes.js';
import { TINY } from './small-jobs.js';

const SOUND = { ...TINY, geometry: 'cube.stl' };

/** What is wrong with each, and what its message says. */
export const BAD_JOBS = [
  [{ geometry: 'absent.stl' }, /absent\.stl: no such file/],
  [{ geometry: 'cut-off.stl' }, /cut-off\.stl line \d+: .*cut off/],
  [{ surfaceSise: 0.1 }, /jobs\.jsonl line \d+: unknown key.*"surfaceSize"/],
  [{ surfaceSize: 1e-4 }, /the mesh would have .* cells/],
  [{ name: '../outside' }, /cannot be a folder's/],
];

/** Writes a manifest of `sound` jobs, with the `bad` ones spread among them. */
export function writeManifest(sound, bad = []) {
  const manifest = scratch('jobs.jsonl');
  const beside = (name) => join(dirname(manifest), name);
  writeFileSync(beside('cube.stl'), asciiStl(TINY.geometry));
  writeFileSync(beside('cut-off.stl'), asciiStl(TINY.geometry).slice(0, 700));
  const rows = Array.from({ length: sound }, (_, job) => ({
    name: `job${job}`,
    ...SOUND,
    rotate: `z:${job}`,
    layers: job % 2,
    method: job % 3 === 2 ? 'project' : 'auto',
  }));
  bad.forEach(([fault], index) =>
    rows.splice(Math.floor((index * rows.length) / bad.length), 0, { name: `bad${index}`, ...SOUND, ...fault }),
  );
  const save = () => writeFileSync(manifest, rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
  save();
  return { manifest, rows, save, beside };
}

export const summaryOf = (output) => parse(readFileSync(join(output, 'summary.csv')), { columns: true });

/** All that two runs of one batch have in common. */
export function resultsIn(output) {
  const summary = summaryOf(output).map(({ seconds: _seconds, ...row }) => row);
  return {
    summary,
    files: summary.filter(({ status }) => status === 'done').map(({ name }) => hashesIn(join(output, name))),
  };
}

export function expectBadJobsNamed({ status, stderr }, output, sound) {
  expect(status, stderr).toBe(3);
  const summary = summaryOf(output);
  expect(summary.filter((row) => row.status === 'done')).toHaveLength(sound);
  const errors = summary.filter((row) => row.status === 'failed').map(({ error }) => error);
  expect(errors).toEqual(BAD_JOBS.map(([, message]) => expect.stringMatching(message)));
  for (const error of errors) expect(stderr).toContain(error);
  expect(stderr).not.toMatch(/\n\s+at /);
}
