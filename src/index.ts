/// <reference types="node" preserve="true" />
import { sharedJobs } from './engine/index.js';

export const { mesh, ship, solve, inspect, inspectManifest, loadCase, check, view, resistance } = sharedJobs;

export type { Entity } from '../kernels/geometry/entity.js';
export type { QualityRules } from '../kernels/geometry/quality-rules.js';
export type { Breach, PoorPlace } from '../systems/quality/breaches.js';
export type { MeshFault, Quality } from '../systems/quality/index.js';
export { batch, type BatchReport } from './batch/index.js';
export type { BatchControl, BatchProgress } from './batch/local.js';
export type { BatchOptions } from './batch/schema.js';
export type { JobSummary } from './batch/summary.js';
export type { MeshOptions } from './case/schema.js';
export type { CheckOptions } from './check.js';
export type { DryRunResult } from './dry-run.js';
export type { EngineStatus } from './engine/dispatcher.js';
export { createEngine, type Engine } from './engine/index.js';
export type { JobControl } from './engine/job-ticket.js';
export type { EngineOptions } from './engine/settings.js';
export type { ErrorCode } from './error-codes.js';
export { AbortError, EngineError, FlowError, HexcutError, InputError, MeshError, type Position } from './errors.js';
export type { EdgePlace, EdgePlaces, ElementReport, InspectReport, ManifestReport } from './inspect/report.js';
export type { Patch, PolyMesh } from './io/poly-mesh.js';
export type { MeshResult } from './job.js';
export type { Progress } from './pipelines/stopwatch.js';
export { LeakError } from './report/leak-report.js';
export type {
  CheckReport,
  DryRunReport,
  LayerReport,
  LayerShortfall,
  LeakReport,
  MeshReport,
  PatchLayers,
  PatchReport,
} from './report/report.js';
export type { Immersion, ResistanceReport, ShipFindings, ShipReport } from './ship/report.js';
export type { ResistanceOptions } from './ship/resistance.js';
export type { ShipOptions } from './ship/schema.js';
export type { FlowFields, SurfaceFields } from './solve/fields.js';
export type { Forces } from './solve/forces.js';
export type { SolveResult } from './solve/deliver.js';
export type { Accuracy, BoundaryReport, CycleReport, HistoryRow, OutputReport, SolveReport } from './solve/report.js';
export type { SolveOptions } from './solve/schema.js';
export type { Section, SectionPoint } from './solve/sections.js';
export type { Profile } from './solve/profiles.js';
export type { ViewOptions, ViewReport } from './view.js';
