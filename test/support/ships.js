import { join } from 'node:path';
import { DATA } from './outside.js';
import { box, cylinder, loft, mapped, moved, sphere, turned, wing } from './shapes.js';

/** The two hulls of the data folder, at model scale and their tank speeds. */
export const SHIPS = {
  KCS: {
    geometry: join(DATA, 'geometry/hulls/kcs_fullscale_zdown.stl.gz'),
    scale: 0.0316466,
    rotate: 'x:180',
    lpp: 7.2786,
    waterline: 0.3418,
    speed: 2.196,
    nu: 1.27e-6,
  },
  DTC: { geometry: join(DATA, 'geometry/hulls/dtc_model.stl.gz'), lpp: 5.976, waterline: 0.244, speed: 1.668 },
};

const LENGTH = 6;
const BEAM = 0.8;
const DRAFT = 0.25;
const FREEBOARD = 0.2;

/** A transom stern at x = 0, a keel that rises toward it, and a sharp raked stem. The waterline is z = 0. */
function frigate() {
  const section = (along) => {
    const half = (BEAM / 2) * (along < 0.45 ? 1 - 0.3 * (1 - along / 0.45) ** 2 : 1 - ((along - 0.45) / 0.5505) ** 2);
    const depth = DRAFT * (along < 0.3 ? 1 - 0.9 * (1 - along / 0.3) ** 2 : 1);
    const side = Array.from({ length: 15 }, (_, k) => {
      const angle = ((k + 1) * Math.PI) / 30;
      return [half * Math.sin(angle) ** 0.7, -depth * Math.cos(angle)];
    }).concat([[1.1 * half, FREEBOARD]]);
    const outline = [[0, -depth], ...side, ...side.map(([y, z]) => [-y, z]).toReversed()];
    return outline.map(([y, z]) => [LENGTH * along + 0.6 * z * along ** 6, y, z]);
  };
  return loft(
    Array.from({ length: 81 }, (_, k) => section(k / 80)),
    { name: 'hull' },
  );
}

const named = (name, shape) => ({ ...shape, name });
const stretched = (shape, factors) => mapped(shape, (point) => point.map((value, axis) => value * factors[axis]));
const foil = (chord, span, thickness) => stretched(wing(span, 30), [-chord, (-chord * thickness) / 0.12, 1]);
const onBothSides = (make) => [make(1), make(-1)];

/** Parts that overlap the hull. The spade hangs on a stock, and the gap over it closes to a wedge at the front. */
const APPENDAGES = {
  dome: () => [moved(stretched(sphere(1), [0.28, 0.12, 0.085]), [5.62, 0, -0.28])],
  skeg: () => [box([0.6, -0.008, -DRAFT], [2, 0.008, -0.05])],
  spade: () => [moved(foil(0.16, 0.17, 0.18), [0.14, 0, -0.16]), moved(cylinder(0.009, 0.12, 16), [0.17, 0, -0.06])],
  rudders: () => onBothSides((side) => moved(foil(0.16, 0.22, 0.15), [0.15, 0.13 * side, -0.1])),
  shafts: () =>
    onBothSides((side) => [
      moved(turned(cylinder(0.012, 1.2, 20), [0, 88, 0]), [0.95, 0.13 * side, -0.17]),
      moved(turned(foil(0.05, 0.15, 0.2), [20 * side, 0, 0]), [0.42, 0.105 * side, -0.12]),
    ]).flat(),
  bilgeKeels: () =>
    onBothSides((side) =>
      moved(turned(box([-0.7, -0.002, -0.06], [0.7, 0.002, 0.05]), [35 * side, 0, 0]), [2.8, 0.3 * side, -0.18]),
    ),
};

/** Options for `ship()`: a made-up frigate with the named appendages. */
export const appendedShip = (...names) => ({
  geometry: [frigate(), ...names.flatMap((name) => APPENDAGES[name]().map((part) => named(name, part)))],
  lpp: LENGTH,
  waterline: 0,
  speed: 2.1,
});
