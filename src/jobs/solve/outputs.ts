import { Flow } from '../../../components/flow.js';
import type { World } from '../../../systems/system.js';
import type { HistoryRow } from '../../base/progress.js';
import type { OutputFile } from '../../base/staging.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { placeholderFiles } from '../../formats/foam/writer.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { outputFiles } from '../../formats/output-formats.js';
import { facesVtuFile, leakFile, vtuFile } from '../../formats/vtu/writer.js';
import type { LeakReport } from '../../setup/leaks.js';
import type { FlowFields, SurfaceFields } from './fields.js';
import type { Ground } from './ground.js';
import type { Profile } from './profiles.js';
import type { Section } from './sections.js';
import { historyTable, profileTable, sectionTable, surfaceTable } from './tables.js';

/** All that a solve gives beside its report. */
export interface Solution {
  readonly mesh: PolyMesh;
  readonly fields: FlowFields;
  readonly surface: SurfaceFields;
  readonly sections: readonly Section[];
  readonly profiles: readonly Profile[];
  readonly history: readonly HistoryRow[];
}

export async function solutionFiles(
  world: World,
  { format, ascii }: SolveCase,
  { meshed }: Ground,
  solution: Solution,
  leaks: readonly LeakReport[] = [],
): Promise<OutputFile[]> {
  const { mesh, fields, surface, sections, profiles, history } = solution;
  const { face, centre: _, ...onWall } = surface;
  const vtuFiles = async (): Promise<OutputFile[]> => [
    await vtuFile(world, meshed?.plan.layers !== undefined, 'flow.vtu', {
      ...fields,
      damping: Float64Array.from(world.read(Flow.damping)),
    }),
    facesVtuFile('surface.vtu', mesh, face, onWall),
  ];
  return [
    ...(await outputFiles(format, { mesh, ascii, caseFiles: placeholderFiles, vtuFiles })),
    ...(leaks.length > 0 ? [leakFile(leaks)] : []),
    surfaceTable(surface),
    historyTable(history),
    sectionTable(sections),
    ...(profiles.length > 0 ? [profileTable(profiles)] : []),
  ];
}
