import { cube, cylinder, moved, sphere, turned, wing } from './shapes.js';

const ball = () => moved(sphere(0.5, 200), [0.013, 0.02, 0.007]);

/** `thinness` is the surface size over the first layer. */
export const LAYER_CASES = [
  { name: 'sphere', shape: ball, size: 1 / 32, thinness: 10, least: 0.999 },
  { name: 'sphere with thin layers', shape: ball, size: 1 / 32, thinness: 200, least: 0.999 },
  { name: 'pipe', shape: () => cylinder(0.25, 1.5, 96), size: 1 / 32, thinness: 10, least: 0.99, inside: true },
  { name: 'cube', shape: () => cube(), size: 1 / 16, thinness: 10, least: 0.97 },
  { name: 'cube with thick layers', shape: () => cube(), size: 1 / 16, thinness: 4, least: 0.97 },
  { name: 'wing', shape: () => wing(0.5), size: 1 / 64, thinness: 10, least: 0.95 },
  { name: 'wing with thin layers', shape: () => wing(0.5), size: 1 / 64, thinness: 40, least: 0.95 },
];

export function layerOptions({ shape, size, thinness, inside = false }, angles) {
  const geometry = { ...turned(shape(), angles), name: 'body' };
  const domain = [-1.5, -1.5, -1.5, 1.5, 1.5, 1.5];
  return { geometry, inside, domain, maxSize: 8 * size, surfaceSize: size, layers: 5, firstLayer: size / thinness };
}
