import type { Condition } from '../../kernels/physics/boundary-flux.js';
import type { Choices } from '../../systems/fv/adapt/make-guide.js';
import type { Model } from '../../systems/fv/residual/physics.js';
import type { RungCounts } from '../../systems/fv/wall/index.js';
import type { SolveCase } from '../case/solve-schema.js';
import type { FlowCase } from '../jobs/solve/defaults.js';
import type { Forces } from '../jobs/solve/forces.js';
import type { CheckReport, MeshReport } from './report.js';

/** A row of history.csv. */
export interface HistoryRow extends Pick<Forces, 'cl' | 'cd' | 'cm'> {
  readonly cycle: number;
  /** Iterations are counted over all the cycles. */
  readonly iteration: number;
  readonly cells: number;
  readonly cfl: number;
  /** The residual is over the free stream's on the same mesh. */
  readonly residual: number;
  readonly turbulenceResidual: number;
  /** Under DG, this counts the unknowns of one equation. With `flow.peclet`, `heat` is the heat flux. */
  readonly dof?: number;
  readonly heat?: number;
}

/** DG adapts the mesh to this output. */
export interface OutputReport {
  readonly name: NonNullable<SolveCase['adapt']['output']>;
  /** This is the output of the flow as it was solved. */
  readonly value: number;
  /** This is the signed estimate of what the value lacks. `corrected` is the sum of the two. */
  readonly correction: number;
  readonly corrected: number;
  /** The tolerance is absolute here, whichever way it was given. */
  readonly tolerance: number;
}

/** DG adds this to a cycle's report. */
export interface Accuracy {
  /** This counts the unknowns of one equation. */
  readonly dof: number;
  readonly output: OutputReport;
  /** This is the sum of the magnitudes of the cells' errors in the output. */
  readonly errorSum: number;
  /** This is `errorSum`, or more if the correction or a better mesh shows more. */
  readonly errorEstimate: number;
  /** This is the greatest aspect ratio of the background triangles. */
  readonly maxStretch: number;
}

/** This describes one mesh and the flow on it. */
export interface CycleReport extends Partial<Accuracy> {
  readonly cells: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** The residual is under the free stream's by this many powers of ten. */
  readonly residualDrop: number;
  readonly forces: Forces;
  /** This is the mean y+ over the no-slip walls, by area, at the centres of their cells. */
  readonly yPlus?: number;
  /** This is the same mean over the faces that have layers. The next mesh's first layer is set by it. */
  readonly layerYPlus?: number;
  /** Newton's method used this many GMRES vectors in all, and took back `rejectedSteps` steps. */
  readonly krylovVectors?: number;
  readonly rejectedSteps?: number;
  readonly wallOde?: RungCounts;
  readonly backOffs: number;
  /** This is true if a stall stopped the limiters from rising. `dampedCells` were then blended toward first order. */
  readonly limiterFrozen: boolean;
  readonly dampedCells: number;
  /** The next mesh was asked for this refinement. */
  readonly adaptation?: Choices;
}

export interface BoundaryReport {
  readonly name: string;
  readonly type: Exclude<Condition['type'], 'fixed'>;
  /** Only a wall has forces. */
  readonly forces?: Forces;
  readonly yPlus?: number;
  /** The mass flow is out of the domain, and over the free stream's through `reference.area`. */
  readonly massFlow?: number;
}

/** A solve adds this to a mesh's report. All but `cycles` describes the last cycle, or under DG the best. */
export interface FlowFindings extends Omit<CycleReport, 'adaptation'> {
  readonly model: Model | 'convection-diffusion';
  readonly solver: NonNullable<SolveCase['solver']['method']>;
  /** This is the order of DG's polynomials. */
  readonly order?: number;
  /** This is the wall model under Spalart-Allmaras. `wallChi` is the stress-equivalent wall's χt0. */
  readonly wall?: FlowCase['solver']['wall'];
  readonly wallChi?: number;
  readonly targetYPlus?: number;
  /** Under finite volumes, `forces` is summed over these walls. */
  readonly forcePatches?: readonly string[];
  readonly boundaries: readonly BoundaryReport[];
  /** A section's flow was started on these coarse meshes. */
  readonly starts?: readonly CycleReport[];
  readonly cycles: readonly CycleReport[];
}

type OfEveryRun = 'command' | 'case' | 'warnings' | 'threads' | 'seconds' | 'secondsBySystem' | 'parallelSeconds';

/** This is a solve's report.json. A mesh that was read has the method `imported`, and none of the mesher's own keys. */
export interface SolveReport
  extends
    FlowFindings,
    Omit<CheckReport, 'regions'>,
    Pick<MeshReport, OfEveryRun>,
    Partial<Omit<MeshReport, OfEveryRun | keyof CheckReport | 'method'>> {
  readonly method: MeshReport['method'] | 'imported';
}
