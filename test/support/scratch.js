import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A path in a new folder that is removed after the test. With `contents`, the file is written. */
export function scratch(name = 'case', contents) {
  const folder = mkdtempSync(join(tmpdir(), 'hexcut-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  if (contents !== undefined) writeFileSync(join(folder, name), contents);
  return join(folder, name);
}
