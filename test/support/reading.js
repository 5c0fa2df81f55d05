import { readGeometry } from '../../dist/src/formats/surface/index.js';
import { scratch } from './scratch.js';

export const read = (name, contents, options) => readGeometry([scratch(name, contents)], options);
export const namesOf = ({ solids }) => solids.map(({ name }) => name);
export const shapeOf = ({ xyz }) => ({
  positions: [...xyz],
  indices: Array.from({ length: xyz.length / 3 }, (_, index) => index),
});
