// This describes what DG is to solve, as plain data.
import { AtPoint, QuadraturePoint } from '../../components/dg.js';
import type { Column } from '../../components/table.js';
import type { Contour } from '../../kernels/curved/contour.js';
import type { Viscosity } from '../../kernels/dg/gas-diffusion.js';
import { gasLaw } from '../../kernels/dg/gas-law.js';
import { heatLaw } from '../../kernels/dg/heat-law.js';
import type { Law } from '../../kernels/dg/law.js';
import type { PlanePoint } from '../../kernels/geometry/outline.js';
import type { Reader } from '../system.js';

/** Heat is carried by the potential flow round Joukowski's airfoil, at `alpha` radians. */
export type Medium =
  | { readonly kind: 'gas'; readonly viscosity?: Viscosity }
  | { readonly kind: 'heat'; readonly diffusivity: number; readonly alpha: number };

/** The output is the integral of the flux into the walls times these weights, plus `turning` times its moment about the pivot. */
export interface OutputFunctional {
  readonly weights: readonly number[];
  readonly turning: number;
  readonly pivot: PlanePoint;
}

export interface Scheme {
  readonly order: number;
  readonly medium: Medium;
  /** The conserved values far away. There is one for each equation. */
  readonly far: readonly number[];
  readonly functional: OutputFunctional;
}

export interface Problem extends Scheme {
  readonly contour: Contour;
}

/** Leaves out the contour, which is long, and which workers need only to place the points. */
export const schemeOf = ({ order, medium, far, functional }: Scheme): Scheme => ({
  order,
  medium,
  far,
  functional,
});

/** A chunk has this many elements. */
export const ELEMENT_CHUNK = 64;

export const LAW: readonly Column[] = [AtPoint.velocity, QuadraturePoint.normal];

export const lawOf = (world: Reader, { medium }: Scheme): Law =>
  medium.kind === 'gas'
    ? gasLaw(world.read(QuadraturePoint.normal), medium.viscosity)
    : heatLaw(medium.diffusivity, world.read(AtPoint.velocity), world.read(QuadraturePoint.normal));

export function outputWeightAt(
  { weights, turning, pivot }: OutputFunctional,
  equation: number,
  x: number,
  y: number,
): number {
  return weights[equation] + turning * (equation === 1 ? pivot[1] - y : equation === 2 ? x - pivot[0] : 0);
}
