// These types describe a solve's report and its result.
import type { Condition } from '../../kernels/physics/boundary-flux.js';
import type { Forces } from '../../systems/fv/loads.js';
import type { Model } from '../../systems/fv/physics.js';
import type { FlowFields, SurfaceFields } from '../../systems/fv/results/fields.js';
import type { Profile, Section } from '../../systems/fv/results/sections.js';
import type { HistoryRow } from '../base/progress.js';
import type { SolveCase } from '../case/solve-schema.js';
import type { PolyMesh } from '../formats/mesh/poly-mesh.js';
import type { CycleReport } from '../pipelines/solve-cycle.js';
import type { FlowCase } from '../setup/solve/defaults.js';
import type { RealBoundary, RealFlow } from './real-units.js';
import type { CheckReport, MeshReport } from './report.js';

export interface BoundaryReport {
  readonly name: string;
  readonly type: Exclude<Condition['type'], 'fixed' | 'velocity'>;
  /** Only a wall has forces. */
  readonly forces?: Forces;
  readonly yPlus?: number;
  /** The mass flow is out of the domain, and over the free stream's through `reference.area`. */
  readonly massFlow?: number;
  /** An opening has its mean static pressure by area, and its mean total pressure by mass flow, both as cp. */
  readonly cp?: number;
  readonly totalCp?: number;
  /** A case that gives `flow.speed` has the same in real units. */
  readonly si?: RealBoundary;
}

/** These are the falls of the mean pressures from the inflows to the outflows. */
export interface PressureDrop {
  readonly static: number;
  readonly total: number;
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
  /** A duct has this, over the free stream's dynamic pressure. */
  readonly pressureDrop?: PressureDrop;
  readonly si?: RealFlow;
  /** A section's flow was started on these coarse meshes. */
  readonly starts?: readonly CycleReport[];
  readonly cycles: readonly CycleReport[];
}

type OfEveryRun =
  'command' | 'case' | 'warnings' | 'threads' | 'seconds' | 'secondsBySystem' | 'parallelSeconds' | 'kernels';

/** This is a solve's report.json. A mesh that was read has the method `imported`, and none of the mesher's own keys. */
export interface SolveReport
  extends
    FlowFindings,
    Omit<CheckReport, 'regions'>,
    Pick<MeshReport, OfEveryRun>,
    Partial<Omit<MeshReport, OfEveryRun | keyof CheckReport | 'method'>> {
  readonly method: MeshReport['method'] | 'imported';
}

/** A solve gives all of this beside its report. */
export interface Solution {
  readonly mesh: PolyMesh;
  readonly fields: FlowFields;
  readonly surface: SurfaceFields;
  readonly sections: readonly Section[];
  readonly profiles: readonly Profile[];
  readonly history: readonly HistoryRow[];
}
