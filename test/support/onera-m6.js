// The ONERA M6 wing's sections against Schmitt and Charpin's pressure taps.
import { join } from 'node:path';
import { interpolate, meanOf, tableIn } from './flows.js';
import { DATA } from './outside.js';

const INNER_STATIONS = ['0.20', '0.44', '0.65', '0.80', '0.90', '0.96'];

/** Rows of the share of the chord and Cp. */
export const sideOf = ({ points }, isUpper) =>
  points.filter((point) => point.isUpper === isUpper).map(({ chord, cp }) => [chord, cp]);

/** The mean over the taps behind 2 % of the chord. */
export const differenceFromTunnel = (sections) =>
  meanOf(
    INNER_STATIONS.flatMap((eta, station) =>
      tableIn(join(DATA, `reference/onera_m6/cp_exp_eta${eta}.dat`))
        .filter(([chord]) => chord > 0.02)
        .map(([chord, height, cp]) => Math.abs(interpolate(sideOf(sections[station], height >= 0), chord) - cp)),
    ),
  );

/** Where Cp on the upper side starts to rise, from supersonic flow, by over 0.15 in 5 % of the chord. */
export function shocksOn(section) {
  const upper = sideOf(section, true);
  const SONIC_CP = -0.33;
  const isShock = (percent) => {
    const [before, after] = [percent, percent + 5].map((at) => interpolate(upper, at / 100));
    return before < SONIC_CP && after - before > 0.15;
  };
  return Array.from({ length: 85 }, (_, step) => 5 + step).filter(
    (percent) => isShock(percent) && !isShock(percent - 1),
  );
}
