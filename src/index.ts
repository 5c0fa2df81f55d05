export type { MeshFault, Quality } from '../systems/quality/index.js';
export type { MeshOptions } from './case/schema.js';
export { check } from './check.js';
export { HexcutError, InputError, MeshError, type Position } from './errors.js';
export type { Patch, PolyMesh } from './io/poly-mesh.js';
export { mesh, type MeshHooks, type MeshResult } from './mesh.js';
export type { Progress } from './pipelines/stopwatch.js';
export type { CheckReport, MeshReport, PatchReport } from './report/report.js';
