import type { Accuracy, OutputReport } from '../../systems/dg/adapt.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import { formatPosition } from '../base/errors.js';
import { bytesText, counted, listed, roughly, short, whole } from '../base/words.js';
import type { Sizes } from '../setup/sizes.js';
import { describeBreach, facesBreak } from './quality-warnings.js';
import type { CheckReport, DryRunReport, LayerReport, MeshReport } from './report.js';
import type { ResistanceReport, ShipReport } from './ship-report.js';
import type { SolveReport } from './solve-report.js';

const PATCHES_LISTED = 16;
const SIZES_LISTED = 4;

function rulesVerdict({ poorFaces, breaches }: Quality): string {
  if (poorFaces === 0) return 'every face keeps the quality rules';
  return `${facesBreak(poorFaces)} the quality rules: ${breaches.map(({ rule, count }) => `${whole(count)} × ${rule}`).join(', ')}`;
}

function describe(report: CheckReport | MeshReport): string[] {
  const { cells, faces, points, patches, quality, cellZones = [], faceZones = [] } = report;
  const zones = [
    ...cellZones.map((zone) => `${zone.name} (${whole(zone.cells)} cells, volume ${short(zone.volume)})`),
    ...faceZones.map((zone) => `${zone.name} (${whole(zone.faces)} faces)`),
  ];
  const names = patches.map(({ name, faces: count }) => `${name} (${whole(count)})`);
  return [
    `  size     ${whole(cells)} cells, ${whole(faces)} faces, ${whole(points)} points, volume ${short(quality.volume)}`,
    `  quality  non-orthogonality ${quality.maxNonOrthogonality.toFixed(1)}° (mean ${quality.meanNonOrthogonality.toFixed(1)}°), skewness ${quality.maxSkewness.toFixed(2)}, aspect ratio ${short(quality.maxAspectRatio)}`,
    // A result that an earlier release wrote, and that is reused, was not judged by the rules.
    ...(Object.hasOwn(quality, 'breaches') ? [`  rules    ${rulesVerdict(quality)}`] : []),
    `  patches  ${listed(names, PATCHES_LISTED)}`,
    ...(zones.length > 0 ? [`  zones    ${listed(zones, PATCHES_LISTED)}`] : []),
  ];
}

/** Returns the sizes that the cells have, and the surface size that was asked if that is another. */
export function describeSizes(sizes: Sizes): string {
  const { maxSize, surfaceSize, minSize } = sizes.actual ?? sizes;
  const asked =
    short(surfaceSize) === short(sizes.surfaceSize) ? '' : ` (for a surface size of ${short(sizes.surfaceSize)})`;
  const others = sizes.actual?.patches.map(({ name, size }) => `${short(size)} on ${name}`) ?? [];
  return `${short(maxSize)} at most, ${short(surfaceSize)} at the wall${asked}, down to ${short(minSize)}${others.length > 0 ? `; ${listed(others, SIZES_LISTED)}` : ''}`;
}

export function summariseDryRun({ cells, memory, method, methodReason, sizes }: DryRunReport): string {
  return [
    `The mesh would have about ${roughly(cells)} cells, and need about ${bytesText(memory)} of memory. Nothing was written.`,
    `  method   ${method}, since ${methodReason}`,
    `  cells    ${describeSizes(sizes)}`,
  ].join('\n');
}

/** This is where a result is. It is `reused` if an earlier run made it. */
export interface Place {
  readonly folder: string;
  readonly reused?: boolean;
}

const opening = (what: string, { seconds, threads }: MeshReport | SolveReport, { folder, reused }: Place): string =>
  reused
    ? `${folder} already holds this result: ${what}. Nothing was written.`
    : `Wrote ${what} to ${folder} in ${seconds.total.toFixed(1)} s on ${counted(threads, 'thread')}.`;

function describeLayers({ patches, yPlus }: LayerReport): string[] {
  const lines = patches.slice(0, PATCHES_LISTED).map(({ name, layers, firstLayer, lastLayer, coverage }) => {
    const thickness =
      lastLayer === undefined
        ? `the first ${short(firstLayer)} thick`
        : `the last ${short(lastLayer)} of the local cell size, so the first is ${short(firstLayer)} thick only under its largest cells`;
    return `  layers   ${layers} on ${(Math.floor(1e4 * coverage) / 100).toFixed(2)} % of ${name}, ${thickness}`;
  });
  if (yPlus)
    lines.push(
      `  y+       ${short(yPlus.target)} at the top of the first layer, for a reference length of ${short(yPlus.length)} and Re ${yPlus.reynolds.toExponential(2)}`,
    );
  return lines;
}

function describeDecomposition({ decomposition }: Pick<MeshReport, 'decomposition'>): string[] {
  if (!decomposition) return [];
  const { cells, processorFaces } = decomposition;
  return [
    `  parallel ${counted(cells.length, 'subdomain')} of ${whole(Math.min(...cells))} to ${whole(Math.max(...cells))} cells, with ${whole(processorFaces)} faces between them`,
  ];
}

export function summariseMesh(report: MeshReport, place: Place): string {
  const { sizes, quality } = report;
  return [
    opening(
      `a valid mesh${quality.poorFaces > 0 ? ` with ${counted(quality.poorFaces, 'poor face')}` : ''}`,
      report,
      place,
    ),
    `  method   ${report.method}, since ${report.methodReason}`,
    ...describe(report),
    `  cells    ${describeSizes(sizes)}`,
    ...(report.layers ? describeLayers(report.layers) : []),
    ...describeDecomposition(report),
  ].join('\n');
}

function verdictOf({ valid, poorFaces }: Quality, isStrict: boolean): string {
  if (!valid) return 'The mesh is NOT valid.';
  if (poorFaces === 0) return 'The mesh is valid.';
  const poor = counted(poorFaces, 'poor face');
  return isStrict
    ? `The mesh FAILS --strict: it passes checkMesh's tests, but has ${poor}.`
    : `The mesh is valid. It has ${poor}.`;
}

export function summariseCheck(report: CheckReport, isStrict = false): string {
  const { quality, regions } = report;
  return [
    verdictOf(quality, isStrict),
    ...describe(report),
    `  regions  ${regions}`,
    ...quality.faults.map(
      ({ kind, count, position }) => `  found    ${whole(count)} × ${kind}, the first at ${formatPosition(position)}`,
    ),
    ...quality.breaches.map((breach) => `  poor     ${describeBreach(breach, quality)}`),
  ].join('\n');
}

export function summariseShip(report: ShipReport, place: Place): string {
  const { froude, reynolds, mesh, surface } = report.ship;
  const beside = (key: 'displacedVolume' | 'wettedArea'): string =>
    short(mesh[key]) +
    (surface ? ` (the surface: ${short(surface[key])}, ${(100 * (mesh[key] / surface[key] - 1)).toFixed(2)} %)` : '');
  return [
    summariseMesh(report, place),
    `  ship     Fr ${froude.toFixed(3)}, Re ${reynolds.toExponential(2)}; displaces ${beside('displacedVolume')}; wetted area ${beside('wettedArea')}`,
    `Run the Allrun script in ${place.folder}, then "hexcut resistance" on that folder.`,
  ].join('\n');
}

export function summariseResistance(report: ResistanceReport): string {
  const { resistance, pressure, friction, ct, scatter, drift, from, to, sinkage, trim } = report;
  return [
    `resistance  ${short(resistance)} N on the whole hull (pressure ${short(pressure)}, friction ${short(friction)})`,
    `CT          ${ct.toExponential(3)}`,
    ...(sinkage === undefined || trim === undefined
      ? []
      : [`attitude    sinkage ${short(sinkage)} m, trim ${short(trim)}° bow down`]),
    `The mean is from time ${short(from)} to ${short(to)}. In it the resistance scatters by ${short(scatter)} N and drifts by ${short(drift)} N.`,
  ].join('\n');
}

export const describeOutput = ({ name, value, corrected }: OutputReport, error: number): string =>
  `${name} ${short(value, 6)} ± ${short(error, 2)} (corrected ${short(corrected, 6)})`;

function summariseDg(report: SolveReport & Accuracy, place: Place): string {
  const { forces, output, model, order } = report;
  return [
    opening(`a flow within its tolerance of ${short(output.tolerance, 3)}`, report, place),
    `  output   ${describeOutput(output, report.errorEstimate)}`,
    ...(output.name === 'heat'
      ? []
      : [`  forces   CL ${short(forces.cl, 6)}, CD ${short(forces.cd, 6)}, CM ${short(forces.cm, 6)}`]),
    `  flow     ${model}, by DG of order ${order} on ${whole(report.cells)} cells`,
    ...(report.cycles as readonly Accuracy[]).map(
      (own, cycle) =>
        `  cycle ${String(cycle).padEnd(2)} ${whole(own.dof)} degrees of freedom: ${describeOutput(own.output, own.errorEstimate)}`,
    ),
  ].join('\n');
}

function describeRealFlow({ si, pressureDrop, boundaries }: SolveReport): string[] {
  const drop = si?.pressureDrop ?? pressureDrop;
  const unit = si ? 'Pa' : 'dynamic pressures';
  const ofDuct = drop
    ? [`  drop     of pressure ${short(drop.static)} ${unit}; of total pressure ${short(drop.total)} ${unit}`]
    : [];
  if (!si) return ofDuct;
  const torques = boundaries.flatMap((each) =>
    each.si?.torque === undefined ? [] : `${short(each.si.torque)} N m on ${each.name}`,
  );
  return [
    `           lift ${short(si.lift)} N, drag ${short(si.drag)} N${torques.length > 0 ? `; torque ${listed(torques, PATCHES_LISTED)}` : ''}`,
    ...ofDuct,
    ...(si.pressureGradient ? [`  gradient of pressure ${short(Math.hypot(...si.pressureGradient))} Pa/m`] : []),
    `  stream   ${short(si.speed)} m/s, ${short(si.density)} kg/m³${si.nu === undefined ? '' : `, ν ${short(si.nu)} m²/s`}; Mach ${short(si.mach, 3)}`,
  ];
}

export function summariseSolve(report: SolveReport, place: Place): string {
  if (report.solver === 'dg') return summariseDg(report as SolveReport & Accuracy, place);
  const { forces, cycles, model, residualDrop, yPlus, targetYPlus, forcePatches } = report;
  const walls = report.boundaries.filter(({ forces: own }) => own).map(({ name }) => name);
  const leftOut = walls.filter((name) => forcePatches && !forcePatches.includes(name));
  const others = report.boundaries.filter(({ forces: own }) => !own).map(({ name, type }) => `${name} ${type}`);
  const flows = report.boundaries.flatMap(({ name, type, massFlow, si }) =>
    massFlow === undefined || type === 'farfield'
      ? []
      : `${short(Math.abs(si?.massFlow ?? massFlow))} ${massFlow < 0 ? 'in' : 'out'} by ${name}`,
  );
  return [
    opening('a converged flow', report, place),
    `  forces   CL ${short(forces.cl)}, CD ${short(forces.cd)}${model === 'euler' ? '' : ` (friction ${short(forces.cdFriction)})`}, CM ${short(forces.cm)}${leftOut.length > 0 ? `, without those on ${listed(leftOut, PATCHES_LISTED)}` : ''}`,
    ...describeRealFlow(report),
    `  flow     ${model}; the residual fell ${residualDrop.toFixed(1)} orders${yPlus === undefined ? '' : `; mean y+ ${short(yPlus, 3)}`}${targetYPlus === undefined ? '' : `, for a target of ${targetYPlus}`}`,
    `  boundary conditions: ${listed(others, PATCHES_LISTED) || 'only walls'}`,
    ...(flows.length > 0
      ? [
          `  mass flow, ${report.si ? 'in kg/s' : "over the free stream's through reference.area"}: ${listed(flows, PATCHES_LISTED)}`,
        ]
      : []),
    ...describeDecomposition(report),
    ...cycles.map(
      ({ cells, iterations, forces: { cl, cd } }, cycle) =>
        `  cycle ${String(cycle).padEnd(2)} ${whole(cells)} cells, ${counted(iterations, 'iteration')}: CL ${short(cl)}, CD ${short(cd)}`,
    ),
  ].join('\n');
}
