// This file chooses the planes of the report page's slices.
import { Cell } from '../../../components/mesh.js';
import { Sought } from '../../../components/picture.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { AXES, distance, length, scale, subtract, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize, grownBox } from '../../../kernels/geometry/box.js';
import { boundCell } from '../../../kernels/geometry/cell-section.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import { after } from '../../../kernels/geometry/polygon.js';
import { Polyhedra, type PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { seekWalls } from '../../../systems/post/picture/boundary.js';
import type { Tally } from '../../../systems/post/picture/grade.js';
import type { Plane } from '../../../systems/post/picture/slice-cells.js';
import type { Reader, World } from '../../../systems/system.js';
import { facesOf, loopOf, meshView } from '../../../systems/views.js';
import { short } from '../../base/words.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { AXIS_NAMES, type Place } from './data.js';
import { MEASURE_NAMES, unitOf } from './fields.js';
import { nudged, onLattice, type Cut, type Frame } from './frame.js';
import type { Note } from './notes.js';

export interface AskedSlice {
  readonly axis: (typeof AXIS_NAMES)[number];
  readonly at: number;
  /** Such a slice is not the user's own, so it is not shown first. */
  readonly isExtra?: boolean;
}

/** The number is odd, so that one is in the middle. A large mesh has fewer, to keep its page small. */
const cutsAnAxis = (cells: number): number => (cells < 400_000 ? 9 : 5);

/** The middle is often on a grid plane, and a slice there would wander from one side of the deformed faces to the other. */
const offMiddle = ({ focus, edge }: Frame, axis: number): number =>
  boxCentre(focus)[axis] + (boxSize(focus)[axis] > 4 * edge ? 0.3 * edge : 0);

/** Returns y, unless another axis is clearly thinner. */
const thinnestAxis = (size: Vector): number =>
  1.2 * Math.min(...size) < size[1] ? size.indexOf(Math.min(...size)) : 1;

/** Returns a duct's own plane, a half model's plane of symmetry, or the middle of a body. One that was level with a ground would hide it. */
function likeliestCut(frame: Frame): Cut {
  const { bounds, focus, edge, isInternal, upAxis } = frame;
  const size = boxSize(bounds);
  const isThin = isInternal || Math.min(...size) < Math.max(...size) / 20;
  const axis = upAxis === undefined ? (isThin ? thinnestAxis(size) : 1) : 3 - upAxis;
  const sides = [axis, axis + 3].filter((side) => Math.abs(focus[side] - bounds[side]) < edge);
  return { axis, height: sides.length === 1 && !isInternal ? bounds[sides[0]] : offMiddle(frame, axis) };
}

/** Moves a cut that meets no cell zone to the middle of the first. */
function throughZone(world: Reader, { cellZones = [] }: PolyMesh, { axis, height }: Cut): Cut {
  const shapes = world.read(Cell.shape);
  const heightOf = (cell: number): number => shapes[4 * cell + axis];
  const zones = cellZones.map(({ cells }) => cells).filter((cells) => cells.length > 0);
  const isMet = (cells: (typeof zones)[number]): boolean =>
    cells.some((cell) => heightOf(cell) <= height) && cells.some((cell) => heightOf(cell) >= height);
  if (zones.length === 0 || zones.some(isMet)) return { axis, height };
  return { axis, height: Float64Array.from(zones[0], heightOf).sort()[zones[0].length >> 1] };
}

function evenCuts(frame: Frame, count: number): Cut[] {
  const size = boxSize(frame.focus);
  const shares = Array.from({ length: count }, (_, index) => (index + 0.5) / count - 0.5);
  return AXES.flatMap((axis) =>
    (size[axis] < 2 * frame.edge ? [0] : shares).map((share) => ({
      axis,
      height: offMiddle(frame, axis) + share * size[axis],
    })),
  );
}

/** Returns the planes through the whole mesh. The first is shown first. */
export function wholePlanes(
  world: Reader,
  mesh: PolyMesh,
  frame: Frame,
  asked: readonly AskedSlice[],
): { planes: Plane[]; notes: Note[] } {
  const { bounds } = frame;
  const cutOf = ({ axis, at }: AskedSlice): Cut => ({ axis: AXIS_NAMES.indexOf(axis), height: at });
  const meets = ({ axis, height }: Cut): boolean => height >= bounds[axis] && height <= bounds[axis + 3];
  const own = asked.filter(({ isExtra }) => !isExtra);
  const opening = throughZone(world, mesh, likeliestCut(frame));
  const cuts = [...own.map(cutOf), opening, ...asked.map(cutOf), ...evenCuts(frame, cutsAnAxis(mesh.cells))];
  const distinct = new Map(cuts.filter(meets).map((cut) => [`${cut.axis} ${cut.height}`, cut]));
  return {
    planes: Array.from(distinct.values(), (cut) => ({ ...nudged(frame, cut), window: bounds })),
    notes: own
      .filter((slice) => !meets(cutOf(slice)))
      .map(({ axis, at }) => ({
        panel: 'findings',
        group: 'Warnings',
        text: `The slice at ${axis} = ${at} misses the mesh.`,
      })),
  };
}

/** The view round a place reaches this many diagonals of the cells there. */
const SEEN = 1.4;
/** The slices through a place reach this many diagonals. */
const SLICED = 3.5;

const centreOf = (world: Reader, cell: number): Vector => vectorAt(world.read(Cell.shape).subarray(4 * cell), 0);

export function worstCells(world: Reader, tallies: readonly Tally[]): Note[] {
  const { owner } = meshView(world);
  return tallies.flatMap(({ measure, worst }) =>
    worst
      .map(({ id, value }) => ({
        value,
        ...(measure === 'aspectRatio' ? { cell: id } : { cell: owner[id], face: id }),
      }))
      .filter(({ cell }, index, all) => all.findIndex((other) => other.cell === cell) === index)
      .map(({ value, ...ids }) => ({
        ...ids,
        panel: 'quality' as const,
        group: `Worst cells: ${MEASURE_NAMES[measure].toLowerCase()}`,
        text: `${short(value, 3)}${unitOf(measure)} in cell ${ids.cell}`,
        position: centreOf(world, ids.cell),
      })),
  );
}

/** Returns the longest of the cell's and its neighbours', since a cut cell may be tiny. */
function diagonalNear(mesh: PolyhedralMesh, cell: number): number {
  const box = new Float64Array(6);
  const cells = facesOf(mesh, cell).flatMap((face) => [mesh.owner[face], mesh.neighbour[face]]);
  return cells.reduce((longest, each) => {
    if (each >= 0) boundCell(mesh, each, box, 0);
    return Math.max(longest, each >= 0 && length(boxSize(box)) < Infinity ? length(boxSize(box)) : 0);
  }, 0);
}

function edgesOf(mesh: PolyhedralMesh, cell: number, frame: Frame): number[] {
  return facesOf(mesh, cell)
    .flatMap((face) => loopOf(mesh, face).flatMap((point, index, loop) => [point, after(loop, index)]))
    .flatMap((point) => onLattice(frame, vectorAt(mesh.position, point)).map(Math.round));
}

/** It is measured in cells. */
const OFF_WALL = 0.02;

/** Gives each note, which must have a position, its place and three small planes through it. */
export async function closeUps(
  world: World,
  frame: Frame,
  given: readonly Note[],
): Promise<{ place: Place; planes: Plane[] }[]> {
  const { owner } = meshView(world);
  const notes = given.map((note) => (note.face === undefined ? note : { cell: owner[note.face], ...note }));
  world.load(
    Sought.position,
    notes.flatMap(({ position, cell }) => (cell === undefined ? position! : [])),
  );
  await world.run(seekWalls);
  const mesh = meshView(world);
  const walls = [...world.read(Sought.face)];
  const geometry = new Polyhedra(mesh);
  const largestFace = (cell: number): number =>
    leastBy(facesOf(mesh, cell), (face) => -geometry.faces[geometry.measureFace(face) + AREA]) ?? 0;
  return notes.map((note) => {
    const position = note.position!;
    const face = note.face ?? (note.cell === undefined ? walls.shift()! : largestFace(note.cell));
    const cell = note.cell ?? mesh.owner[face];
    // Far from a wall the cells are larger, by about a share of the distance.
    const diagonal =
      Math.max(diagonalNear(mesh, cell), distance(position, centreOf(world, cell)) / SLICED) || frame.edge;
    const radius = Math.max(SEEN * diagonal, note.radius ?? 0);
    const window = grownBox([...position, ...position], Math.max(SLICED * diagonal, radius));
    // A plane that holds the face's normal shows the cells on both its sides.
    const outward = unit(vectorAt(geometry.faces.subarray(geometry.measureFace(face) + AREA_VECTOR), 0));
    const normal = outward.map(Math.abs);
    // The view of a place on the wall is centred just inside the fluid, where the slice has a cell to show.
    const centre = note.cell === undefined ? subtract(position, scale(outward, OFF_WALL * diagonal)) : position;
    return {
      place: {
        position: onLattice(frame, centre),
        radius: radius / frame.step,
        axis: Math.max(0, normal.indexOf(Math.min(...normal))),
        edges: note.cell === undefined ? undefined : edgesOf(mesh, cell, frame),
      },
      planes: AXES.map((axis) => ({
        ...(note.cell === undefined
          ? nudged(frame, { axis, height: position[axis] })
          : { axis, height: position[axis] }),
        window,
      })),
    };
  });
}
