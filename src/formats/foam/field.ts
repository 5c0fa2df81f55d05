// This file writes a field at time 0, on a whole mesh or on one subdomain of it.
import type { OutputFile } from '../../base/staging.js';
import type { Patch } from '../mesh/poly-mesh.js';
import { binaryList, dictionaryText, header, listText, textList, type FoamValue } from './writer.js';

/** An array has a value for each face of the patch. */
export type FoamCondition = Readonly<Record<string, FoamValue | Float64Array>>;

export interface FoamField {
  readonly name: string;
  /** This is OpenFOAM's class, such as `volScalarField`. */
  readonly kind: string;
  /** These are the powers of mass, length and time. */
  readonly dimensions: string;
  /** An array has a value for each cell. */
  readonly value: string | Float64Array;
  /** There is one for each patch. */
  readonly conditions: readonly FoamCondition[];
  readonly isBinary?: boolean;
}

/** It keeps its field, so that it can be decomposed. */
export interface FieldFile extends OutputFile {
  readonly field: FoamField;
}

export const isFieldFile = (file: OutputFile): file is FieldFile => 'field' in file;

export const widthOf = ({ kind }: FoamField): number => (kind.endsWith('VectorField') ? 3 : 1);

export function* fieldParts(field: FoamField, patches: readonly Patch[]): Generator<string | ArrayBufferView> {
  const { name, kind, dimensions, value, conditions, isBinary } = field;
  const width = widthOf(field);
  function* entry(key: string, values: FoamCondition[string], indent = ''): Generator<string | ArrayBufferView> {
    if (!(values instanceof Float64Array)) return yield dictionaryText({ [key]: values }, indent);
    const item = (at: number): string =>
      width === 1 ? `${values[at]}` : listText([...values.subarray(width * at, width * at + width)]);
    yield `${indent}${key} nonuniform List<${width === 1 ? 'scalar' : 'vector'}> `;
    yield* isBinary ? binaryList(values, width) : textList(values.length / width, item);
    yield ';\n';
  }
  yield `${header(kind, name, isBinary ? 'binary' : 'ascii')}dimensions [${dimensions} 0 0 0 0];\n`;
  yield* entry('internalField', value);
  yield 'boundaryField\n{\n';
  for (const [index, patch] of patches.entries()) {
    yield `    ${patch.name}\n    {\n`;
    for (const [key, values] of Object.entries(conditions[index])) yield* entry(key, values, '        ');
    yield '    }\n';
  }
  yield '}\n';
}
