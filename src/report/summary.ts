import { formatPosition } from '../errors.js';
import type { CheckReport, MeshReport } from './report.js';

const PATCHES_LISTED = 16;
const whole = (count: number): string => count.toLocaleString('en');
const short = (value: number): string => String(Number(value.toPrecision(4)));

function describe({ cells, faces, points, patches, quality }: CheckReport | MeshReport): string[] {
  const names = patches.slice(0, PATCHES_LISTED).map(({ name, faces: count }) => `${name} (${whole(count)})`);
  return [
    `  size     ${whole(cells)} cells, ${whole(faces)} faces, ${whole(points)} points, volume ${short(quality.volume)}`,
    `  quality  non-orthogonality ${quality.maxNonOrthogonality.toFixed(1)}° (mean ${quality.meanNonOrthogonality.toFixed(1)}°), skewness ${quality.maxSkewness.toFixed(2)}, aspect ratio ${short(quality.maxAspectRatio)}`,
    `  patches  ${names.join(', ')}${patches.length > names.length ? ` and ${patches.length - names.length} more` : ''}`,
  ];
}

export function summariseMesh(report: MeshReport, folder: string): string {
  const { sizes, seconds, threads } = report;
  return [
    `Wrote a valid mesh to ${folder} in ${seconds.total.toFixed(1)} s on ${threads} thread${threads === 1 ? '' : 's'}.`,
    ...describe(report),
    `  cells    ${short(sizes.maxSize)} at most, ${short(sizes.surfaceSize)} at the wall, down to ${short(sizes.minSize)}`,
  ].join('\n');
}

export function summariseCheck(report: CheckReport): string {
  const { quality, regions } = report;
  return [
    quality.valid ? 'The mesh is valid.' : 'The mesh is NOT valid.',
    ...describe(report),
    `  regions  ${regions}`,
    ...quality.faults.map(
      ({ kind, count, position }) => `  found    ${whole(count)} × ${kind}, the first at ${formatPosition(position)}`,
    ),
  ].join('\n');
}
