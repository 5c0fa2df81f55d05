// This file lists the fields by which the report page can colour walls and slices.
import { CellLayer, Outcome } from '../../../components/layers.js';
import { Cell } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { CELL_KINDS, ShownFace } from '../../../components/picture.js';
import { gradeOf, type Scale } from '../../../kernels/encoding/scale.js';
import { rowsOfBoundaryFaces } from '../../../systems/mesh/order/index.js';
import { findLayers } from '../../../systems/post/picture/find-layers.js';
import { MEASURES, SCALES, type Measure } from '../../../systems/post/picture/grade.js';
import type { World } from '../../../systems/system.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { Meshed } from '../../pipelines/common-stages.js';
import type { Field } from './data.js';
import type { Facts } from './notes.js';

export const MEASURE_NAMES: Readonly<Record<Measure, string>> = {
  nonOrthogonality: 'Non-orthogonality',
  skewness: 'Skewness',
  aspectRatio: 'Aspect ratio',
};
export const unitOf = (measure: Measure): string => (measure === 'nonOrthogonality' ? '°' : '');

export const QUALITY_FIELDS: readonly Field[] = MEASURES.map((key) => ({
  key,
  label: MEASURE_NAMES[key],
  scale: SCALES[key],
  unit: unitOf(key),
}));

const layersField = (most: number, isGuessed: boolean): Field => ({
  key: 'layers',
  label: isGuessed ? 'Layers, guessed from shape' : 'Layers',
  classes: Array.from({ length: most + 1 }, (_, count) => String(count)),
  isOrdered: true,
});

const FIRST_LAYER_FIELD = {
  key: 'firstLayer',
  label: 'First layer, of that asked',
  scale: { low: 0, high: 150 },
  unit: ' %',
} satisfies Field;

const distanceField = (scale: Scale): Field => ({
  key: 'distance',
  label: 'Distance from the surface',
  scale,
  unit: ' m',
});

export const sliceFields = (sizeScale: Scale): Field[] => [
  { key: 'kind', label: 'Kind of cell', classes: CELL_KINDS },
  { key: 'cellSize', label: 'Cell size', scale: sizeScale, unit: ' m' },
  ...QUALITY_FIELDS,
];

export interface WallField {
  readonly field: Field;
  readonly values: Uint8Array;
}

/** Distances under this share of a cell are not measured. */
const MIN_DISTANCE = 0.01;
const MAX_LAYERS = 100;

const highest = (values: Uint8Array): number => {
  let most = 0;
  for (let row = 0; row < values.length; row++) most = Math.max(most, values[row]);
  return most;
};

/** Returns what the mesher knows of each wall face. */
export function fieldsOfRun(world: World, { plan, patchRuns }: Meshed, furthest: number): WallField[] {
  const rows = rowsOfBoundaryFaces(world, patchRuns);
  const { surfaceSize } = plan.sizes;
  const scale = { low: MIN_DISTANCE * surfaceSize, high: Math.max(surfaceSize, furthest), isLog: true };
  const inOrder = (values: ArrayLike<number>, byteOf: (value: number) => number): Uint8Array => {
    const bytes = new Uint8Array(rows.length);
    for (let at = 0; at < rows.length; at++) bytes[at] = byteOf(values[rows[at]]);
    return bytes;
  };
  const distance = {
    field: distanceField(scale),
    values: inOrder(world.read(BoundaryFace.distance), (value) => (value > scale.low ? gradeOf(scale, value) : 0)),
  };
  world.write(CellLayer.layer);
  if (!plan.layers) return [distance];
  const layers = inOrder(world.read(Outcome.prisms), Number);
  const asked = plan.layers.byPatch.reduce((most, spec) => Math.max(most, spec.layers), highest(layers));
  const first = inOrder(world.read(Outcome.firstShare), (share) => gradeOf(FIRST_LAYER_FIELD.scale, 100 * share));
  return [{ field: layersField(asked, false), values: layers }, { field: FIRST_LAYER_FIELD, values: first }, distance];
}

/** Returns what the cells' shapes tell, with the layers that were asked for if the facts have a run's report. */
export async function fieldsOfMesh(
  world: World,
  { patches, neighbour }: PolyMesh,
  { method, layers }: Facts,
): Promise<WallField[]> {
  const isGuess = method === undefined;
  const asked = new Map(layers?.patches.map((patch) => [patch.name, patch.layers]));
  const values = world.write(ShownFace.layers);
  const isWall = world.read(ShownFace.isWall);
  for (const { name, startFace, faces } of patches) {
    const start = startFace - neighbour.length;
    values.fill(isGuess ? MAX_LAYERS * isWall[start] : (asked.get(name) ?? 0), start, start + faces);
  }
  world.resize(CellLayer, world.rows(Cell));
  await world.run(findLayers, { isGuess });
  return highest(values) === 0 ? [] : [{ field: layersField(highest(values), isGuess), values }];
}
