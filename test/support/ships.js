import { join } from 'node:path';
import { DATA } from './outside.js';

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
