// These tests reach hexcut as a user does, through package.json alone, so they hold wherever the source files are.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const FIXTURES = fileURLToPath(new URL('../fixtures/release-71cc7d1', import.meta.url));

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** What record.js found in the release. */
export const pinned = (name) => readJson(FIXTURES, `${name}.json`);

/** The built package in a folder. An entry is a name that a program imports, such as `hexcut/arrow`. */
export function packageAt(root) {
  const { bin, exports } = readJson(root, 'package.json');
  const locate = createRequire(resolve(root, 'package.json')).resolve;
  const typed = Object.entries(exports).filter(([, { types }]) => types);
  return {
    declarations: Object.fromEntries(typed.map(([key, { types }]) => [`hexcut${key.slice(1)}`, resolve(root, types)])),
    locate,
    load: (entry) => import(pathToFileURL(locate(entry)).href),
    run: (...flags) =>
      spawnSync(process.execPath, [resolve(root, bin.hexcut), ...flags.map(String)], { encoding: 'utf8' }),
  };
}

export const hexcut = packageAt(fileURLToPath(new URL('../..', import.meta.url)));

/** Lists what `wanted` has and `found` lacks, so that additions pass. Each maps a name to a list of words. */
export const lacking = (wanted, found) =>
  Object.entries(wanted).flatMap(([name, words]) =>
    found[name] ? words.filter((word) => !found[name].includes(word)).map((word) => `${name}: ${word}`) : [name],
  );
