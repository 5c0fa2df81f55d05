// The coefficients of a section are on its chord only if the reference values say so.
import { furthestFrom, planeDistance, type PlanePoint } from '../../../kernels/geometry/outline.js';
import { short } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { Soup, type Curve } from '../../formats/surface/soup.js';
import { withDefaults, type FlowCase } from './defaults.js';

/** A reference value within this fraction of the section's own is taken to be meant. */
const TOLERANCE = 0.02;

function chordOf(points: readonly PlanePoint[]): number {
  const end = furthestFrom(points, points[0]);
  return planeDistance(end, furthestFrom(points, end));
}

/** Warns if `reference.area` or `reference.length` is left at 1, and a section in an open flow has another chord. */
export function describeChord(settings: SolveCase, curves: readonly Curve[], depth = 1): string[] {
  const { reference, scale, inside, flow } = settings;
  if (curves.length === 0 || inside || flow.peclet !== undefined) return [];
  // The stowed chord of a high-lift section lies between that of its main element and that of the whole.
  const main = scale * curves.reduce((longest, { points }) => Math.max(longest, chordOf(points)), 0);
  const chord = scale * chordOf(curves.flatMap(({ points }) => points));
  const wrong = (
    [
      { key: 'area', factor: depth },
      { key: 'length', factor: 1 },
    ] as const
  ).filter(
    ({ key, factor }) => reference[key] === 1 && (factor * main > 1 + TOLERANCE || factor * chord < 1 - TOLERANCE),
  );
  if (wrong.length === 0) return [];
  const keys = wrong.map(({ key }) => `reference.${key}`).join(' and ');
  const values = wrong.map(({ key, factor }) => `reference.${key} to ${short(factor * chord)}`).join(' and ');
  return [
    `The section's chord is ${short(chord)}${depth === 1 ? '' : ` and its depth ${short(depth)}`}, but ${keys} ${wrong.length > 1 ? 'are' : 'is'} 1. To base the coefficients${flow.reynolds === undefined ? '' : ' and flow.reynolds'} on the chord, set ${values}.`,
  ];
}

/** Returns the case with the defaults that suit its geometry. A section's reference values are checked too. */
export function flowCaseFor(settings: SolveCase, { curves, warnings }: Soup): FlowCase {
  const { domain } = settings;
  warnings.push(...describeChord(settings, curves, domain && domain[5] - domain[2]));
  return withDefaults(settings, curves.length > 0);
}
