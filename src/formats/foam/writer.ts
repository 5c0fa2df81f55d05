import type { OutputFile } from '../../base/staging.js';
import type { Patch, PolyMesh } from '../mesh/poly-mesh.js';
import { faceList, inBrackets, labelList } from './text-lists.js';

/** OpenFOAM's own files start with a banner instead. */
export const FOAM_START = 'FoamFile\n{\n';

export function header(kind: string, object: string, format = 'ascii', note = ''): string {
  const entries = [
    'version 2.0',
    `format ${format}`,
    'arch "LSB;label=32;scalar=64"',
    `class ${kind}`,
    ...(note ? [`note "${note}"`] : []),
    `object ${object}`,
  ];
  return `${FOAM_START}${entries.map((entry) => `    ${entry};\n`).join('')}}\n\n`;
}

export const textList = (count: number, item: (index: number) => string): Generator<string> =>
  inBrackets(count, (first, end) => {
    let text = '';
    for (let index = first; index < end; index++) text += `${item(index)}\n`;
    return text;
  });

export function binaryList(values: Float64Array | Int32Array, width = 1): (string | Float64Array | Int32Array)[] {
  // OpenFOAM reads an empty binary list as its count alone.
  return values.length === 0 ? ['0\n'] : [`${values.length / width}\n(`, values, ')\n'];
}

function transformEntries(transform: Patch['transform']): string[] {
  if (transform?.type === 'translational')
    return ['transform translational', `separationVector (${transform.separation.join(' ')})`];
  if (transform?.type !== 'rotational') return ['transform noOrdering'];
  return [
    'transform rotational',
    `rotationAxis (${transform.axis.join(' ')})`,
    `rotationCentre (${transform.centre.join(' ')})`,
    ...(transform.angle === undefined ? [] : [`rotationAngle ${transform.angle}`]),
  ];
}

/** Returns the body of `boundary`. */
export const patchList = (patches: readonly Patch[]): Iterable<string> =>
  textList(patches.length, (index) => {
    const { name, type, groups, partner, transform, ranks, faces, startFace } = patches[index];
    const others = patches[index].entries ?? [];
    const entries = [
      `type ${type}`,
      ...(groups?.length ? [`inGroups ${groups.length}(${groups.join(' ')})`] : []),
      ...(partner ? [`neighbourPatch ${partner}`] : []),
      ...(partner ? transformEntries(transform) : []),
      ...(ranks ? [`myProcNo ${ranks[0]}`, `neighbProcNo ${ranks[1]}`] : []),
      `nFaces ${faces}`,
      `startFace ${startFace}`,
    ];
    return `    ${name}\n    {\n${[...others, ...entries.map((entry) => `${entry};`)].map((entry) => `        ${entry}\n`).join('')}    }`;
  });

const meshFile = (object: string, kind: string, isText: boolean, body: OutputFile['parts'], note = ''): OutputFile => ({
  path: `constant/polyMesh/${object}`,
  parts: (function* () {
    yield header(kind, object, isText ? 'ascii' : 'binary', note);
    yield* body;
  })(),
});

export function labelFile(object: string, values: Int32Array, ascii: boolean, note = ''): OutputFile {
  const body = ascii ? labelList(values) : binaryList(values);
  return meshFile(object, 'labelList', ascii, body, note);
}

export const foamFiles = (mesh: PolyMesh, ascii: boolean): OutputFile[] => [
  ...polyMeshFiles(mesh, ascii),
  { path: 'case.foam', parts: [], isPlaceholder: true },
];

export function polyMeshFiles(mesh: PolyMesh, ascii: boolean): OutputFile[] {
  const { points, faceOffsets, facePoints, owner, neighbour, patches } = mesh;
  const note = `nPoints:${points.length / 3} nCells:${mesh.cells} nFaces:${owner.length} nInternalFaces:${neighbour.length}`;
  const pointText = (point: number): string =>
    `(${points[3 * point]} ${points[3 * point + 1]} ${points[3 * point + 2]})`;
  const list = (key: string, kind: string, values: ArrayLike<number>): (string | Uint8Array)[] => [
    `        ${key} List<${kind}> `,
    ...labelList(Int32Array.from(values)),
    ';\n',
  ];
  const zones = <Zone extends { name: string }>(
    type: string,
    all: readonly Zone[] = [],
    listsOf: (zone: Zone) => (string | Uint8Array)[],
  ): OutputFile[] =>
    all.length === 0
      ? []
      : [
          meshFile(`${type}s`, 'regIOobject', true, [
            `${all.length}\n(\n`,
            ...all.flatMap((zone) => [`    ${zone.name}\n    {\n        type ${type};\n`, ...listsOf(zone), '    }\n']),
            ')\n',
          ]),
        ];
  return [
    meshFile('points', 'vectorField', ascii, ascii ? textList(points.length / 3, pointText) : binaryList(points, 3)),
    ascii
      ? meshFile('faces', 'faceList', true, faceList(faceOffsets, facePoints))
      : meshFile('faces', 'faceCompactList', false, [...binaryList(faceOffsets), ...binaryList(facePoints)]),
    labelFile('owner', owner, ascii, note),
    labelFile('neighbour', neighbour, ascii, note),
    meshFile('boundary', 'polyBoundaryMesh', true, patchList(patches)),
    ...zones('cellZone', mesh.cellZones, ({ cells }) => list('cellLabels', 'label', cells)),
    ...zones('faceZone', mesh.faceZones, ({ faces, isFlipped }) => [
      ...list('faceLabels', 'label', faces),
      ...list('flipMap', 'bool', isFlipped),
    ]),
  ];
}

/** With these, checkMesh opens the case as it is. */
export function placeholderFiles(): (OutputFile & { readonly parts: readonly string[] })[] {
  return Object.entries(SYSTEM_FILES).map(([object, body]) => ({
    path: `system/${object}`,
    parts: [header('dictionary', object), body],
    isPlaceholder: true,
  }));
}

/** These are the least that OpenFOAM's utilities need. */
const SYSTEM_FILES = {
  controlDict: [
    'startFrom startTime',
    'startTime 0',
    'stopAt endTime',
    'endTime 1',
    'deltaT 1',
    'writeControl timeStep',
    'writeInterval 1',
    'writeFormat binary',
    'writePrecision 12',
  ]
    .map((entry) => `${entry};\n`)
    .join(''),
  fvSchemes: ['ddt', 'grad', 'div', 'laplacian', 'interpolation', 'snGrad']
    .map((kind) => `${kind}Schemes {}\n`)
    .join(''),
  fvSolution: 'solvers {}\n',
};

/** Text is written as it is, so it must be hexcut's own or a legal patch name. A list goes in round brackets. */
export type FoamValue = string | number | boolean | readonly (string | number)[] | FoamDictionary;
export interface FoamDictionary {
  readonly [key: string]: FoamValue;
}

const word = (value: string | number | boolean): string =>
  String(typeof value === 'number' ? Number(value.toPrecision(12)) : value);
export const listText = (values: readonly (string | number)[]): string => `(${values.map(word).join(' ')})`;

export function dictionaryText(dictionary: FoamDictionary, indent = ''): string {
  const entryText = ([key, value]: [string, FoamValue]): string => {
    if (typeof value !== 'object') return `${indent}${key} ${word(value)};\n`;
    if (Array.isArray(value)) return `${indent}${key} ${listText(value)};\n`;
    return `${indent}${key}\n${indent}{\n${dictionaryText(value as FoamDictionary, `${indent}    `)}${indent}}\n`;
  };
  return Object.entries(dictionary).map(entryText).join('');
}

export function dictionaryFile(
  path: string,
  dictionary: FoamDictionary,
  kind = 'dictionary',
): OutputFile & { readonly parts: readonly string[] } {
  return { path, parts: [header(kind, path.slice(path.lastIndexOf('/') + 1)), dictionaryText(dictionary)] };
}
