import { CELL_KINDS } from '../../../components/picture.js';
import type { Scale } from '../../../kernels/encoding/scale.js';
import { MEASURES, SCALES, type Measure } from '../../../systems/post/picture/grade.js';
import type { Field } from './data.js';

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

export const layersField = (most: number, isGuessed: boolean): Field => ({
  key: 'layers',
  label: isGuessed ? 'Layers, guessed from shape' : 'Layers',
  classes: Array.from({ length: most + 1 }, (_, count) => String(count)),
  isOrdered: true,
});

export const FIRST_LAYER_FIELD = {
  key: 'firstLayer',
  label: 'First layer, of that asked',
  scale: { low: 0, high: 150 },
  unit: ' %',
} satisfies Field;

export const distanceField = (scale: Scale): Field => ({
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
