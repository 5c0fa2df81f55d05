import * as z from 'zod';
import { parseWith } from '../../case/parse.js';
import { meshCase } from '../../case/schema.js';
import { readCaseFile } from './case-file.js';

const loadOptions = z.strictObject({ encoding: meshCase.shape.encoding });

/** Returns a case file's keys, with its paths made whole. It may be only part of a case, so they are judged when they are used. */
export async function loadCase(file: string, options: unknown = {}): Promise<Record<string, unknown>> {
  return (await readCaseFile(file, parseWith(loadOptions, undefined, options).encoding)).options;
}
