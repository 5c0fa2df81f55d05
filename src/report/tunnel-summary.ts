import { formatPosition } from '../base/errors.js';
import { listed, short } from '../base/words.js';
import { summariseMesh, type Place } from './summary.js';
import type { ForcesReport, TunnelFindings, TunnelReport } from './tunnel-report.js';

const PATCHES_LISTED = 6;

function describeGround({ ground }: TunnelFindings): string {
  if (!ground) return 'none: the body is in free air';
  if (ground.height === undefined) return `the terrain ${listed(ground.patches, PATCHES_LISTED)}`;
  return `${ground.moving ? 'moving' : 'fixed'}, at z = ${short(ground.height)}`;
}

/** Returns the tunnel's conditions, each with its heading. */
export function describeConditions({ tunnel, layers }: Pick<TunnelReport, 'tunnel' | 'layers'>): string[][] {
  const { speed, reynolds, yaw, alpha, half, frontalArea, blockage, reference, axles, yPlus } = tunnel;
  const stream = [
    `${short(speed)} m/s along +x, Re ${reynolds.toExponential(2)}`,
    ...(yaw === 0 ? [] : [`yaw ${yaw}°`]),
    ...(alpha === 0 ? [] : [`incidence ${alpha}°`]),
    ...(half ? ['a half model'] : []),
    `blockage ${(100 * blockage).toFixed(2)} %`,
    ...(yPlus === undefined || layers?.yPlus ? [] : [`y+ about ${short(yPlus, 2)} at the top of the first layer`]),
  ];
  return [
    ['tunnel', stream.join(', ')],
    ['ground', describeGround(tunnel)],
    [
      'body',
      `frontal area ${short(frontalArea)}; coefficients on an area of ${short(reference.area)} and a length of ${short(reference.length)}`,
    ],
    ...axles.map(({ patches, centre, radius, omega }) => [
      'wheels',
      `${listed(patches, PATCHES_LISTED)}: ${short(omega)} rad/s about ${formatPosition(centre)}, rolling radius ${short(radius)}`,
    ]),
  ];
}

export const summariseTunnel = (report: TunnelReport, place: Place): string =>
  [
    summariseMesh(report, place),
    ...describeConditions(report).map(([heading, text]) => `  ${heading.padEnd(9)}${text}`),
    `Run the Allrun script in ${place.folder}, then "hexcut forces" on that folder.`,
  ].join('\n');

export function summariseForces(report: ForcesReport): string {
  const { cd, cl, cs, cm, cRoll, cYaw, cdPressure, cdFriction, from, to, scatter, drift, settled } = report;
  const fixed = (value: number): string => (Math.abs(value) < 5e-5 ? 0 : value).toFixed(4).padStart(7);
  const newtons = (force?: number): string => (force === undefined ? '' : `   ${short(force)} N`);
  const parts =
    cdPressure === undefined || cdFriction === undefined
      ? ''
      : `; CD is ${short(cdPressure)} of pressure and ${short(cdFriction)} of friction`;
  return [
    `drag   CD ${fixed(cd)}${newtons(report.drag)}${parts}`,
    `lift   CL ${fixed(cl)}${newtons(report.lift)}`,
    `side   CS ${fixed(cs)}${newtons(report.side)}`,
    `pitch  CM ${fixed(cm)}   roll ${fixed(cRoll).trim()}, yaw ${fixed(cYaw).trim()}`,
    `The means are of iterations ${from} to ${to}, in which CD scatters by ${short(scatter.cd, 2)} and drifts by ${short(drift.cd, 2)}, and CL by ${short(scatter.cl, 2)} and ${short(drift.cl, 2)}. The forces have ${settled ? '' : 'NOT '}settled.`,
  ].join('\n');
}
