import type { Condition } from '../../kernels/physics/boundary-flux.js';
import type { Choices } from '../../systems/fv/adapt/make-guide.js';
import type { Model } from '../../systems/fv/residual/physics.js';
import type { RungCounts } from '../../systems/fv/wall/index.js';
import type { SolveCase } from '../case/solve-schema.js';
import type { FlowCase } from '../jobs/solve/defaults.js';
import type { Forces } from '../jobs/solve/forces.js';
import type { CheckReport, MeshReport } from './report.js';

/** The output that DG adapts to. */
export interface OutputReport {
  readonly name: NonNullable<SolveCase['adapt']['output']>;
  /** Of the flow as it was solved. */
  readonly value: number;
  /** The signed estimate of what that lacks, and the two together. */
  readonly correction: number;
  readonly corrected: number;
  /** Absolute, whichever way it was given. */
  readonly tolerance: number;
}

/** What DG adds to a cycle. */
export interface Accuracy {
  /** The unknowns of one equation. */
  readonly dof: number;
  readonly output: OutputReport;
  /** The sum of the magnitudes of the cells' errors in the output. */
  readonly errorSum: number;
  /** That, or more if the correction or a better mesh shows more. */
  readonly errorEstimate: number;
  /** Of the background's triangles: the most that one is longer than wide. */
  readonly maxStretch: number;
}

/** One mesh, and the flow on it. */
export interface CycleReport extends Partial<Accuracy> {
  readonly cells: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** The powers of ten by which the residual is under the free stream's. */
  readonly residualDrop: number;
  readonly forces: Forces;
  /** The mean over the no-slip walls, by area, at the centres of their cells. */
  readonly yPlus?: number;
  /** The same over the faces that have layers. The next mesh's first layer is set by it. */
  readonly layerYPlus?: number;
  /** Of Newton's method: GMRES's vectors in all, and the steps that were taken back. */
  readonly krylovVectors?: number;
  readonly rejectedSteps?: number;
  readonly wallOde?: RungCounts;
  readonly backOffs: number;
  /** Whether a stall stopped the limiters from rising, and the cells that were then moved toward first order. */
  readonly limiterFrozen: boolean;
  readonly dampedCells: number;
  /** What the next mesh was asked for. */
  readonly adaptation?: Choices;
}

export interface BoundaryReport {
  readonly name: string;
  readonly type: Exclude<Condition['type'], 'fixed'>;
  /** Of a wall. */
  readonly forces?: Forces;
  readonly yPlus?: number;
  /** Out of the domain, over the free stream's through `reference.area`. */
  readonly massFlow?: number;
}

/** What a solve adds to a mesh's report. All but `cycles` is of the last cycle, or under DG of the best. */
export interface FlowFindings extends Omit<CycleReport, 'adaptation'> {
  readonly model: Model | 'convection-diffusion';
  readonly solver: NonNullable<SolveCase['solver']['method']>;
  /** Of DG's polynomials. */
  readonly order?: number;
  /** Under the Spalart-Allmaras model; and the stress-equivalent wall's χt0. */
  readonly wall?: FlowCase['solver']['wall'];
  readonly wallChi?: number;
  readonly targetYPlus?: number;
  /** Under finite volumes: the walls that `forces` is summed over. */
  readonly forcePatches?: readonly string[];
  readonly boundaries: readonly BoundaryReport[];
  /** The coarse meshes on which a section's flow was started. */
  readonly starts?: readonly CycleReport[];
  readonly cycles: readonly CycleReport[];
}

type OfEveryRun = 'command' | 'case' | 'warnings' | 'threads' | 'seconds' | 'secondsBySystem' | 'parallelSeconds';

/** The contents of a solve's report.json. A mesh that was read has the method `imported`, and none of the mesher's own keys. */
export interface SolveReport
  extends
    FlowFindings,
    Omit<CheckReport, 'regions'>,
    Pick<MeshReport, OfEveryRun>,
    Partial<Omit<MeshReport, OfEveryRun | keyof CheckReport | 'method'>> {
  readonly method: MeshReport['method'] | 'imported';
}
