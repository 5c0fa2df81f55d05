// This describes what DG is to solve, as plain data.
import { AtPoint, Element, ElementSide, ModeValue, QuadraturePoint } from '../../components/dg.js';
import type { Column } from '../../components/table.js';
import type { Contour } from '../../kernels/curved/contour.js';
import { termsUpTo, type Frame } from '../../kernels/curved/quadrature.js';
import { BlockSum } from '../../kernels/dg/block-sum.js';
import { gasLaw, heatLaw, type Law, type Viscosity } from '../../kernels/dg/conservation-laws.js';
import type { PlanePoint } from '../../kernels/geometry/outline.js';
import type { Reader } from '../system.js';

/** Heat is carried by the potential flow round Joukowski's airfoil, at `alpha` radians. */
export type Medium =
  | { readonly kind: 'gas'; readonly viscosity?: Viscosity }
  | { readonly kind: 'heat'; readonly diffusivity: number; readonly alpha: number };

/**
 * The output is the integral of the flux into the walls times these weights, plus `turning` times its moment about the
 * pivot.
 */
export interface OutputFunctional {
  readonly weights: readonly number[];
  readonly turning: number;
  readonly pivot: PlanePoint;
}

export interface Scheme {
  readonly order: number;
  readonly medium: Medium;
  /** These are the conserved values in the far field. There is one for each equation. */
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

export const ELEMENTS: readonly Column[] = [
  Element.area,
  Element.firstSide,
  Element.sides,
  Element.firstPoint,
  Element.points,
  ElementSide.across,
  ElementSide.twin,
  ElementSide.firstPoint,
  ElementSide.points,
  QuadraturePoint.weight,
  QuadraturePoint.position,
  ModeValue.value,
];

export function frameAt(frames: Float64Array, element: number): Frame {
  const [x, y, a, b, c, d] = frames.subarray(6 * element, 6 * element + 6);
  return { centre: [x, y], shape: [a, b, c, d] };
}

/** This gives access to the elements' columns, and sums over their modes. */
export class Elements {
  readonly width: number;
  readonly modes: number;
  /** An element has this many unknowns. */
  readonly size: number;
  readonly areas: Float64Array;
  readonly firstSides: Int32Array;
  readonly sides: Int32Array;
  readonly firstPoints: Int32Array;
  readonly points: Int32Array;
  readonly across: Int32Array;
  readonly twins: Int32Array;
  readonly sideFirstPoints: Int32Array;
  readonly sidePoints: Int32Array;
  readonly weights: Float64Array;
  readonly positions: Float64Array;
  readonly shapes: Float64Array;

  constructor(world: Reader, { order, far }: Scheme) {
    [this.width, this.modes, this.size] = [far.length, termsUpTo(order), far.length * termsUpTo(order)];
    [this.areas, this.firstSides, this.sides] = [
      world.read(Element.area),
      world.read(Element.firstSide),
      world.read(Element.sides),
    ];
    [this.firstPoints, this.points] = [world.read(Element.firstPoint), world.read(Element.points)];
    [this.across, this.twins] = [world.read(ElementSide.across), world.read(ElementSide.twin)];
    [this.sideFirstPoints, this.sidePoints] = [world.read(ElementSide.firstPoint), world.read(ElementSide.points)];
    [this.weights, this.positions] = [world.read(QuadraturePoint.weight), world.read(QuadraturePoint.position)];
    this.shapes = world.read(ModeValue.value);
  }

  /** Returns the index after the last point of the element's last side. */
  endOfPoints(element: number): number {
    return element + 1 < this.points.length ? this.firstPoints[element + 1] : this.weights.length;
  }

  /** Returns the element and its neighbours. */
  patchOf(element: number): number[] {
    const first = this.firstSides[element];
    return [...new Set([element, ...this.across.subarray(first, first + this.sides[element])])].filter(
      (other) => other >= 0,
    );
  }

  /** Returns where a point's values are in `shapes` for part 0, or its derivatives along x or y for part 1 or 2. */
  shapeAt(point: number, part: number): number {
    return (3 * point + part) * this.modes;
  }

  /** Fills the first `parts` of a sample, which starts at `out[to]`. */
  sample(coefficients: Float64Array, element: number, point: number, parts: number, out: Float64Array, to = 0): void {
    const { width, modes, shapes } = this;
    for (let part = 0, from = 3 * point * modes; part < parts; part++, from += modes)
      for (let k = 0; k < width; k++) {
        let total = 0;
        for (let mode = 0, at = element * modes * width + k; mode < modes; mode++, at += width)
          total += shapes[from + mode] * coefficients[at];
        out[to++] = total;
      }
  }

  /**
   * Adds to an element's sums a part of each mode at a point, times the point's weight, times K values from
   * `values[from]`.
   */
  test(sums: Float64Array, element: number, point: number, part: number, values: Float64Array, from = 0): void {
    const { width, modes, shapes } = this;
    for (let mode = 0, at = element * modes * width, first = (3 * point + part) * modes; mode < modes; mode++) {
      const factor = this.weights[point] * shapes[first + mode];
      for (let k = 0; k < width; k++) sums[at++] += factor * values[from + k];
    }
  }
}

/**
 * The terms of the weak form are made from these, and added to them. The sums are there only if the Jacobian is wanted.
 */
export interface Assembly {
  readonly elements: Elements;
  readonly law: Law;
  readonly states: Float64Array;
  readonly residuals: Float64Array;
  readonly sums?: { readonly own: BlockSum; readonly other: BlockSum };
}
