// The invariants that are read from a mesh's report: the quality rules, the audit, and the bound on work.
import { sum } from '../../../kernels/basic/lists.js';
import { whole } from '../../base/words.js';
import { describeBreach } from '../../report/quality-warnings.js';
import type { MeshReport } from '../../report/report.js';
import type { Fault } from './judge.js';

/** The repair and the layers may score this many faces for each face of the wall. A real job needs under 1,000; a tiny wall with a few hard cells needs most. */
export const MOST_WORK_PER_WALL_FACE = 20_000;

/** Returns the first rule that the mesher could have kept and did not, or else a mismatch in its audit, or work beyond the bound. */
export function faultInReport({
  quality,
  repairs,
  patches,
  audit,
}: Pick<MeshReport, 'quality' | 'repairs' | 'patches' | 'audit'>): Fault | undefined {
  const breach = quality.breaches.find(({ rule, count, unavoidable }) => rule !== 'minVol' && count > unavoidable);
  if (breach) return { kind: 'quality', message: describeBreach(breach, quality) };
  if (audit?.mismatches.length) return { kind: 'audit', message: audit.mismatches[0] };
  const { work } = repairs;
  const wallFaces = sum(patches.map(({ type, faces }) => (type === 'wall' ? faces : 0)));
  if (work <= MOST_WORK_PER_WALL_FACE * wallFaces) return undefined;
  return {
    kind: 'work',
    message: `${whole(work / wallFaces)} faces were scored for each wall face, and the bound is ${whole(MOST_WORK_PER_WALL_FACE)}`,
  };
}
