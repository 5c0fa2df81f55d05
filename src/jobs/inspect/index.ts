import { sum } from '../../../kernels/basic/lists.js';
import { boundsOf, boxCentre, boxSize } from '../../../kernels/geometry/box.js';
import { furthestFrom, outlineArea, planeDistance } from '../../../kernels/geometry/outline.js';
import { isAllPaired } from '../../../kernels/surface/edges.js';
import { measureSoup } from '../../../kernels/surface/soup.js';
import { indexSoup, type LooseSurface } from '../../../kernels/surface/weld.js';
import { InputError } from '../../base/errors.js';
import { parseJob, type ParsedJob } from '../../case/jobs.js';
import type { MeshCase } from '../../case/schema.js';
import type { AirfoilElement } from '../../formats/surface/airfoil.js';
import { readGeometry } from '../../formats/surface/index.js';
import type { Soup } from '../../formats/surface/soup.js';
import { withWorld } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import { planMesh, sourceOf } from '../../setup/draft.js';
import { describeRenames, namePatches } from '../../setup/patches.js';
import { transformed, transformedInPlane } from '../../setup/place-geometry.js';
import { inspectEdges, middleOfOpenEdges } from './edges.js';
import type { ElementReport, InspectReport } from './report.js';

export async function inspect(options: Record<string, unknown>): Promise<InspectReport> {
  return inspectJob(parseJob(options));
}

export async function inspectJob(job: ParsedJob): Promise<InspectReport> {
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
  const findings = {
    format: [...new Set(soup.files.map(({ format }) => format))].join('; '),
    files: soup.files.map(({ file, format, triangles: count }) => ({ file, format, triangles: count })),
    triangles: soup.count,
    solids: namePatches(soup.solids).map((solid, index) => ({
      ...solid,
      triangles: triangles[index],
      area: area[index],
    })),
    elements: sections.map(describeElement),
    bounds: bounds[0] <= bounds[3] ? [...bounds] : null,
    area: sum(area),
    volume,
    ...inspectEdges(indexed, Math.max(...boxSize(bounds))),
  };
  const choice =
    job.command === 'mesh'
      ? await runner.time('choose', () => choose(soup, job.settings, indexed))
      : { warnings: warningsOfReading(soup) };
  runner.end();
  return { ...findings, ...choice, seconds: { ...runner.seconds, total: sum(Object.values(runner.seconds)) } };
}

type Choice = Pick<InspectReport, 'method' | 'methodReason' | 'domain' | 'sizes' | 'refusal' | 'warnings'>;

const warningsOfReading = (soup: Soup): string[] => [...soup.warnings, ...describeRenames(namePatches(soup.solids))];

function choose(soup: Soup, settings: MeshCase, indexed: LooseSurface): Promise<Choice> {
  return withWorld(1, async (world) => {
    try {
      const { method, reason, layout, load } = await planMesh(world, soup, sourceOf(settings), { indexed });
      // Only loading shows whether these suit the wall.
      const { placement, sizes, warnings } =
        settings.domain || settings.keep || !isAllPaired(indexed.twins) ? load() : layout;
      return { method, methodReason: reason, domain: placement.domain, sizes, warnings };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { refusal: error.message, warnings: warningsOfReading(soup) };
    }
  });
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
