import { cosDegrees } from '../../kernels/basic/vector.js';
import { makeGrid } from '../../kernels/geometry/grid.js';
import { countTwins, OPEN } from '../../kernels/surface/edges.js';
import { looseFeatures } from '../../kernels/surface/loose.js';
import type { Opening } from '../../kernels/surface/openings.js';
import { smoothBorders } from '../../kernels/surface/patch-borders.js';
import type { LooseSurface } from '../../kernels/surface/weld.js';
import { isEnclosed } from '../../systems/mesh/paint/enclosure.js';
import { loadSurface } from '../../systems/mesh/refine/load-surface.js';
import { Geometry, type EntitySpec, type Scene } from '../../systems/scene.js';
import type { World } from '../../systems/system.js';
import { planAudit } from './audit-plan.js';
import { requireWallInDomain, type Plan, type PlacedGeometry } from './plan.js';
import { describeStrayFeatures, featureLines, featuresOf } from './scene-features.js';
import { bodyOf, layOutScene } from './scene-layout.js';
import { sceneWallOf } from './scene-wall.js';

export interface ScenePlan extends Plan {
  readonly scene: Scene;
  readonly isInternal: boolean;
  readonly openings: readonly Opening[];
  /** It tells whether the layers would be better grown from the finished wall, as a cut's are: they are thick, or must slide on an inlet. */
  readonly prefersGrowth: boolean;
}

/** Chooses the domain and sizes for a projection, and loads the triangles into the world as they are. */
export function prepareScene(world: World, placed: PlacedGeometry, loose: LooseSurface): ScenePlan {
  const { soup, settings, origin, keep, map } = placed;
  const entities = soup.entities.map(({ source, solid }) => ({ source, map, solid }));
  const bounds = Array.from(placed.bounds, (bound, index) =>
    placed.isEndless ? (index < 3 ? -Infinity : Infinity) : bound,
  );
  const isInternal =
    settings.inside || (keep !== undefined && isKeptInside(world, placed, loose, { entities, bounds }));
  const body = bodyOf(world, placed, loose, isInternal);
  const { wallSizes, layersBySolid: layers, ...layout } = layOutScene(placed, body);
  const { sizing, sizes } = layout;
  const { wall, bvh, openings, capArea, warnings } = sceneWallOf(placed, loose, wallSizes);
  const creases = looseFeatures(wall, settings.featureAngle);
  loadSurface(world, wall, creases, wallSizes, bvh);
  const geometry = new Geometry(world, { entities });
  requireWallInDomain(geometry, sizing.grid, placed);

  const gaps = wallSizes.bySolid.map((size) => Math.max(size, settings.closeGaps ?? 0));
  const sourcesOf = ({ solid, ...entity }: EntitySpec & { solid: number }): Plan['sizing']['sources'] => [
    { entity, within: 0, size: Math.min(wallSizes.bySolid[solid], settings.normalSize ?? Infinity) },
    ...sizing.distances.map((band) => ({ entity, ...band })),
  ];
  const featureCosine = cosDegrees(settings.featureAngle);
  const given = featureLines(placed);
  const features = featuresOf(
    [...given, ...smoothBorders(wall, creases.isCrease, wallSizes.bySolid, featureCosine)],
    featureCosine,
  );
  return {
    ...layout,
    sizing: { ...sizing, sources: [...sizing.sources, ...entities.flatMap(sourcesOf)], leastGap: Math.min(...gaps) },
    scene: {
      grid: sizing.grid,
      entities,
      bounds,
      sizes: wallSizes.bySolid,
      gaps,
      layers,
      isTanh: settings.spacing === 'tanh',
      featureCosine,
      ...features,
    },
    isInternal,
    openings,
    wall,
    audit: planAudit({ ...layout, wallSizes }, wall, false),
    surface: { triangles: soup.count, openEdges: countTwins(loose.twins, OPEN), area: body.area + capArea },
    warnings: [...layout.warnings, ...warnings, ...describeStrayFeatures(given, geometry, sizes.surfaceSize, origin)],
  };
}

function isKeptInside(
  world: World,
  { keep, span }: PlacedGeometry,
  surface: LooseSurface,
  { entities, bounds }: Pick<Scene, 'entities' | 'bounds'>,
): boolean {
  loadSurface(world, surface, looseFeatures(surface, 180), { bySolid: [], minSize: span, curvature: 0 });
  return isEnclosed(
    new Geometry(world, { entities }),
    { bounds, grid: makeGrid([span, span, span], [1, 1, 1]) },
    keep!,
    span / 100,
  );
}
