// This file runs `hexcut inspect`, which describes a surface and how `mesh` would treat it.
import { sum } from '../../../kernels/basic/lists.js';
import { mean, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boundsOf, boxCentre, boxSize } from '../../../kernels/geometry/box.js';
import { furthestFrom, outlineArea, planeDistance } from '../../../kernels/geometry/outline.js';
import { chainsOf, crowdedEdges, halfedgesOf, isAllPaired, OPEN } from '../../../kernels/surface/edges.js';
import { widestGap, type Gap } from '../../../kernels/surface/gaps.js';
import { joinLoosely } from '../../../kernels/surface/loose.js';
import { measureSoup } from '../../../kernels/surface/soup.js';
import { stitchCracks } from '../../../kernels/surface/stitch.js';
import type { LooseSurface } from '../../../kernels/surface/triangles.js';
import { indexSoup, weld } from '../../../kernels/surface/weld.js';
import type { World } from '../../../systems/system.js';
import { InputError } from '../../base/errors.js';
import { parseJob, type ParsedJob } from '../../case/jobs.js';
import type { MeshCase } from '../../case/schema.js';
import type { AirfoilElement } from '../../formats/surface/airfoil.js';
import { readGeometry } from '../../formats/surface/index.js';
import type { Soup } from '../../formats/surface/soup.js';
import { withWorld } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import { STITCHED_OF_SPAN } from '../../setup/cracks.js';
import { describeRenames, namePatches } from '../../setup/patches.js';
import { transformed, transformedInPlane } from '../../setup/place-geometry.js';
import { WELD } from '../../setup/plan.js';
import { planMesh, sourceOf } from '../../setup/prepare.js';
import { inspectPieces } from './pieces.js';
import type { EdgeFindings, EdgePlaces, ElementReport, InspectReport } from './report.js';

export async function inspect(options: Record<string, unknown>): Promise<InspectReport> {
  return inspectJob(parseJob(options));
}

/** The readers and the welding run compiled only in a world. */
export const inspectJob = (job: ParsedJob): Promise<InspectReport> => withWorld(1, (world) => inspectIn(world, job));

async function inspectIn(world: World, job: ParsedJob): Promise<InspectReport> {
  const { settings } = job;
  const { geometry } = settings;
  if (geometry === undefined)
    throw new InputError('option', 'the case reads a mesh, and has no geometry', {
      remedy: 'Run "hexcut check" on that mesh.',
    });
  const runner = new StageRunner({});
  const soup = await runner.time('read', () => readGeometry(geometry, settings));
  runner.begin('weld');
  const xyz = transformed(soup.xyz, settings);
  const indexed = indexSoup(xyz, soup.solidOfTriangle);
  runner.begin('survey');
  const sections = soup.airfoils.map(({ name, points }) => ({ name, points: transformedInPlane(points, settings) }));
  const outlines = soup.curves.flatMap(({ points }) =>
    transformedInPlane(points, settings).flatMap(([x, y]) => [x, y, 0]),
  );
  const bounds = boundsOf(outlines.length > 0 ? outlines : indexed.xyz);
  const { triangles, area, volume } = measureSoup(
    xyz,
    soup.solidOfTriangle,
    soup.solids.length,
    middleOfOpenEdges(indexed) ?? boxCentre(bounds),
  );
  const solids = namePatches(soup.solids);
  const span = Math.max(...boxSize(bounds));
  const welded = weld(indexed, WELD * span);
  const findings = {
    format: [...new Set(soup.files.map(({ format }) => format))].join('; '),
    files: soup.files.map(({ file, format, triangles: count }) => ({ file, format, triangles: count })),
    triangles: soup.count,
    solids: solids.map((solid, index) => ({
      ...solid,
      triangles: triangles[index],
      area: area[index],
    })),
    elements: sections.map(describeElement),
    bounds: bounds[0] <= bounds[3] ? [...bounds] : null,
    area: sum(area),
    volume,
    ...inspectEdges(indexed, span, welded),
    ...inspectPieces(welded, solids, span, settings),
  };
  const choice =
    job.command === 'mesh'
      ? await runner.time('choose', () => choose(world, soup, job.settings, indexed))
      : { warnings: warningsOfReading(soup) };
  runner.end();
  return { ...findings, ...choice, seconds: { ...runner.seconds, total: sum(Object.values(runner.seconds)) } };
}

type Choice = Pick<InspectReport, 'method' | 'methodReason' | 'domain' | 'sizes' | 'refusal' | 'warnings'>;

const warningsOfReading = (soup: Soup): string[] => [...soup.warnings, ...describeRenames(namePatches(soup.solids))];

async function choose(world: World, soup: Soup, settings: MeshCase, indexed: LooseSurface): Promise<Choice> {
  try {
    const { method, reason, layout, load } = await planMesh(world, soup, sourceOf(settings), { indexed });
    // Only loading shows whether these suit the wall.
    const { placement, sizes, warnings } =
      settings.domain || settings.keep || !isAllPaired(indexed.twins) ? await load() : layout;
    return { method, methodReason: reason, domain: placement.domain, sizes, warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message, warnings: warningsOfReading(soup) };
  }
}

function describeElement({ name, points }: AirfoilElement): ElementReport {
  const trailingEdge = points[0];
  const leadingEdge = furthestFrom(points, points[0]);
  return {
    name,
    points: points.length,
    chord: planeDistance(leadingEdge, trailingEdge),
    area: outlineArea(points),
    leadingEdge,
    trailingEdge,
  };
}

const PLACES_LISTED = 20;

function inspectEdges(indexed: LooseSurface, span: number, whenWelded?: LooseSurface): EdgeFindings {
  const crowded = crowdedEdges(indexed, indexed.twins).map(([halfedge]) => halfedge);
  const openEdges = halfedgesOf(indexed.twins, OPEN).length;
  const welded = openEdges > 0 ? (whenWelded ?? weld(indexed, WELD * span)) : indexed;
  const open = halfedgesOf(welded.twins, OPEN);
  return {
    openEdges,
    nonManifoldEdges: crowded.length,
    openEdgesWelded: open.length,
    openPlaces: placesOf(welded, open),
    nonManifoldPlaces: placesOf(indexed, crowded),
    largestGap: (open.length > 0 ? largestGapOf(welded, span) : undefined) ?? null,
  };
}

/** The two sides of a crack may overlap. Their edges would then face something far off. */
function largestGapOf(welded: LooseSurface, span: number): Gap | undefined {
  const stitched = stitchCracks(welded, STITCHED_OF_SPAN * span, WELD * span);
  return widestGap(joinLoosely(stitched?.surface ?? welded), span) ?? stitched?.widest;
}

/** Cones from this point give the volume that a flat cap would close. It is undefined for a closed surface. */
function middleOfOpenEdges({ xyz, triangles, twins }: LooseSurface): Vector | undefined {
  const ends = halfedgesOf(twins, OPEN).map((halfedge) => vectorAt(xyz, triangles[halfedge]));
  return ends.length > 0 ? mean(ends) : undefined;
}

function placesOf(surface: LooseSurface, halfedges: readonly number[]): EdgePlaces {
  const chains = chainsOf(surface, halfedges);
  return {
    count: chains.length,
    longest: chains
      .slice(0, PLACES_LISTED)
      .map(({ edges, length, position, bounds }) => ({ edges, length, position, bounds: [...bounds] })),
  };
}
