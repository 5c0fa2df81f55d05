import { BoundaryFace } from '../../components/order.js';
import { add, vectorAt } from '../../kernels/basic/vector.js';
import { Polyhedra } from '../../kernels/geometry/polyhedra.js';
import { rowsOfBoundaryFaces } from '../../systems/mesh/order/index.js';
import type { Reader } from '../../systems/system.js';
import { meshView } from '../../systems/views.js';
import { formatPosition } from '../base/errors.js';
import type { PolyMesh } from '../formats/mesh/poly-mesh.js';
import type { Audited, Meshed } from '../pipelines/common-stages.js';
import { describeLeaks, reportLeaks } from '../setup/leaks.js';
import { describeSealedGaps, reportAudit } from './audit-report.js';
import {
  describeClosedFaces,
  describeDroppedRegions,
  describeMissedParts,
  describePartsOutside,
  describeProjectedWall,
  describeVanishedSolids,
} from './fidelity-warnings.js';
import { describeShortfalls, reportLayers } from './layer-report.js';
import { describeMesh, type Deviation, type MeshReport } from './report.js';

const CONCESSIONS_LISTED = 20;

export function reportMesh(
  world: Reader,
  result: Meshed & Audited & { readonly reason: string },
  mesh: PolyMesh,
): Omit<MeshReport, 'command' | 'case' | 'threads' | 'seconds' | 'secondsBySystem' | 'parallelSeconds' | 'kernels'> {
  const { plan, quality, census, closedFaces = [] } = result;
  const { origin, domain } = plan.placement;
  const worstConcessions = census.concessions
    .slice(0, CONCESSIONS_LISTED)
    .map(({ position, distance }) => ({ position: add(position, origin), distance }));
  const [worst] = worstConcessions;
  const conceded =
    worst &&
    `To stay valid the wall leaves the surface in ${census.concessions.length} place(s), by at most ${worst.distance.toPrecision(3)} at ${formatPosition(worst.position)}.`;
  const layers = reportLayers(world, result);
  const leaks = reportLeaks(plan, result.leaks);
  const counts = describeMesh(world, mesh);
  const furthest = furthestFace(world, result, mesh);
  const audit = reportAudit(result);
  return {
    method: result.method,
    methodReason: result.reason,
    ...counts,
    quality,
    domain,
    sizes: plan.sizes,
    surface: plan.surface,
    solids: plan.givenSolids,
    repairs: census.steps,
    remaining: { smallCells: census.smallCells, concaveCells: census.concaveCells },
    fidelity: {
      furthestFace: furthest,
      concessions: census.concessions.length,
      worstConcessions,
    },
    audit,
    ...(layers && { layers }),
    ...(closedFaces.length > 0 && { closedFaces: closedFaces.length }),
    leaks,
    warnings: [
      ...describeLeaks(leaks),
      ...plan.warnings,
      ...describeDroppedRegions(result),
      ...describeClosedFaces(result),
      ...describeSealedGaps(audit),
      ...audit.mismatches,
      ...describePartsOutside(result),
      ...describeMissedParts(world, result),
      ...describeVanishedSolids(result),
      ...(result.method === 'project' ? describeProjectedWall(world, result, furthest) : []),
      ...(conceded ? [conceded] : []),
      ...(plan.hasUnaskedLayers ? [] : describeShortfalls(layers, plan.stacks)),
    ],
  };
}

function furthestFace(world: Reader, { patchRuns }: Meshed, { neighbour }: PolyMesh): Deviation {
  const distances = world.read(BoundaryFace.distance);
  const rows = rowsOfBoundaryFaces(world, patchRuns);
  let furthest = rows.length - 1;
  for (let index = 0; index < rows.length; index++)
    if (distances[rows[index]] > distances[rows[furthest]]) furthest = index;
  const geometry = new Polyhedra(meshView(world));
  return {
    position: vectorAt(geometry.faces.subarray(geometry.measureFace(neighbour.length + furthest)), 0),
    distance: distances[rows[furthest]],
  };
}
