import { Across, Boundary } from '../../../components/flow.js';
import { Cell, CellFace, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import type { Condition } from '../../../kernels/physics/boundary-flux.js';
import { machOf } from '../../../kernels/physics/gas.js';
import { LEAST_MACH, SIDES_LENGTH } from '../../../kernels/physics/roe.js';
import type { Reader } from '../../system.js';

export type Model = 'euler' | 'laminar' | 'k-epsilon' | 'sa';

/** The Spalart-Allmaras model and its wall. */
export interface SaModel {
  /** ν̃ is this times the value that is stored (Kleb et al. 2024, eq. 16). */
  readonly unit: number;
  readonly wall: 'analytic' | 'ode' | 'stress';
  /** χt0 of the stress-equivalent model; else 0. */
  readonly wallChi: number;
  /** Whether the cut cells are treated as in the paper, whose wall pressure oscillates. */
  readonly isPaper: boolean;
  readonly hasMomentumSource: boolean;
}

/** The equations and their boundaries, in the units of components/flow.ts. */
export interface Physics {
  readonly model: Model;
  readonly freeStream: readonly number[];
  /** In the free stream: the viscosity, Sutherland's constant over the temperature, and k and ε, or the scaled ν̃. */
  readonly viscosity: number;
  readonly sutherland: number;
  readonly ambient: readonly [number, number];
  readonly sa?: SaModel;
  /** The axis along which a 2D mesh is one cell thick. */
  readonly flatAxis?: number;
  /** One a patch. */
  readonly conditions: readonly Condition[];
  /** One a patch: whether it counts in the forces. Without it every wall does. */
  readonly countsInForces?: readonly boolean[];
  /** The limiter passes changes under about this share of a variable's range. Infinite for no limiter. */
  readonly limiterThreshold: number;
  /** Whether the limiter is the linear programme's, and not Venkatakrishnan's. */
  readonly limitsByAxis?: boolean;
  /** The least speed of shear and entropy waves, over the flow's: everywhere, and in a shock, which would grow a carbuncle. */
  readonly waveFloor: number;
  readonly shockFloor: number;
  /** A duct may run any way, so its gas starts at rest. */
  readonly startsAtRest?: boolean;
  /** Whether `Flow.source` is written. */
  readonly hasSource?: boolean;
}

/** Of every system over cells that keeps a row of `FlowFigures`, or sweeps. */
export const FLOW_CHUNK = 4096;
export const FACE_CHUNK = 8192;

/** A cell's faces, and the cells across them. */
export const LINKS: readonly Column[] = [Cell.start, Cell.size, CellFace.face, Across.across];

export const linksOf = (world: Reader): Record<'starts' | 'sizes' | 'faces' | 'across', Int32Array> => ({
  starts: world.read(Cell.start),
  sizes: world.read(Cell.size),
  faces: world.read(CellFace.face),
  across: world.read(Across.across),
});

export const firstBoundaryFace = (world: Reader): number => world.rows(Face) - world.rows(Boundary);

/** The low-Mach correction goes no lower than the free stream's Mach number, nor than this: some damping must be left. */
const LOWEST_CORRECTION = 0.1;

/** Room for the two states at a face. */
export const sidesFor = ({ freeStream }: Physics): Float64Array =>
  new Float64Array(SIDES_LENGTH).with(LEAST_MACH, Math.max(LOWEST_CORRECTION, Math.min(1, machOf(freeStream, 0))));

/** For each patch, whether its condition is of this type. Hot loops cannot afford to ask. */
export const patchesOfType = ({ conditions }: Physics, wanted: Condition['type']): Uint8Array =>
  Uint8Array.from(conditions, ({ type }) => Number(type === wanted));

export const isTurbulent = ({ model }: Pick<Physics, 'model'>): boolean => model === 'k-epsilon' || model === 'sa';
