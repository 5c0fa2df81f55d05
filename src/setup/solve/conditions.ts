// This turns a case into the finite-volume solver's `Physics`: the free stream, and each patch's boundary condition.
import { Face, FacePoint, Point } from '../../../components/mesh.js';
import { add, byAxis, cross, distance, scale, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { isSolid, type Condition } from '../../../kernels/physics/boundary-flux.js';
import { GAMMA, SUTHERLAND } from '../../../kernels/physics/gas.js';
import { soundRatioFor } from '../../../kernels/physics/low-mach.js';
import { C_MU, KAPPA } from '../../../kernels/physics/turbulence.js';
import { heightAtYPlus } from '../../../kernels/physics/wall-laws.js';
import type { Axes } from '../../../systems/fv/loads.js';
import type { Physics, SaModel } from '../../../systems/fv/physics.js';
import type { Reader } from '../../../systems/system.js';
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import { suggest } from '../../case/parse.js';
import type { BoundaryType, SolveCase } from '../../case/solve-schema.js';
import type { Patch } from '../../formats/mesh/poly-mesh.js';
import { matchesWildcards, type NamedSolid } from '../patches.js';
import type { FlowCase } from './defaults.js';
import { inflowOf, measurePatch, motionOf, outflowOf, requireWayOut, type PatchMeasure } from './given-boundaries.js';
import { drivenSpeed } from './units.js';
import { periodicCondition, periodicityOf } from './periodic.js';

/** The mesh tells this much of its boundary. */
export interface Boundaries {
  readonly patches: readonly Patch[];
  /** Each patch has the translation that carries it to its partner, or null. */
  readonly separations?: readonly (Vector | null)[];
  readonly solids: readonly NamedSolid[];
  /** These are the patches of the domain's six sides. */
  readonly sides: readonly string[];
  /** The body meets these sides of a domain that hexcut made. */
  readonly sidesMet: readonly string[];
  /** A 2D mesh is one cell thick along this axis. It is -1 in 3D. */
  readonly flatAxis: number;
  /** A section's cells have this size at the wall. */
  readonly wallSize?: number;
  /** Each patch has its measure, or null if its condition needs none. */
  readonly measures?: readonly (PatchMeasure | null)[];
}

/** The stream runs along x, turned by alpha toward the lift axis, and by beta toward the third. */
export function axesOf({ flow }: SolveCase, flatAxis: number): Axes {
  const up = (flow.liftAxis ?? (flatAxis === 2 ? 'y' : 'z')) === 'y' ? 1 : 2;
  const [x, normal, third] = [0, up, 3 - up].map((own) => byAxis((axis) => Number(axis === own)));
  const turned = (from: Vector, to: Vector, degrees: number): Vector =>
    add(scale(from, Math.cos((degrees * Math.PI) / 180)), scale(to, Math.sin((degrees * Math.PI) / 180)));
  const level = turned(x, normal, flow.alpha);
  return {
    drag: turned(level, third, flow.beta),
    lift: turned(normal, x, -flow.alpha),
    side: turned(third, level, -flow.beta),
    normal,
    pitch: cross(normal, x),
  };
}

/**
 * Returns what the case says of a patch, by its own name or its solid's name in the file, or else by the last pattern that fits. A duct's ends may be known
 * by their names.
 */
export function boundaryFor(
  { boundaries, inside }: SolveCase,
  patch: string,
  solids: readonly NamedSolid[],
): SolveCase['boundaries'][string] | undefined {
  const names = [patch, ...solids.filter((solid) => solid.patch === patch).map(({ name }) => name)];
  const name =
    names.find((each) => Object.hasOwn(boundaries, each)) ??
    Object.keys(boundaries).findLast((pattern) => names.some((each) => matchesWildcards(each, pattern)));
  if (name !== undefined) return boundaries[name];
  const end = inside ? /^(in|out)(?:let|flow)(?![a-z])/i.exec(patch)?.[1].toLowerCase() : undefined;
  return end === undefined ? undefined : { type: end === 'in' ? 'inflow' : 'outflow' };
}

const TYPES_BY_PATCH_TYPE = new Map<string, BoundaryType>([
  ['patch', 'farfield'],
  ['symmetry', 'symmetry'],
  ['symmetryPlane', 'symmetry'],
  ['wedge', 'symmetry'],
]);

/** Returns the stream's part along the outward normal of a patch's sides: the largest, if several were joined. */
export function outwardPart(stream: Vector, patch: string, sides: readonly string[]): number {
  const parts = sides.flatMap((name, side) => (name === patch ? stream[side >> 1] * (side & 1 ? 1 : -1) : []));
  return parts.reduce((most, part) => (Math.abs(part) > Math.abs(most) ? part : most), 0);
}

/**
 * A side that the body meets is a plane of symmetry if the stream runs along it, and an outflow if the stream leaves by
 * it.
 */
function defaultType({ name, type }: Patch, { sides, sidesMet }: Boundaries, stream: Vector): BoundaryType {
  if (sidesMet.includes(name)) {
    const outward = outwardPart(stream, name, sides);
    if (Math.abs(outward) < 1e-9) return 'symmetry';
    if (outward > 0.5) return 'outflow';
  }
  const known = /wall$/i.test(type) ? 'wall' : TYPES_BY_PATCH_TYPE.get(type);
  if (known) return known;
  throw new InputError(
    'boundary',
    `the patch ${quoted(name)} is of type ${quoted(type)}, which the solver does not have`,
    {
      remedy: 'Give it a condition under boundaries, or use a mesh without it.',
    },
  );
}

function conditionOf(settings: FlowCase, patch: Patch, mesh: Boundaries, stream: Vector): Condition {
  if (patch.type === 'empty') return { type: 'empty' };
  const { mach } = settings.flow;
  const named = boundaryFor(settings, patch.name, mesh.solids);
  if (!named && patch.type === 'cyclic')
    return periodicCondition(patch, mesh.patches, mesh.separations?.[mesh.patches.indexOf(patch)] ?? null);
  const boundary = named ?? { type: defaultType(patch, mesh, stream) };
  const { type, ...given } = boundary;
  if (type === 'outflow') return outflowOf(settings, patch.name, boundary);
  if (type === 'wall')
    return settings.flow.model === 'euler' ? { type: 'slip' } : { type, motion: motionOf(settings, boundary) };
  if (type !== 'inflow') return { type };
  const direction = given.direction
    ? unit(vectorAt(given.direction, 0))
    : mesh.sides.includes(patch.name)
      ? stream
      : undefined;
  if (mach < 1)
    return inflowOf(
      settings,
      patch.name,
      boundary,
      direction,
      mesh.measures?.[mesh.patches.indexOf(patch)] ?? undefined,
    );
  if (Object.values(given).every((value) => value === undefined)) return { type: 'fixed' };
  throw new InputError(
    'boundary',
    `boundaries.${patch.name}: a supersonic inflow takes the free stream, and no values of its own`,
    {
      remedy: 'Leave them out, or for an inflow from a reservoir give flow.mach under 1.',
    },
  );
}

export function measurePatches(
  world: Reader,
  settings: FlowCase,
  patches: readonly Patch[],
  solids: readonly NamedSolid[],
): (PatchMeasure | null)[] {
  return patches.map((patch) => {
    const given = boundaryFor(settings, patch.name, solids);
    const motion = given && motionOf(settings, given);
    return motion || given?.massFlow !== undefined ? measurePatch(world, patch, motion) : null;
  });
}

/** Returns the greatest speed that the stream or a boundary sets. */
function fastestSpeed(
  { flow, boundaries, units }: FlowCase,
  conditions: readonly Condition[],
  { measures = [] }: Boundaries,
): number {
  return Math.max(
    flow.mach * drivenSpeed(Object.values(boundaries), units),
    ...conditions.map((condition) => (condition.type === 'velocity' ? condition.speed : 0)),
    ...measures.map((measure) => measure?.fastest ?? 0),
  );
}

function requireKnownPatches({ boundaries }: SolveCase, { patches, solids }: Boundaries): void {
  const names = [...patches.map(({ name }) => name), ...solids.flatMap(({ name, patch }) => [patch, name])];
  const unknown = Object.keys(boundaries).find(
    (pattern) => !names.some((name) => name === pattern || matchesWildcards(name, pattern)),
  );
  if (unknown !== undefined)
    throw new InputError('unknown-patch', `boundaries: there is no patch ${quoted(unknown)}`, {
      remedy: suggest(unknown, [...new Set(names)]),
    });
}

/** χt0 is kept between these. The greater is that of Kleb et al. 2024. */
const WALL_CHI = [5, 20];

/**
 * The stress-equivalent model errs within χt0/κ wall units of the wall. That is kept within a cell, so that a finer
 * mesh lessens it.
 */
function wallChiOf({ flow, reference: { length } }: FlowCase, wallSize = Infinity): number {
  const wallUnit = heightAtYPlus(1, 1, length, length / flow.reynolds!);
  return Math.max(WALL_CHI[0], Math.min(WALL_CHI[1], Math.round((KAPPA * wallSize) / wallUnit) || 0));
}

function saModelOf(settings: FlowCase, viscosity: number, soundRatio: number, wallSize?: number): SaModel {
  const { flow, reference, solver } = settings;
  return {
    unit: Math.sqrt(flow.viscosityRatio * viscosity * reference.length * soundRatio),
    wall: solver.wall,
    wallChi: solver.wall === 'stress' ? (solver.wallChi ?? wallChiOf(settings, wallSize)) : 0,
    isPaper: solver.cutCells === 'paper',
    hasMomentumSource: solver.momentumSource,
  };
}

export function physicsOf(settings: FlowCase, mesh: Boundaries): Physics {
  const { flow, reference, solver } = settings;
  const model = settings.flow.model;
  const stream = axesOf(settings, mesh.flatAxis).drag;
  requireKnownPatches(settings, mesh);
  const conditions = mesh.patches.map((patch) => conditionOf(settings, patch, mesh, stream));
  const periodicity = periodicityOf(mesh.patches, conditions, mesh.separations ?? [], stream);
  if (mesh.flatAxis >= 0 && Math.abs(stream[mesh.flatAxis]) > 1e-9)
    throw new InputError('boundary', 'the stream leaves the plane of the 2D mesh', {
      remedy: 'Check flow.alpha, flow.beta and flow.liftAxis.',
    });
  const viscosity = model === 'euler' ? 0 : (flow.mach * reference.length) / flow.reynolds!;
  const k = 1.5 * (flow.turbulenceIntensity * flow.mach) ** 2;
  requireWayOut(conditions, mesh.patches);
  const soundRatio = soundRatioFor(fastestSpeed(settings, conditions, mesh));
  const sa = model === 'sa' ? saModelOf(settings, viscosity, soundRatio, mesh.wallSize) : undefined;
  return {
    model,
    sa,
    soundRatio,
    flatAxis: mesh.flatAxis < 0 ? undefined : mesh.flatAxis,
    freeStream: [1, ...scale(stream, flow.mach), 1 / GAMMA],
    viscosity,
    sutherland: SUTHERLAND / flow.temperature,
    ambient:
      model === 'k-epsilon'
        ? [k, (C_MU * k * k) / (flow.viscosityRatio * viscosity)]
        : [sa ? (flow.viscosityRatio * viscosity) / sa.unit : 0, 0],
    conditions,
    ...periodicity,
    countsInForces: chooseForcePatches(reference.patches, mesh, conditions),
    startsAtRest:
      (periodicity.isStirred ||
        conditions.some(
          (condition) =>
            (condition.type === 'inflow' || condition.type === 'velocity') &&
            !(condition.direction && distance(condition.direction, stream) < 1e-3),
        )) &&
      conditions.every(({ type }) => type !== 'farfield' && type !== 'fixed'),
    limiterThreshold: solver.limiterThreshold,
    limitsByAxis: solver.limiter === 'lp',
    isParabolic: mesh.flatAxis >= 0 && solver.cutCells !== 'paper',
    // In a boundary layer any floor would add to the viscosity, but Newton's method needs the flux to be smooth.
    waveFloor: model === 'euler' ? 0.05 : solver.method === 'lu-sgs' ? 0 : 0.02,
    shockFloor: flow.mach > 1 ? 0.5 : 0,
  };
}

/** Returns the sides of the domain that have a point in common with a solid. */
export function findSidesMet(world: Reader, patches: readonly Patch[], sides: readonly string[]): string[] {
  const starts = world.read(Face.start);
  const sizes = world.read(Face.size);
  const points = world.read(FacePoint.point);
  const pointsOf = ({ startFace, faces }: Patch): Int32Array =>
    points.subarray(starts[startFace], starts[startFace + faces - 1] + sizes[startFace + faces - 1]);
  const isOnWall = new Uint8Array(world.rows(Point));
  for (const patch of patches)
    if (!sides.includes(patch.name)) for (const point of pointsOf(patch)) isOnWall[point] = 1;
  return patches
    .filter(
      (patch) =>
        patch.type === 'patch' && sides.includes(patch.name) && pointsOf(patch).some((point) => isOnWall[point]),
    )
    .map(({ name }) => name);
}

// The reported forces are summed over some of the walls.

/**
 * Returns a flag for each patch. It picks the walls that `wanted` names, or else the body's walls, or with no body the
 * sides of the domain that are walls.
 */
function chooseForcePatches(
  wanted: readonly string[] | undefined,
  { patches, solids, sides }: Boundaries,
  conditions: readonly Condition[],
): boolean[] {
  const walls = patches.filter(({ faces }, patch) => faces > 0 && isSolid(conditions[patch])).map(({ name }) => name);
  const inFiles = new Map(solids.map(({ patch, name }) => [patch, name]));

  function wallsNamed(pattern: string): string[] {
    const found = walls.filter((wall) =>
      [wall, inFiles.get(wall) ?? wall].some((name) => matchesWildcards(name, pattern)),
    );
    if (found.length > 0) return found;
    throw new InputError('unknown-patch', `reference.patches: there is no wall ${quoted(pattern)}`, {
      remedy: walls.length > 0 ? suggest(pattern, walls) : 'Name the walls under boundaries.',
    });
  }

  const bodies = walls.filter((name) => !sides.includes(name));
  const chosen = new Set(wanted?.flatMap(wallsNamed) ?? (bodies.length > 0 ? bodies : walls));
  return patches.map(({ name }) => chosen.has(name));
}
