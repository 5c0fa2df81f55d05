import { dirname, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { decodeText, readInput } from '../io/input-file.js';

export interface CaseFile {
  readonly options: Record<string, unknown>;
  /** The line on which a key stands. */
  lineOf(path: readonly PropertyKey[]): number | undefined;
}

export const isCaseFile = (file: string): boolean => /\.(ya?ml|json)$/i.test(file);

/** Reads YAML or JSON. Paths in it are relative to the file. */
export async function readCaseFile(file: string): Promise<CaseFile> {
  const { isMap, isNode, LineCounter, parseDocument } = await import('yaml');
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeText(readInput(file)).replace(/\r\n?/g, '\n'), {
    lineCounter,
    prettyErrors: false,
  });
  const [error] = document.errors;
  if (error)
    throw new InputError('case-syntax', error.message, {
      file,
      line: lineCounter.linePos(error.pos[0]).line,
      remedy: 'Correct the YAML or JSON there.',
    });
  if (!isMap(document.contents))
    throw new InputError('case-syntax', 'expected keys and values', {
      file,
      remedy: 'Start with a line such as "geometry: part.stl".',
    });

  let options: Record<string, unknown>;
  try {
    options = document.toJS() as Record<string, unknown>;
  } catch (cause) {
    throw new InputError('case-syntax', messageOf(cause), {
      file,
      remedy: 'Write the values out in place of the aliases.',
    });
  }
  const located = (path: unknown): unknown =>
    typeof path === 'string' ? resolve(dirname(file), path) : Array.isArray(path) ? path.map(located) : path;
  for (const key of ['geometry', 'output']) if (key in options) options[key] = located(options[key]);

  // Opening someone's case file must not run their code.
  for (const key of ['geometry', 'refineSource']) {
    if (![options[key]].flat().some((entry) => (entry as { type?: unknown } | null | undefined)?.type === 'module'))
      continue;
    throw new InputError('entity', `${key}: a case file may not name a module`, {
      file,
      remedy: "Pass your own entity to the library's mesh().",
    });
  }

  const lineOf = (path: readonly PropertyKey[]): number | undefined => {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return lineCounter.linePos(node.range[0]).line;
    return path.length > 1 ? lineOf(path.slice(0, -1)) : undefined;
  };
  return { options, lineOf };
}

/** Applies one `--set key.path=value`. The value is JSON, or else text. */
export function applySetting(options: Record<string, unknown>, setting: string): string {
  const [, path, text] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
  const keys = path?.trim().split('.') ?? [];
  if (keys.length === 0 || keys.some((key) => key in Object.prototype)) {
    throw new InputError('option', `--set ${setting}: expected key.path=value`, {
      remedy: 'For example: --set surfaceSize=0.01',
    });
  }
  let holder = options;
  keys.slice(0, -1).forEach((key, index) => {
    if (typeof holder[key] !== 'object' || holder[key] === null) holder[key] = /^\d+$/.test(keys[index + 1]) ? [] : {};
    holder = holder[key] as Record<string, unknown>;
  });
  try {
    holder[keys.at(-1)!] = JSON.parse(text);
  } catch {
    holder[keys.at(-1)!] = text;
  }
  return keys[0];
}
