export type { Entity } from '../kernels/geometry/entity.js';
export type { MeshFault, Quality } from '../systems/quality/index.js';
export type { MeshOptions } from './case/schema.js';
export { check } from './check.js';
export type { DryRunResult } from './dry-run.js';
export { HexcutError, InputError, MeshError, type Position } from './errors.js';
export { inspect } from './inspect/index.js';
export { inspectManifest } from './inspect/manifest.js';
export type { EdgePlace, EdgePlaces, ElementReport, InspectReport, ManifestReport } from './inspect/report.js';
export type { Patch, PolyMesh } from './io/poly-mesh.js';
export type { MeshHooks, MeshResult } from './job.js';
export { mesh } from './mesh.js';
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
export { ship } from './ship/index.js';
export type { Immersion, ResistanceReport, ShipFindings, ShipReport } from './ship/report.js';
export { resistance, type ResistanceOptions } from './ship/resistance.js';
export type { ShipOptions } from './ship/schema.js';
export { view, type ViewOptions, type ViewReport } from './view.js';
