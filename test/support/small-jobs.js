import { cube, turned } from './shapes.js';

/** A mesh of a few hundred cells. */
export const TINY = {
  geometry: turned(cube(), [10, 20, 30]),
  domain: [-1, -1, -1, 1, 1, 1],
  maxSize: 0.5,
  surfaceSize: 0.25,
};

/** Boxes nearly all, so it is quick for its size. */
export const boxes = (alongSide) => ({
  ...TINY,
  geometry: cube(0.3),
  maxSize: 2 / alongSide,
  surfaceSize: 2 / alongSide,
});
