import { Boundary, Flow } from '../../../components/flow.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { distance, dot, length, scale, subtract, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Physics } from '../../../systems/fv/residual/physics.js';
import { surroundingsOf } from '../../../systems/fv/wall/surroundings.js';
import type { Reader } from '../../../systems/system.js';
import type { Section } from './sections.js';

/** A profile is the velocity in the cells over a wall face, in wall units. */
export interface Profile {
  readonly position: Vector;
  readonly points: readonly { readonly yPlus: number; readonly uPlus: number }[];
}

/** Profiles are taken at these fractions of the chord. */
const STATIONS = [0.25, 0.5, 0.9];
const MOST_POINTS = 80;
const MOST_Y_PLUS = 3e4;

/** Returns profiles at three stations along the upper side of the middle section. */
export function profilesOf(world: Reader, physics: Physics, sections: readonly Section[]): Profile[] {
  const { isWall, wallAt, centreOf, spread } = surroundingsOf(world, physics);
  const shears = world.read(Boundary.shear);
  const rows = Array.from({ length: world.rows(Boundary) }, (_, row) => row).filter(
    (row) => isWall(row) && length(vectorAt(shears, row)) > 0,
  );
  const upper = sections[sections.length >> 1]?.points.filter(({ isUpper }) => isUpper) ?? [];
  if (rows.length === 0 || upper.length === 0) return [];
  const states = world.read(Flow.state);
  const viscosities = world.read(Flow.viscosity);

  function profileAt(row: number): Profile {
    const { cell, centre, inward } = wallAt(row);
    const shear = vectorAt(shears, row);
    const friction = Math.sqrt(length(shear) / states[5 * cell]);
    const heightOf = (other: number): number => dot(subtract(centreOf(other), centre), inward);
    const asideOf = (other: number): number =>
      distance(subtract(centreOf(other), centre), scale(inward, heightOf(other)));
    const points: Profile['points'][number][] = [];
    for (let at: number | undefined = cell; at !== undefined && points.length < MOST_POINTS;) {
      const height = heightOf(at);
      const yPlus = (height * friction * states[5 * cell]) / viscosities[2 * cell];
      if (yPlus > MOST_Y_PLUS) break;
      points.push({ yPlus, uPlus: dot(vectorAt(states.subarray(5 * at + 1), 0), unit(shear)) / friction });
      at = leastBy(spread(at, (other, steps) => steps === 1 && heightOf(other) > 1.001 * height).slice(1), asideOf);
    }
    return { position: centre, points };
  }

  const stations = STATIONS.map((share) => leastBy(upper, ({ chord }) => Math.abs(chord - share))!.position);
  return [...new Set(stations.map((position) => leastBy(rows, (row) => distance(wallAt(row).centre, position))!))].map(
    profileAt,
  );
}
