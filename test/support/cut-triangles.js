// Splines, the triangles that they cut, and integrals found another way.
import fc from 'fast-check';
import { Element, ElementSide, QuadraturePoint } from '../../dist/components/dg.js';
import { traceWalls } from '../../dist/kernels/curved/trace.js';
import { findCrossing } from '../../dist/kernels/geometry/outline.js';
import { fitSpline, pointOn, sampleSpline, slopeOn } from '../../dist/kernels/geometry/spline.js';
import { gaussRule } from '../../dist/kernels/linear/line-elements.js';
import { metricOfSizes } from '../../dist/kernels/triangles/metric.js';
import { remesh } from '../../dist/kernels/triangles/remesh.js';
import { boxTriangulation } from '../../dist/kernels/triangles/triangulation.js';
import { discretise, gridOf, loadGrid } from '../../dist/systems/dg/discretise.js';

export const BOX = [-2, -2, 2, 2];
export const NO_AIM = { weights: [0], turning: 0, pivot: [0, 0] };

/** The points run clockwise. */
export function contourOf(points) {
  const cubics = fitSpline([...points, points[0]]);
  return { cubics, loopStarts: [0, cubics.length], patches: cubics.map(() => 0) };
}

export const star = (radii, squash = 1, turn = 0) =>
  radii.map((radius, at) => {
    const angle = turn - (2 * Math.PI * at) / radii.length;
    return [radius * Math.cos(angle), squash * radius * Math.sin(angle)];
  });

/** `sizesAt` gives two sizes and the angle of the first. It is also told which pass this is. */
export function meshTo(sizesAt, passes = 1) {
  let mesh = boxTriangulation(BOX);
  for (let pass = 0; pass < passes; pass++) {
    const { xy } = mesh;
    const nodes = Array.from({ length: xy.length / 2 }, (_, node) => sizesAt(xy[2 * node], xy[2 * node + 1], pass));
    mesh = remesh(mesh, Float64Array.from(nodes.flatMap((sizes) => metricOfSizes(...sizes))));
  }
  return mesh;
}

/** Squares of side 1/2, each halved: outlines on that lattice pass through nodes, and run along edges. */
export function latticeMesh() {
  const order = [
    0,
    8,
    80,
    72,
    ...Array.from({ length: 81 }, (_, at) => at).filter((at) => ![0, 8, 80, 72].includes(at)),
  ];
  const squares = order.filter((at) => at % 9 < 8 && at < 72);
  return {
    xy: Float64Array.from(order.flatMap((at) => [(at % 9) / 2 - 2, Math.floor(at / 9) / 2 - 2])),
    corners: Int32Array.from(
      squares.flatMap((at) => [at, at + 1, at + 10, at, at + 10, at + 9]),
      (at) => order.indexOf(at),
    ),
  };
}

const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);
const stretched = fc
  .tuple(between(0.5, 4), between(0, 2), fc.oneof(fc.constant(0), between(0, 3)))
  .map(([long, power, angle]) => {
    const across = Math.max(0.03 / long, long / 10 ** power);
    return meshTo(() => [long, across, angle]);
  });
const smooth = fc
  .tuple(fc.array(between(0.7, 1.1), { minLength: 4, maxLength: 14 }), between(-3, 0), between(0, 3), fc.boolean())
  .map(([radii, power, turn, hasTip]) => star(hasTip ? radii.with(0, 1.7) : radii, 10 ** power, turn));
const onLattice = fc
  .tuple(
    fc.constantFrom(4, 8, 16, 32),
    fc.constantFrom(0.5, 1, Math.SQRT2),
    fc.constantFrom(0, Math.PI / 4),
    fc.constantFrom(0, 1e-15, 1e-11, 1e-7),
  )
  .map(([count, radius, turn, gap]) => star(Array(count).fill(radius + gap), 1, turn));

export const cutCases = fc
  .oneof(
    fc.tuple(fc.oneof(smooth, onLattice), stretched),
    fc.tuple(fc.oneof(smooth, onLattice), fc.constant(0).map(latticeMesh)),
  )
  .map(([points, mesh]) => ({ contour: contourOf(points), mesh }))
  .filter(({ contour }) => !findCrossing(sampleSpline(contour.cubics, 1e-7).slice(0, -1)));

export async function cutInto(world, mesh, problem) {
  const grid = gridOf(traceWalls(mesh, problem.contour), problem.contour);
  loadGrid(world, grid);
  await discretise(world, problem);
  return grid;
}

export function pointsOf(world, element) {
  const [first, count] = [Element.firstPoint, Element.points].map((column) => world.read(column)[element]);
  const positions = world.read(QuadraturePoint.position);
  const weights = world.read(QuadraturePoint.weight);
  return Array.from({ length: count }, (_, at) => [
    ...positions.subarray(2 * (first + at), 2 * (first + at + 1)),
    weights[first + at],
  ]);
}

const { abscissae: places, weights } = gaussRule(16);
export const alongCubic = (cubic, from = 0, to = 1) =>
  places.map((place, at) => {
    const share = from + place * (to - from);
    return [...pointOn(cubic, share), ...slopeOn(cubic, share).map((slope) => slope * weights[at] * (to - from))];
  });

/** Points round an element, each with its step. */
export function rimOf(world, { cubics }, element) {
  const [first, count] = [Element.firstSide, Element.sides].map((column) => world.read(column)[element]);
  return Array.from({ length: count }, (_, at) => first + at).flatMap((side) => {
    const [x0, y0, x1, y1] = world.read(ElementSide.ends).subarray(4 * side);
    const [from, to] = world.read(ElementSide.arc).subarray(2 * side);
    if (from < 0)
      return alongCubic({
        from: [x0, y0],
        to: [x1, y1],
        bends: [
          [0, 0],
          [0, 0],
        ],
      });
    return cubics.flatMap((cubic, at) =>
      at + 1 > from && at < to ? alongCubic(cubic, Math.max(0, from - at), Math.min(1, to - at)) : [],
    );
  });
}

/** Over a cell, in its own coordinates: the mean error of a rule in each monomial, by Green's theorem, over that monomial's size. */
export function worstMoment(world, contour, element, rule, degree) {
  const [x0, y0, a, b, c, d] = world.read(Element.frame).subarray(6 * element);
  const area = a * d - b * c;
  const turned = (x, y) => [(d * x - b * y) / area, (a * y - c * x) / area];
  const rim = rimOf(world, contour, element).map(([x, y, dx, dy]) => [...turned(x - x0, y - y0), turned(dx, dy)[1]]);
  const inner = rule.map(([x, y, weight]) => [...turned(x - x0, y - y0), weight / area]);
  let worst = 0;
  for (let i = 0; i <= degree; i++)
    for (let j = 0; i + j <= degree; j++) {
      const exact = rim.reduce((total, [u, v, dv]) => total + (u ** (i + 1) * v ** j * dv) / (i + 1), 0);
      const found = inner.reduce((total, [u, v, weight]) => total + u ** i * v ** j * weight, 0);
      const size = inner.reduce(
        (total, [u, v, weight]) => total + Math.max(1, Math.abs(u ** i * v ** j)) * Math.abs(weight),
        0,
      );
      worst = Math.max(worst, Math.abs(found - exact) / size);
    }
  return worst;
}

/** The worst errors of one case: in the fluid's area, and in any cell's moments. */
export async function quadratureErrors(world, { contour, mesh }, order) {
  await cutInto(world, mesh, { order, contour, medium: { kind: 'gas' }, far: [1], functional: NO_AIM });
  const hole = contour.cubics.flatMap((cubic) => alongCubic(cubic)).reduce((total, [x, , , dy]) => total + x * dy, 0);
  const rules = Array.from(world.read(Element.area), (_, element) => pointsOf(world, element));
  return {
    area: Math.abs(rules.flat().reduce((total, [, , weight]) => total + weight, 0) / (16 + hole) - 1),
    moment: Math.max(
      ...rules.map((rule, element) =>
        world.read(Element.isWhole)[element] && element > 3
          ? 0
          : worstMoment(world, contour, element, rule, 2 * order + 1),
      ),
    ),
    leastWeight: rules.flat().reduce((least, [, , weight]) => Math.min(least, weight), Infinity),
  };
}
