import type { OutputFile } from '../../base/staging.js';
import type { MeshCase } from '../../case/schema.js';
import {
  balancedDecomposition,
  type Decomposition,
  type DecompositionReport,
} from '../../formats/mesh/decomposition.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import { decomposeDictFor } from './processor-folders.js';

export interface Decomposed {
  readonly decomposition: Decomposition;
  /** These are more keys for the report. */
  readonly findings: { readonly decomposition: DecompositionReport };
  /** Gives the files that the case needs beside its processor folders. */
  readonly files: () => OutputFile[];
}

/** Divides a job's mesh among processors, if the case asks for that. */
export async function decompose(
  mesh: PolyMesh,
  { decompose: count, output }: Pick<MeshCase, 'decompose' | 'output'>,
  runner: StageRunner,
): Promise<Decomposed | undefined> {
  if (count === undefined) return undefined;
  const decomposition = await runner.time('decompose', () => balancedDecomposition(mesh, count));
  const findings = { decomposition: decomposition.report };
  return { decomposition, findings, files: () => [decomposeDictFor(output, count)] };
}
