// This holds what all the finite-volume systems share: the flow's description, the chunk sizes, and small accessors.
import { Across, Boundary } from '../../components/flow.js';
import { Cell, CellFace, Face } from '../../components/mesh.js';
import type { Column } from '../../components/table.js';
import type { int } from '../../kernels/basic/subset.js';
import type { Vector } from '../../kernels/basic/vector.js';
import type { Condition } from '../../kernels/physics/boundary-flux.js';
import type { Reader } from '../system.js';

export type Model = 'euler' | 'laminar' | 'k-epsilon' | 'sa';

/** These are the settings of the Spalart-Allmaras model and its wall model. */
export interface SaModel {
  /** ν̃ is this times the value that is stored (Kleb et al. 2024, eq. 16). */
  readonly unit: number;
  readonly wall: 'analytic' | 'ode' | 'stress';
  /** This is χt0 of the stress-equivalent model, or else 0. */
  readonly wallChi: number;
  /** This is true if the cut cells are treated as in the paper, whose wall pressure oscillates. */
  readonly isPaper: boolean;
  readonly hasMomentumSource: boolean;
}

/** This describes the equations and their boundaries, in the units of components/flow.ts. */
export interface Physics {
  readonly model: Model;
  readonly freeStream: readonly number[];
  /**
   * These three are the free stream's viscosity, Sutherland's constant over its temperature, and its k and ε or scaled
   * ν̃.
   */
  readonly viscosity: number;
  readonly sutherland: number;
  readonly ambient: readonly [number, number];
  readonly sa?: SaModel;
  /** This is the `soundRatio` of kernels/physics/low-mach.ts. Without it the flow is not preconditioned. */
  readonly soundRatio?: number;
  /** A 2D mesh is one cell thick along this axis. */
  readonly flatAxis?: number;
  /** Each patch has one condition. */
  readonly conditions: readonly Condition[];
  /** This tells which patches count in the forces. Without it every wall does. */
  readonly countsInForces?: readonly boolean[];
  /** The limiter passes changes under about this fraction of a variable's range. It is infinite for no limiter. */
  readonly limiterThreshold: number;
  /** This is true for the LP limiter, and false for Venkatakrishnan's. */
  readonly limitsByAxis?: boolean;
  /** This is true if a face's states lie on parabolas between its cells, which halves their jump in a smooth flow. */
  readonly isParabolic?: boolean;
  /**
   * Shear and entropy waves have at least this fraction of the flow's speed. `shockFloor` adds to it in a shock, which
   * would grow a carbuncle.
   */
  readonly waveFloor: number;
  readonly shockFloor: number;
  /** A duct may run any way, so its gas starts at rest. */
  readonly startsAtRest?: boolean;
  /** The domain repeats at these independent offsets. */
  readonly periods?: readonly Vector[];
  /** This is true if the flow has no way in or out, and a mean pressure gradient drives it along the periods. */
  readonly isDriven?: boolean;
  /** This is true if the flow has no way in or out, and only moving walls drive it. */
  readonly isStirred?: boolean;
  /** This is true if `Flow.source` is written. */
  readonly hasSource?: boolean;
}

/** Every system over cells that keeps a row of `FlowFigures`, or of `PartialSum`, has chunks of this size. A small 2D mesh still has many. */
export const FLOW_CHUNK = 512;
export const FACE_CHUNK = 1024;
/** A section's walls are a short run of its boundary, which the threads must share. */
export const WALL_CHUNK = 256;

/** These columns give a cell's faces, and the cells across them. */
export const LINKS: readonly Column[] = [Cell.start, Cell.size, CellFace.face, Across.across, Across.fluxFace];

/** `faces` hold the fluxes, and `ownFaces` lie on the cell. They differ only at a periodic side. */
export interface Links {
  readonly starts: Int32Array;
  readonly sizes: Int32Array;
  readonly faces: Int32Array;
  readonly ownFaces: Int32Array;
  readonly across: Int32Array;
}

export const linksOf = (world: Reader): Links => ({
  starts: world.read(Cell.start),
  sizes: world.read(Cell.size),
  faces: world.read(Across.fluxFace),
  ownFaces: world.read(CellFace.face),
  across: world.read(Across.across),
});

export const firstBoundaryFace = (world: Reader): int => world.rows(Face) - world.rows(Boundary);

/** Returns the face as its far cell has it: the face itself, or a periodic face's partner. Any other boundary face gives -1. */
export const farFaceOf = (partners: Int32Array, firstBoundary: int, face: int): int =>
  face < firstBoundary ? face : partners[face - firstBoundary];

/** Returns, for each patch, whether its condition is of this type. Hot loops cannot afford to ask. */
export const patchesOfType = ({ conditions }: Physics, wanted: Condition['type']): Uint8Array =>
  Uint8Array.from(conditions, ({ type }) => Number(type === wanted));

export const isTurbulent = ({ model }: Pick<Physics, 'model'>): boolean => model === 'k-epsilon' || model === 'sa';
