import { add, scale, subtract, type Vector } from '../../kernels/basic/vector.js';
import { immerseTriangles, type HydrostaticTotals, type Water } from '../../kernels/physics/hydrostatics.js';
import { immerseWalls } from '../../systems/post/export/immerse-walls.js';
import type { Reader } from '../../systems/system.js';
import type { Position } from '../base/errors.js';
import type { ShipCase } from '../case/ship-schema.js';
import type { PolyMesh } from '../formats/mesh/poly-mesh.js';
import type { Meshed } from '../pipelines/common-stages.js';
import type { HullPlacement } from '../setup/ship/hull-placement.js';
import type { MeshReport } from './report.js';

export const GRAVITY = 9.81;

/** The figures are of the whole hull, even in a half model. */
export interface Immersion {
  readonly displacedVolume: number;
  readonly wettedArea: number;
}

/** docs/ship.md explains each field. */
export interface ShipFindings {
  readonly lpp: number;
  readonly waterline: number;
  readonly speed: number;
  readonly nu: number;
  readonly density: number;
  readonly bow: '+x' | '-x';
  readonly full: boolean;
  readonly free: boolean;
  readonly froude: number;
  readonly reynolds: number;
  readonly transform: {
    readonly pivot: Position;
    readonly sinkage: number;
    readonly trim: number;
    /** It has three rows of four: the placed hull is this times (x, y, z, 1). */
    readonly matrix: readonly (readonly number[])[];
  };
  readonly mesh: Immersion;
  /** It is absent after a projection, whose surface need have no inside. */
  readonly surface?: Immersion;
  /** These are the figures before the sinkage and trim. */
  readonly atRest: Immersion & { readonly waterplaneArea: number };
  /** It is in the placed hull, over the centre of buoyancy at rest. */
  readonly centreOfGravity: Position;
}

export interface ShipReport extends MeshReport {
  readonly ship: ShipFindings;
}

/** This is what `hexcut resistance --json` prints. Forces are in newtons, on the whole hull. */
export interface ResistanceReport {
  readonly resistance: number;
  readonly pressure: number;
  readonly friction: number;
  readonly ct: number;
  /** This is the span of time, or of steps, that was averaged. */
  readonly from: number;
  readonly to: number;
  /** These are the resistance's standard deviation in that span, and its second half's mean less its first's. */
  readonly scatter: number;
  readonly drift: number;
  /** A free hull has its sinkage, in metres down at midship, and its trim, in degrees bow down. */
  readonly sinkage?: number;
  readonly trim?: number;
  readonly warnings: readonly string[];
}

export function describeShip(
  world: Reader,
  settings: ShipCase,
  { midship, heading, side }: HullPlacement,
  { method, plan }: Meshed,
  mesh: PolyMesh,
): ShipFindings {
  const { lpp, waterline, speed, nu, density, bow, full, free, sinkage, trim } = settings;
  const cosine = Math.cos((trim * Math.PI) / 180);
  const sine = heading * Math.sin((trim * Math.PI) / 180);
  const sunk = subtract(midship, [0, 0, sinkage]);
  const up = [sine, 0, cosine] as const;
  const halved: Vector[] = full ? [] : [[0, -side, 0]];
  const walls = mesh.patches.filter(({ type }) => type === 'wall');
  const asPlaced: Water = { origin: midship, normals: [[0, 0, 1], ...halved] };
  const unmoved: Water = { origin: sunk, normals: [up, ...halved] };
  const ofWall = (water: Water): HydrostaticTotals => immerseTriangles(plan.wall, plan.placement.origin, water);
  const ofMesh = immerseWalls(world, walls, asPlaced);
  const ofSurface = method === 'cut' ? ofWall(asPlaced) : undefined;
  const isMoved = sinkage !== 0 || trim !== 0;
  const atRest = !isMoved ? (ofSurface ?? ofMesh) : ofSurface ? ofWall(unmoved) : immerseWalls(world, walls, unmoved);
  const halves = full ? 1 : 2;
  const immersion = ({ volume, area }: HydrostaticTotals): Immersion => ({
    displacedVolume: halves * volume,
    wettedArea: halves * area,
  });
  const buoyancy = subtract(atRest.centre, sunk);
  const alongKeel = scale([cosine, 0, -sine], buoyancy[0] * cosine - buoyancy[2] * sine);
  return {
    lpp,
    waterline,
    speed,
    nu,
    density,
    bow,
    full,
    free,
    froude: speed / Math.sqrt(GRAVITY * lpp),
    reynolds: (speed * lpp) / nu,
    transform: {
      pivot: midship,
      sinkage,
      trim,
      matrix: [
        [cosine, 0, sine, sunk[0] - cosine * midship[0] - sine * midship[2]],
        [0, 1, 0, 0],
        [-sine, 0, cosine, sunk[2] + sine * midship[0] - cosine * midship[2]],
      ],
    },
    mesh: immersion(ofMesh),
    ...(ofSurface && { surface: immersion(ofSurface) }),
    atRest: { ...immersion(atRest), waterplaneArea: halves * atRest.waterplane },
    centreOfGravity: add(add(sunk, alongKeel), scale(up, (settings.gravityHeight ?? waterline) - waterline)),
  };
}
