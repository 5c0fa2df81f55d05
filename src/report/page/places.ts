import { Cell } from '../../../components/mesh.js';
import { Sought } from '../../../components/picture.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { AXES, distance, length, scale, subtract, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxSize, grownBox } from '../../../kernels/geometry/box.js';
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
import type { Place } from './data.js';
import { MEASURE_NAMES, unitOf } from './fields.js';
import { nudged, onLattice, type Frame } from './frame.js';
import type { Note } from './notes.js';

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
