// This cuts the walls with planes for Cp and Cf, and takes velocity profiles over them.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { identity, leastBy } from '../../../kernels/basic/lists.js';
import {
  distance,
  dot,
  length,
  mean,
  mix,
  scale,
  subtract,
  unit,
  vectorAt,
  vectorFrom,
  type Vector,
} from '../../../kernels/basic/vector.js';
import type { Reader } from '../../system.js';
import { listAt } from '../../views.js';
import { dynamicPressure, type Axes, type ReferenceValues } from '../loads.js';
import { firstBoundaryFace, linksOf, type Physics } from '../physics.js';
import { schemeOf } from '../scheme.js';
import { isWall, Surroundings } from '../wall/surroundings.js';
import type { SurfaceFields } from './fields.js';

/** This is the middle of the line in which a plane crosses a wall face. */
export interface SectionPoint {
  readonly position: Vector;
  /** This runs from 0 to 1 across the section: along x, or in a plane of constant x, along the lift axis. */
  readonly chord: number;
  /** This is true if the wall there faces along the lift axis. */
  readonly isUpper: boolean;
  readonly cp: number;
  readonly cf: number;
}

export interface Section {
  readonly axis: 'x' | 'y' | 'z';
  readonly at: number;
  /** The upper side comes first and then the lower, each in order along the chord. */
  readonly points: readonly SectionPoint[];
}

/** Sections read these arrays of the ordered mesh. */
interface MeshFaces {
  readonly points: Float64Array;
  readonly faceOffsets: Int32Array;
  readonly facePoints: Int32Array;
  readonly owner: Int32Array;
}

function crossings(
  { points, faceOffsets, facePoints }: MeshFaces,
  face: number,
  axis: number,
  height: number,
): Vector[] {
  const start = faceOffsets[face];
  const end = faceOffsets[face + 1];
  const found = [] as Vector[];
  for (let at = start, from = facePoints[end - 1]; at < end; from = facePoints[at++]) {
    const a = points[3 * from + axis] - height;
    const b = points[3 * facePoints[at] + axis] - height;
    if (a > 0 !== b > 0) found.push(mix(vectorAt(points, from), vectorAt(points, facePoints[at]), a / (a - b)));
  }
  return found;
}

export const alongChord = (
  points: readonly Omit<SectionPoint, 'chord'>[],
  along: number,
  low: number,
  high: number,
): SectionPoint[] =>
  points
    .map((point) => ({ ...point, chord: (point.position[along] - low) / (high - low || 1) }))
    .toSorted((a, b) => Number(b.isUpper) - Number(a.isUpper) || a.chord - b.chord);

/** Each face's Cp is carried along the wall to the plane, by its cell's limited gradient. */
export function sectionsOf(
  world: Reader,
  mesh: MeshFaces,
  surface: SurfaceFields,
  planes: readonly Pick<Section, 'axis' | 'at'>[],
  settings: ReferenceValues,
  axes: Axes,
): Section[] {
  const frames = world.read(FlowFace.frame);
  const gradients = world.read(Flow.gradient);
  const limiters = world.read(Flow.limiter);
  return planes.map((plane) => {
    const axis = 'xyz'.indexOf(plane.axis);
    const along = plane.axis === 'x' ? axes.normal.indexOf(1) : 0;
    let low = Infinity;
    let high = -Infinity;
    const points = Array.from(surface.face).flatMap((face, row) => {
      const ends = crossings(mesh, face, axis, plane.at);
      if (ends.length === 0) return [];
      for (const end of ends) [low, high] = [Math.min(low, end[along]), Math.max(high, end[along])];
      const position = mean(ends);
      const cell = mesh.owner[face];
      const rise =
        limiters[5 * cell + 4] *
        dot(vectorAt(gradients, 5 * cell + 4), subtract(position, vectorAt(surface.centre, row)));
      const isUpper = dot(vectorFrom(frames, 7 * face), axes.normal) <= 0;
      return { position, isUpper, cp: surface.cp[row] + rise / dynamicPressure(settings), cf: surface.cf[row] };
    });
    return { ...plane, points: alongChord(points, along, low, high) };
  });
}

/** A profile is the velocity in the cells over a wall face, in wall units. */
export interface Profile {
  readonly position: Vector;
  readonly points: readonly { readonly yPlus: number; readonly uPlus: number }[];
}

/** Profiles are taken at these fractions of the chord. */
const STATIONS = [0.25, 0.5, 0.9];
const MAX_POINTS = 80;
const MAX_Y_PLUS = 3e4;

/** Returns profiles at three stations along the upper side of the middle section. */
export function profilesOf(world: Reader, physics: Physics, sections: readonly Section[]): Profile[] {
  const scheme = schemeOf(physics);
  const { starts, sizes, across } = linksOf(world);
  const frames = world.read(FlowFace.frame);
  const centreOf = (row: number): Vector => vectorFrom(frames, 7 * (firstBoundaryFace(world) + row) + 4);
  const shears = world.read(Boundary.shear);
  const rows = identity(world.rows(Boundary)).filter(
    (row) => isWall(world, scheme, row) && length(vectorAt(shears, row)) > 0,
  );
  const upper = sections[sections.length >> 1]?.points.filter(({ isUpper }) => isUpper) ?? [];
  if (rows.length === 0 || upper.length === 0) return [];
  const states = world.read(Flow.state);
  const viscosities = world.read(Flow.viscosity);

  function profileAt(row: number): Profile {
    const around = new Surroundings(world, scheme, row);
    const { cell, centre, inward } = around;
    const shear = vectorAt(shears, row);
    const friction = Math.sqrt(length(shear) / states[5 * cell]);
    const asideOf = (other: number): number =>
      distance(subtract(around.centreOf(other), centre), scale(inward, around.heightOf(other)));
    const points: Profile['points'][number][] = [];
    for (let at: number | undefined = cell; at !== undefined && points.length < MAX_POINTS;) {
      const height = around.heightOf(at);
      const yPlus = (height * friction * states[5 * cell]) / viscosities[2 * cell];
      if (yPlus > MAX_Y_PLUS) break;
      points.push({ yPlus, uPlus: dot(vectorFrom(states, 5 * at + 1), unit(shear)) / friction });
      const neighbours: number[] = listAt(across, starts[at], sizes[at]);
      at = leastBy(
        neighbours.filter((other) => other >= 0 && around.heightOf(other) > 1.001 * height),
        asideOf,
      );
    }
    return { position: centre, points };
  }

  const stations = STATIONS.map((share) => leastBy(upper, ({ chord }) => Math.abs(chord - share))!.position);
  return [...new Set(stations.map((position) => leastBy(rows, (row) => distance(centreOf(row), position))!))].map(
    profileAt,
  );
}
