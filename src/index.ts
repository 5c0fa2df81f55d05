/// <reference types="node" preserve="true" />
import { sharedJobs } from './engine/index.js';

export const { mesh, ship, tunnel, solve, polar, inspect, inspectManifest, loadCase, check, view, resistance, forces } =
  sharedJobs;

export type { Entity } from '../kernels/geometry/entity.js';
export type { QualityRules } from '../kernels/geometry/quality-rules.js';
export type { Breach, PoorPlace } from '../systems/mesh/quality/breaches.js';
export type { MeshFault, Quality } from '../systems/mesh/quality/index.js';
export { batch, type BatchReport } from './batch/index.js';
export type { BatchControl, BatchProgress } from './batch/local.js';
export type { BatchOptions } from './batch/schema.js';
export type { JobSummary } from './batch/summary.js';
export type { MeshOptions } from './case/schema.js';
export type { CheckOptions } from './jobs/check/index.js';
export type { DryRunResult } from './jobs/run/dry-run.js';
export type { EngineStatus } from './engine/dispatcher.js';
export { createEngine, type Engine } from './engine/index.js';
export type { JobControl } from './engine/job-ticket.js';
export type { EngineOptions } from './engine/settings.js';
export type { ErrorCode } from './base/errors.js';
export {
  AbortError,
  EngineError,
  FlowError,
  HexcutError,
  InputError,
  MeshError,
  type Position,
} from './base/errors.js';
export type { EdgePlace, EdgePlaces, ElementReport, InspectReport, ManifestReport } from './jobs/inspect/report.js';
export type { CellZone, FaceZone, Patch, PolyMesh } from './formats/mesh/poly-mesh.js';
export type { MeshResult } from './jobs/run/mesh-job.js';
export type { HistoryRow, Progress } from './base/progress.js';
export { LeakError, type LeakReport } from './setup/leaks.js';
export type {
  CheckReport,
  DryRunReport,
  LayerReport,
  LayerShortfall,
  MeshReport,
  PatchLayers,
  PatchReport,
} from './report/report.js';
export type { Immersion, ResistanceReport, ShipFindings, ShipReport } from './report/ship-report.js';
export type { ResistanceOptions } from './jobs/ship/resistance.js';
export type { ShipOptions } from './case/ship-schema.js';
export type { ForcesReport, TunnelFindings, TunnelReport } from './report/tunnel-report.js';
export type { ForcesOptions } from './jobs/tunnel/forces.js';
export type { TunnelOptions } from './case/tunnel-schema.js';
export type { FlowFields, SurfaceFields } from '../systems/fv/results/fields.js';
export type { Forces } from '../systems/fv/loads.js';
export type { SolveResult } from './jobs/solve/outputs.js';
export type { Accuracy, OutputReport } from '../systems/dg/adapt.js';
export type { CycleReport } from './pipelines/solve-cycle.js';
export type { BoundaryReport, SolveReport } from './report/solve-report.js';
export type { SolveOptions } from './case/solve-schema.js';
export type { Section, SectionPoint } from '../systems/fv/results/sections.js';
export type { Profile } from '../systems/fv/results/sections.js';
export type { ViewOptions, ViewReport } from './jobs/view/index.js';
export type { PolarOptions } from './case/polar-schema.js';
export type { PolarResult } from './jobs/polar/index.js';
export type { PolarPoint, PolarReport } from './report/polar-report.js';
