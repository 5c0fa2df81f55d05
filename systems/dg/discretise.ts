// The rest makes the quadrature points and the modes of every element, for one order.
import {
  AtPoint,
  Coefficient,
  Element,
  ElementSide,
  Jacobian,
  ModeTerm,
  ModeValue,
  QuadraturePoint,
} from '../../components/dg.js';
import { BlockRow, MatrixBlock } from '../../components/newton.js';
import { sum } from '../../kernels/basic/lists.js';
import { WALL } from '../../kernels/curved/pieces.js';
import { cutCellRule, triangleRule } from '../../kernels/curved/quadrature.js';
import { alongSide, termsUpTo } from '../../kernels/curved/rim.js';
import { modeEvaluator, orthonormalModes } from '../../kernels/dg/modes.js';
import { patternWithFill } from '../../kernels/linear/block-ilu.js';
import { joukowskiVelocity } from '../../kernels/physics/joukowski.js';
import type { System, World } from '../system.js';
import { discard } from '../tables.js';
import { Elements, ELEMENTS, frameAt } from './elements.js';
import { ELEMENT_CHUNK, schemeOf, type Problem, type Scheme } from './problem.js';

export const placePoints: System<Pick<Problem, 'order' | 'contour'>> = {
  module: import.meta.url,
  name: 'placePoints',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [Element.frame, Element.isWhole, Element.firstSide, Element.sides, ElementSide.ends, ElementSide.arc],
  writes: [Element.points, Element.area, Element.perimeter, ElementSide.points],
  appends: [QuadraturePoint.position, QuadraturePoint.weight, QuadraturePoint.normal],
  prepare(access, { order, contour }) {
    const frames = access.read(Element.frame);
    const isWhole = access.read(Element.isWhole);
    const firstSides = access.read(Element.firstSide);
    const sideCounts = access.read(Element.sides);
    const counts = access.write(Element.points);
    const areas = access.write(Element.area);
    const perimeters = access.write(Element.perimeter);
    const [positions, weights, normals] = placePoints.appends!.map((column) => access.append(column));
    const outline = { contour, ends: access.read(ElementSide.ends), arcs: access.read(ElementSide.arc) };
    const sidePoints = access.write(ElementSide.points);
    const degree = 2 * order + 1;

    function add(x: number, y: number, weight: number, nx = 0, ny = 0): void {
      for (const value of [x, y]) positions.push(value);
      for (const value of [nx, ny]) normals.push(value);
      weights.push(weight);
    }

    return (begin, end) => {
      for (let element = begin; element < end; element++) {
        const frame = frameAt(frames, element);
        const sides = Array.from({ length: sideCounts[element] }, (_, at) => firstSides[element] + at);
        const rule = isWhole[element] ? triangleRule(frame, degree) : cutCellRule({ ...outline, sides }, frame, degree);
        for (const point of rule) add(...point);
        [counts[element], areas[element], perimeters[element]] = [
          rule.length,
          sum(rule.map(([, , weight]) => weight)),
          0,
        ];
        for (const side of sides) {
          sidePoints[side] = 0;
          alongSide(outline, side, degree, (x, y, dx, dy) => {
            const length = Math.hypot(dx, dy);
            add(x, y, length, dy / length || 0, -dx / length || 0);
            sidePoints[side]++;
            perimeters[element] += length;
          });
        }
      }
    };
  },
};

export const tabulateModes: System<Scheme> = {
  module: import.meta.url,
  name: 'tabulateModes',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, Element.frame],
  writes: [ModeTerm.value, ModeValue.value, AtPoint.velocity, AtPoint.given],
  prepare(access, scheme) {
    const elements = new Elements(access, scheme);
    const frames = access.read(Element.frame);
    const terms = access.write(ModeTerm.value);
    const { modes, positions, weights, firstPoints } = elements;
    const { order, medium, far } = scheme;
    const velocities = access.write(AtPoint.velocity);
    const given = access.write(AtPoint.given);
    // A gas is held still, and the wall is hot.
    const atWall = medium.kind === 'gas' ? [0, 0, 0, 0] : [1];
    return (begin, end) => {
      for (let element = begin; element < end; element++) {
        const frame = frameAt(frames, element);
        const first = firstPoints[element];
        const own = orthonormalModes(
          frame,
          order,
          positions.subarray(2 * first),
          weights.subarray(first, first + elements.points[element]),
        );
        terms.set(own, element * modes * modes);
        const evaluate = modeEvaluator(frame, order, own);
        for (let point = first; point < elements.endOfPoints(element); point++) {
          const x = positions[2 * point];
          const y = positions[2 * point + 1];
          evaluate(x, y, elements.shapes, elements.shapeAt(point, 0));
          if (medium.kind === 'heat') velocities.set(joukowskiVelocity(x, y, medium.alpha), 2 * point);
        }
        for (let side = elements.firstSides[element], last = side + elements.sides[element]; side < last; side++)
          for (let at = 0; elements.across[side] < 0 && at < elements.sidePoints[side]; at++)
            given.set(elements.across[side] === WALL ? atWall : far, 4 * (elements.sideFirstPoints[side] + at));
      }
    };
  },
};

function numberPoints(world: World): void {
  const firstSides = world.read(Element.firstSide);
  const sides = world.read(Element.sides);
  const points = world.read(Element.points);
  const firstPoints = world.write(Element.firstPoint);
  const sideFirstPoints = world.write(ElementSide.firstPoint);
  const sidePoints = world.read(ElementSide.points);
  for (let element = 0, next = 0; element < points.length; element++) {
    firstPoints[element] = next;
    next += points[element];
    for (let side = firstSides[element]; side < firstSides[element] + sides[element]; next += sidePoints[side++])
      sideFirstPoints[side] = next;
  }
}

/** The grid must have been loaded. Every coefficient is left zero. */
export async function discretise(world: World, problem: Problem): Promise<void> {
  const { order, contour } = problem;
  const count = world.rows(Element);
  const modes = termsUpTo(problem.order);
  discard(world, QuadraturePoint, AtPoint, Coefficient, Jacobian, ModeValue);
  await world.run(placePoints, { order, contour });
  numberPoints(world);
  world.resize(ModeTerm, count * modes * modes);
  world.resize(ModeValue, 3 * modes * world.rows(QuadraturePoint));
  world.write(ModeValue.value);
  await world.run(tabulateModes, schemeOf(problem));
  const elements = new Elements(world, problem);
  const { starts, columns } = patternWithFill(count, (element) => elements.patchOf(element), 0);
  world.load(BlockRow.start, starts);
  world.load(MatrixBlock.column, columns);
  world.resize(Jacobian, columns.length * elements.size ** 2);
  world.resize(Coefficient, count * elements.size);
  for (const column of [Coefficient.state, Coefficient.source, Coefficient.step]) world.write(column);
}
