// This describes what DG is to solve, as plain data.
import { AtPoint, Element, ElementSide, ModeValue, QuadraturePoint } from '../../components/dg.js';
import type { Column } from '../../components/table.js';
import type { int } from '../../kernels/basic/subset.js';
import type { Contour } from '../../kernels/curved/contour.js';
import { termsUpTo, type Frame } from '../../kernels/curved/quadrature.js';
import { GasLaw, HeatLaw, type Law, type Viscosity } from '../../kernels/dg/conservation-laws.js';
import type { PlanePoint } from '../../kernels/geometry/outline.js';
import { Panel, setProduct } from '../../kernels/linear/panel.js';
import { shapeAt } from '../../kernels/triangles/metric.js';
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

/** This is a scheme as the compiled systems take it. */
export interface WeakForm {
  readonly order: int;
  readonly far: readonly number[];
  readonly functional: OutputFunctional;
  /** Heat has a diffusivity, and a gas has none. */
  readonly diffusivity?: number;
  readonly viscosity?: Viscosity;
}

export const weakFormOf = ({ order, medium, far, functional }: Scheme): WeakForm => ({
  order,
  far,
  functional,
  ...(medium.kind === 'gas' ? { viscosity: medium.viscosity } : { diffusivity: medium.diffusivity }),
});

/** A chunk has this many elements. */
export const ELEMENT_CHUNK = 32;

export const LAW: readonly Column[] = [AtPoint.velocity, QuadraturePoint.normal];

export function lawOf(world: Reader, { diffusivity, viscosity }: WeakForm): Law {
  const normals = world.read(QuadraturePoint.normal);
  if (diffusivity === undefined) return new GasLaw(normals, viscosity);
  return new HeatLaw(diffusivity, world.read(AtPoint.velocity), normals);
}

export function outputWeightAt(
  { weights, turning, pivot }: OutputFunctional,
  equation: int,
  x: number,
  y: number,
): number {
  return weights[equation] + turning * (equation === 1 ? pivot[1] - y : equation === 2 ? x - pivot[0] : 0.0);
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

export const frameAt = (frames: Float64Array, element: int): Frame => ({
  centre: [frames[6 * element], frames[6 * element + 1]],
  shape: shapeAt(frames, 6 * element + 2),
});

/** This gives access to the elements' columns, and sums over their modes. */
export class Elements {
  readonly width: int;
  readonly modes: int;
  /** An element has this many unknowns. */
  readonly size: int;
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
  private readonly ofShapes: Panel;
  private readonly ofField: Panel;
  private readonly ofSample: Panel;

  constructor(world: Reader, { order, far }: WeakForm) {
    const modes = termsUpTo(order);
    this.width = far.length;
    this.modes = modes;
    this.size = far.length * modes;
    this.areas = world.read(Element.area);
    this.firstSides = world.read(Element.firstSide);
    this.sides = world.read(Element.sides);
    this.firstPoints = world.read(Element.firstPoint);
    this.points = world.read(Element.points);
    this.across = world.read(ElementSide.across);
    this.twins = world.read(ElementSide.twin);
    this.sideFirstPoints = world.read(ElementSide.firstPoint);
    this.sidePoints = world.read(ElementSide.points);
    this.weights = world.read(QuadraturePoint.weight);
    this.positions = world.read(QuadraturePoint.position);
    this.shapes = world.read(ModeValue.value);
    this.ofShapes = new Panel(modes);
    this.ofField = new Panel(far.length);
    this.ofSample = new Panel(far.length);
  }

  /** Returns the index after the last of the element's interior points. */
  endOfInterior(element: int): int {
    return this.firstPoints[element] + this.points[element];
  }

  /** Returns the index after the last point of the element's last side. */
  endOfPoints(element: int): int {
    return element + 1 < this.points.length ? this.firstPoints[element + 1] : this.weights.length;
  }

  endOfSides(element: int): int {
    return this.firstSides[element] + this.sides[element];
  }

  /** Returns where a point's values are in `shapes` for part 0, or its derivatives along x or y for part 1 or 2. */
  shapeAt(point: int, part: int): int {
    return (3 * point + part) * this.modes;
  }

  /** Fills the first `parts` of a sample, which starts at `out[to]`. */
  sample(coefficients: Float64Array, element: int, point: int, parts: int, out: Float64Array, to = 0): void {
    const shapes = this.ofShapes.at(this.shapes, this.shapeAt(point, 0));
    const field = this.ofField.at(coefficients, element * this.size);
    setProduct(parts, this.modes, this.width, shapes, field, this.ofSample.at(out, to));
  }

  /**
   * Adds to an element's sums a part of each mode at a point, times the point's weight, times K values from
   * `values[from]`.
   */
  test(sums: Float64Array, element: int, point: int, part: int, values: Float64Array, from = 0): void {
    const { width, modes, shapes } = this;
    const weight = this.weights[point];
    for (let k = 0, first = this.shapeAt(point, part); k < width; k++) {
      const value = weight * values[from + k];
      for (let mode = 0, at = element * this.size + k; mode < modes; mode++, at += width)
        sums[at] += value * shapes[first + mode];
    }
  }
}
