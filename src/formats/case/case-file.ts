// This file reads YAML and JSON case files, applies `--set` to them, and resolves their paths.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as Yaml from 'yaml';
import * as z from 'zod';
import { InputError, messageOf } from '../../base/errors.js';
import { inPackage } from '../../base/install.js';
import { LIMITS, requireShallow, tooDeep } from '../../base/limits.js';
import { Decoder, isKnownEncoding, readText } from '../../base/text.js';
import { mayBeThousands } from '../../base/typed-text.js';
import { quoted, whole } from '../../base/words.js';
import { isSectionName } from '../../case/geometry.js';
import { parseWith } from '../../case/parse.js';
import { withLimits } from '../../case/quality.js';
import { meshCase } from '../../case/schema.js';

export interface CaseFile {
  readonly options: Record<string, unknown>;
  readonly warnings: readonly string[];
  /** This is the line on which a key stands. */
  lineOf(path: readonly PropertyKey[]): number | undefined;
}

export const isCaseFile = (file: string): boolean => /\.(ya?ml|json)(\.txt|\.gz)?$/i.test(file);

/** Reads YAML or JSON. Paths in it are relative to the file. */
export async function readCaseFile(file: string, encoding?: string): Promise<CaseFile> {
  const yaml = await import('yaml');
  const { isMap, isNode, isScalar, LineCounter, parseDocument } = yaml;
  const lineCounter = new LineCounter();
  const decoder = new Decoder(encoding);
  const document = parseDocument(readText(file, decoder), {
    lineCounter,
    prettyErrors: false,
    // Its own search for repeated keys takes a time that goes with the square of their number.
    uniqueKeys: false,
  });
  const [error] = document.errors;
  if (error?.code === 'RESOURCE_EXHAUSTION') throw tooDeep({ file });
  if (error)
    throw new InputError('case-syntax', error.code === 'MULTIPLE_DOCS' ? 'a second case starts here' : error.message, {
      file,
      line: lineCounter.linePos(error.pos[0]).line,
      remedy: 'Correct the YAML or JSON there.',
    });
  if (!isMap(document.contents))
    throw new InputError('case-syntax', 'expected keys and values', {
      file,
      remedy: 'Start with a line such as "geometry: part.stl".',
    });

  requireSoundKeys(yaml, document.contents, (node) => ({ file, line: lineCounter.linePos(node.range?.[0] ?? 0).line }));

  // The schema must see how these were typed.
  for (const { value } of document.contents.items)
    if (isScalar(value) && mayBeThousands(value.source ?? '')) value.value = value.source;

  let options: Record<string, unknown>;
  let spelt: string;
  try {
    options = document.toJS() as Record<string, unknown>;
    spelt = JSON.stringify(options);
  } catch (cause) {
    throw new InputError('case-syntax', messageOf(cause), {
      file,
      remedy: 'Write the values out in place of the aliases.',
    });
  }
  if (encoding === undefined && typeof options.encoding === 'string' && isKnownEncoding(options.encoding))
    return readCaseFile(file, options.encoding);

  const lineOf = (path: readonly PropertyKey[]): number | undefined => {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return lineCounter.linePos(node.range[0]).line;
    return path.length > 1 ? lineOf(path.slice(0, -1)) : undefined;
  };
  // How a comment was decoded does not matter.
  const warnings = /\P{ASCII}/u.test(spelt) ? decoder.warningsFor(file) : [];
  return { options: storedOptions(options, file), warnings, lineOf };
}

/** Refuses a key that comes twice, and what is over the limits for nesting and for keys. */
function requireSoundKeys(
  { isCollection, isMap, isPair, isScalar }: typeof Yaml,
  root: Yaml.Node,
  placeOf: (node: Yaml.Node) => { file: string; line: number },
): void {
  function visit(node: unknown, depth: number): void {
    if (!isCollection(node)) return;
    if (depth > LIMITS.nesting) throw tooDeep(placeOf(node));
    if (isMap(node) && node.items.length > LIMITS.keys)
      throw new InputError(
        'too-large',
        `a mapping has ${whole(node.items.length)} keys, over the limit of ${whole(LIMITS.keys)}`,
        { ...placeOf(node), remedy: 'Check that this is a case file.' },
      );
    const keys = new Set<unknown>();
    for (const item of node.items) {
      for (const part of isPair(item) ? [item.key, item.value] : [item]) visit(part, depth + 1);
      if (isMap(node) && isPair(item) && isScalar(item.key) && keys.size === keys.add(item.key.value).size)
        throw new InputError('case-syntax', `the key ${quoted(String(item.key.value))} comes twice`, {
          ...placeOf(item.key),
          remedy: 'Keys must be unique: remove one.',
        });
    }
  }
  visit(root, 0);
}

/** Applies one `--set key.path=value`. The value is JSON, or else text. */
export function applySetting(options: Record<string, unknown>, setting: string): string {
  const [, path, text] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
  const keys = path?.trim().split('.') ?? [];
  if (!setKey(options, keys, jsonOrText(text)))
    throw new InputError('option', `--set ${setting}: expected key.path=value`, {
      remedy: 'For example: --set surfaceSize=0.01',
    });
  return keys[0];
}

export function jsonOrText(text: string, place?: { file: string; line: number }): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return text;
  }
  requireShallow(value, place);
  return value;
}

/** No list of settings is as long as this. */
const LONGEST_LIST = 1e4;

/** Makes the objects and lists on the way. It returns false if the keys are no path. */
export function setKey(options: Record<string, unknown>, keys: readonly string[], value: unknown): boolean {
  if (
    keys.length === 0 ||
    keys.length > LIMITS.nesting ||
    keys.some((key) => key in Object.prototype || Number(key) > LONGEST_LIST)
  )
    return false;
  // A limit joins the others, which may have been given as text.
  if (keys[0] === 'quality' && !/^\d+$/.test(keys[1] ?? '') && keys.length <= 2)
    return Reflect.set(options, 'quality', withLimits(options.quality, keys.length > 1 ? { [keys[1]]: value } : value));
  let holder = options;
  keys.slice(0, -1).forEach((key, index) => {
    if (typeof holder[key] !== 'object' || holder[key] === null) holder[key] = /^\d+$/.test(keys[index + 1]) ? [] : {};
    holder = holder[key] as Record<string, unknown>;
  });
  return !(Array.isArray(holder) && keys.at(-1) === 'length') && Reflect.set(holder, keys.at(-1)!, value);
}

/** At the start of a path this stands for the folder of shared data: the variable's value, or else `shared` beside hexcut's own folder. */
const DATA_FOLDER = /^\$(HEXCUT_DATA|\{HEXCUT_DATA\})[/\\]/;

function locateData(path: string): string {
  const given = process.env.HEXCUT_DATA;
  const folder = given || fileURLToPath(inPackage('../shared'));
  const found = locate(path.replace(DATA_FOLDER, ''), resolve(folder));
  return given || existsSync(found) ? found : path;
}

/** A path that was written on Windows is found too. */
function locate(path: string, folder: string): string {
  if (DATA_FOLDER.test(path)) return locateData(path);
  const found = [path, path.replaceAll('\\', '/')].map((form) => resolve(folder, form)).find(existsSync);
  return found ?? (isSectionName(path) ? path : resolve(folder, path));
}

/** Returns options that a case file or a manifest holds, with their paths taken from its folder. */
export function storedOptions(options: Record<string, unknown>, file: string, line?: number): Record<string, unknown> {
  requireShallow(options, { file, line });
  // Opening someone's file must not run their code.
  for (const key of ['geometry', 'refineSource', 'systems']) {
    if (![options[key]].flat().some((entry) => Object(entry).type === 'module' || 'module' in Object(entry))) continue;
    throw new InputError('entity', `${key}: a case file may not name a module`, {
      file,
      line,
      remedy: "Pass your own code to the library's mesh().",
    });
  }
  const { geometry, mesh, background, refineRegion, output } = options;
  const located = (path: unknown): unknown => (typeof path === 'string' ? locate(path, dirname(file)) : path);
  const allLocated = (paths: unknown): unknown => (Array.isArray(paths) ? paths.map(located) : located(paths));
  const locatedRegion = (region: unknown): unknown =>
    typeof region === 'string'
      ? region.replace(/^.+(?=:[^:]+:[^:]+$)/, (path) => locate(path, dirname(file)))
      : typeof region === 'object' && region !== null && 'geometry' in region
        ? { ...region, geometry: allLocated(region.geometry) }
        : region;
  return {
    ...options,
    ...(background !== undefined && { background: located(background) }),
    ...(refineRegion !== undefined && { refineRegion: [refineRegion].flat().map(locatedRegion) }),
    ...(geometry !== undefined && { geometry: allLocated(geometry) }),
    ...(mesh !== undefined && { mesh: located(mesh) }),
    ...(typeof output === 'string' && output !== '' && { output: resolve(dirname(file), output) }),
  };
}

const loadOptions = z.strictObject({ encoding: meshCase.shape.encoding });

/** Returns a case file's keys, with its paths made whole. It may be only part of a case, so they are judged when they are used. */
export async function loadCase(file: string, options: unknown = {}): Promise<Record<string, unknown>> {
  return (await readCaseFile(file, parseWith(loadOptions, undefined, options).encoding)).options;
}
