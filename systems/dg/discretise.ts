// This turns the cut cells into DG elements, with their quadrature points and basis polynomials.
import {
  AtPoint,
  Coefficient,
  Element,
  ElementRank,
  ElementSide,
  Jacobian,
  KrylovVector,
  ModeTerm,
  ModeValue,
  NextOrder,
  QuadraturePoint,
} from '../../components/dg.js';
import { BlockRow, MatrixBlock } from '../../components/newton.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../../kernels/basic/subset.js';
import { cutCellRule, triangleRule } from '../../kernels/curved/area-rules.js';
import type { Contour } from '../../kernels/curved/contour.js';
import { cellsOf, frameOfTriangle, piecesOf, WALL, type Cells, type Pieces } from '../../kernels/curved/cut-cells.js';
import { alongSide, equivalentTriangleOf, termsUpTo, type CellBoundary } from '../../kernels/curved/quadrature.js';
import type { Trace } from '../../kernels/curved/trace.js';
import { Polynomials } from '../../kernels/dg/modes.js';
import { withFill, type Pattern } from '../../kernels/linear/sparsity.js';
import { joukowskiVelocity } from '../../kernels/physics/joukowski.js';
import type { Triangulation } from '../../kernels/triangles/triangulation.js';
import type { Access, CompiledSystem, System, World } from '../system.js';
import { discard } from '../tables.js';
import { ELEMENT_CHUNK, Elements, ELEMENTS, frameAt, weakFormOf, type Problem, type WeakForm } from './problem.js';

// A grid is the background triangles, cut by the walls, as the job's main thread holds them.

export interface Grid {
  readonly contour: Contour;
  readonly mesh: Triangulation;
  readonly pieces: Pieces;
  readonly cells: Cells;
}

export function gridOf(trace: Trace, contour: Contour): Grid {
  const pieces = piecesOf(trace, contour);
  return { contour, mesh: trace.mesh, pieces, cells: cellsOf(trace.mesh, contour, pieces) };
}

/** The Jacobian has a block for each cell, and one for each of its neighbours. */
const jacobianPatternOf = compiled('jacobianPatternOf', ({ starts: firstSides, sides, across }: Cells): Pattern => {
  const count = firstSides.length - 1;
  const starts = new Int32Array(count + 1);
  const columns = new Int32Array(sides.length + count);
  for (let cell = 0, link = 0; cell < count; cell++) {
    columns[link++] = cell;
    for (let at = firstSides[cell]; at < firstSides[cell + 1]; at++)
      columns[link++] = across[sides[at]] < 0 ? cell : across[sides[at]];
    starts[cell + 1] = link;
  }
  return withFill({ starts, columns }, 0);
});

/** The tables must have their rows. */
const describeElements = compiled('describeElements', (world: World, { contour, mesh, pieces, cells }: Grid): void => {
  const { starts, sides, mainPieces, across } = cells;
  const { ends, arcs } = pieces;
  const rowOfSide = new Int32Array(across.length);
  for (let row = 0; row < sides.length; row++) rowOfSide[sides[row]] = row;
  const rowEnds = world.write(ElementSide.ends);
  const rowArcs = world.write(ElementSide.arc);
  const rowAcross = world.write(ElementSide.across);
  const rowTwins = world.write(ElementSide.twin);
  for (let row = 0; row < sides.length; row++) {
    const side = sides[row];
    for (let at = 0; at < 4; at++) rowEnds[4 * row + at] = ends[4 * side + at];
    for (let at = 0; at < 2; at++) rowArcs[2 * row + at] = arcs[2 * side + at];
    rowAcross[row] = across[side];
    rowTwins[row] = pieces.twins[side] < 0 ? -1 : rowOfSide[pieces.twins[side]];
  }
  const firstSides = world.write(Element.firstSide);
  const sideCounts = world.write(Element.sides);
  const frames = world.write(Element.frame);
  const areWhole = world.write(Element.isWhole);
  for (let cell = 0; cell < mainPieces.length; cell++) {
    const scratch = openScratch();
    const piece = mainPieces[cell];
    const own: int[] = [];
    for (let row = starts[cell]; row < starts[cell + 1]; row++) own.push(sides[row]);
    let isWhole = own.length === 3;
    for (let at = 0; isWhole && at < 3; at++)
      isWhole = own[at] === pieces.sideStarts[piece] + at && arcs[2 * own[at]] < 0;
    const boundary: CellBoundary = { contour, ends, arcs, sides: own };
    const near = frameOfTriangle(mesh, pieces.triangles[piece]);
    const { centre, shape } = isWhole ? near : equivalentTriangleOf(boundary, near);
    for (let at = 0; at < 6; at++) frames[6 * cell + at] = at < 2 ? centre[at] : shape[at - 2];
    firstSides[cell] = starts[cell];
    sideCounts[cell] = own.length;
    areWhole[cell] = isWhole ? 1 : 0;
    closeScratch(scratch);
  }
});

/** Makes an element of each cell, with its sides and its equivalent triangle. */
export function loadGrid(world: World, grid: Grid): void {
  const { cells } = grid;
  world.resize(Element, cells.mainPieces.length);
  world.resize(ElementSide, cells.sides.length);
  describeElements(world, grid);
  const { starts, columns } = jacobianPatternOf(cells);
  world.load(BlockRow.start, starts);
  world.load(MatrixBlock.column, columns);
  discard(world, ElementRank);
}

// The rest makes the quadrature points and the modes of every element, for one order.

function addPoint(access: Access, x: number, y: number, weight: number, nx: number, ny: number): void {
  const positions = access.append(QuadraturePoint.position);
  const normals = access.append(QuadraturePoint.normal);
  positions.push(x);
  positions.push(y);
  normals.push(nx);
  normals.push(ny);
  access.append(QuadraturePoint.weight).push(weight);
}

export const placePoints: CompiledSystem<{ readonly order: int; readonly contour: Contour }> = {
  module: import.meta.url,
  name: 'placePoints',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [Element.frame, Element.isWhole, Element.firstSide, Element.sides, ElementSide.ends, ElementSide.arc],
  writes: [Element.points, Element.area, Element.perimeter, ElementSide.points],
  appends: [QuadraturePoint.position, QuadraturePoint.weight, QuadraturePoint.normal],
  run(access, begin, end, { order, contour }) {
    const frames = access.read(Element.frame);
    const isWhole = access.read(Element.isWhole);
    const firstSides = access.read(Element.firstSide);
    const sideCounts = access.read(Element.sides);
    const ends = access.read(ElementSide.ends);
    const arcs = access.read(ElementSide.arc);
    const counts = access.write(Element.points);
    const areas = access.write(Element.area).fill(0, begin, end);
    const perimeters = access.write(Element.perimeter).fill(0, begin, end);
    const sidePoints = access.write(ElementSide.points);
    const degree = 2 * order + 1;
    for (let element = begin; element < end; element++) {
      const scratch = openScratch();
      const frame = frameAt(frames, element);
      const sides: int[] = [];
      for (let at = 0; at < sideCounts[element]; at++) sides.push(firstSides[element] + at);
      const boundary: CellBoundary = { contour, ends, arcs, sides };
      const rule = isWhole[element] ? triangleRule(frame, degree) : cutCellRule(boundary, frame, degree);
      counts[element] = toInt(rule.length / 3);
      for (let at = 0; at < rule.length; at += 3) {
        addPoint(access, rule[at], rule[at + 1], rule[at + 2], 0, 0);
        areas[element] += rule[at + 2];
      }
      for (const side of sides) {
        const points = alongSide(boundary, side, degree);
        sidePoints[side] = points.length >> 2;
        for (let at = 0; at < points.length; at += 4) {
          const length = Math.sqrt(points[at + 2] ** 2 + points[at + 3] ** 2);
          const perLength = length > 0 ? 1 / length : 0.0;
          addPoint(access, points[at], points[at + 1], length, points[at + 3] * perLength, -points[at + 2] * perLength);
          perimeters[element] += length;
        }
      }
      closeScratch(scratch);
    }
  },
};

export const tabulateModes: CompiledSystem<WeakForm> = {
  module: import.meta.url,
  name: 'tabulateModes',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS.filter((column) => column !== ModeValue.value), Element.frame],
  writes: [ModeTerm.value, ModeValue.value, AtPoint.given],
  fills: [ModeValue.value],
  run(access, begin, end, form) {
    const elements = new Elements(access, form);
    const polynomials = new Polynomials(access.read(Element.frame), form.order);
    const terms = access.write(ModeTerm.value);
    const given = access.write(AtPoint.given);
    const { positions, firstPoints, across } = elements;
    // A gas is held still, and the wall is hot.
    const atWall = form.diffusivity === undefined ? 0.0 : 1.0;
    for (let element = begin; element < end; element++) {
      polynomials.turnTo(element);
      polynomials.makeModes(positions, elements.weights, firstPoints[element], elements.endOfInterior(element), terms);
      for (let point = firstPoints[element]; point < elements.endOfPoints(element); point++)
        polynomials.modesAt(
          terms,
          positions[2 * point],
          positions[2 * point + 1],
          elements.shapes,
          elements.shapeAt(point, 0),
        );
      for (let side = elements.firstSides[element]; side < elements.endOfSides(element); side++)
        for (let at = 0; across[side] < 0 && at < elements.sidePoints[side]; at++)
          for (let k = 0; k < elements.width; k++)
            given[4 * (elements.sideFirstPoints[side] + at) + k] = across[side] === WALL ? atWall : form.far[k];
    }
  },
};

/** Gives each point the velocity of the stream that carries heat, at that angle. */
export const placeStream: System<number> = {
  module: import.meta.url,
  name: 'placeStream',
  over: QuadraturePoint,
  reads: [QuadraturePoint.position],
  writes: [AtPoint.velocity],
  prepare(access, alpha) {
    const positions = access.read(QuadraturePoint.position);
    const velocities = access.write(AtPoint.velocity);
    return (begin, end) => {
      for (let at = 2 * begin; at < 2 * end; at += 2)
        velocities.set(joukowskiVelocity(positions[at], positions[at + 1], alpha), at);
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
  const { order, contour, medium } = problem;
  const count = world.rows(Element);
  const modes = termsUpTo(problem.order);
  discard(world, QuadraturePoint, AtPoint, Coefficient, KrylovVector, NextOrder, Jacobian, ModeValue);
  await world.run(placePoints, { order, contour });
  numberPoints(world);
  world.resize(ModeTerm, count * modes * modes);
  world.resize(ModeValue, 3 * modes * world.rows(QuadraturePoint));
  await world.run(tabulateModes, weakFormOf(problem));
  world.write(AtPoint.velocity);
  if (medium.kind === 'heat') await world.run(placeStream, medium.alpha);
  const size = problem.far.length * modes;
  world.resize(Jacobian, world.rows(MatrixBlock) * size * size);
  world.resize(Coefficient, count * size);
  for (const column of [Coefficient.state, Coefficient.source, Coefficient.step]) world.write(column);
}
