import { boxCentre, boxSize } from '../../kernels/geometry/box.js';
import { applySimilarity } from '../../kernels/geometry/entity.js';
import { makeGrid } from '../../kernels/geometry/grid.js';
import { sum } from '../../kernels/linear/lists.js';
import { add, cosDegrees, distance, dot, subtract, unit, type Vector } from '../../kernels/linear/vector.js';
import { countTwins, OPEN } from '../../kernels/surface/edges.js';
import { looseFeatures, withoutSpecks } from '../../kernels/surface/loose.js';
import { closeMouths, findMouths, type Mouth } from '../../kernels/surface/mouths.js';
import type { LooseSurface } from '../../kernels/surface/weld.js';
import { measurePieces } from '../../kernels/surface/triangles.js';
import { makeEntity, type EntitySpec } from '../../systems/entities.js';
import { stackHeight } from '../../systems/layers/plan.js';
import { isEnclosed } from '../../systems/paint/enclosure.js';
import { DEEPEST_DIVIDED, Geometry, type Scene } from '../../systems/paint/scene.js';
import { loadSurface } from '../../systems/refine/load-surface.js';
import type { Reader, World } from '../../systems/system.js';
import type { Body } from '../case/sizes.js';
import { formatPosition } from '../errors.js';
import { layOut, requireWallInDomain, type Plan, type Subject } from './plan.js';

export interface ScenePlan extends Plan {
  readonly scene: Scene;
  readonly isInternal: boolean;
  readonly mouths: readonly Mouth[];
  /** Whether the layers would be better grown from the finished wall, as a cut's are: they are thick, or must slide on an inlet. */
  readonly prefersGrowth: boolean;
}

/** With more than this share of its edges open, a surface's volume means nothing. */
const MOST_OPEN = 0.05;
/** The room, in gaps or wall cells, that the paint needs round a duct to tell its outside from its inside. */
const MARGIN = 2.5;

/** An entity counts as half the area of its bounds, which is about right for a sphere. */
function bodyOf(
  world: Reader,
  { soup, settings, bounds, map, isEndless }: Subject,
  surface: LooseSurface,
  isInternal: boolean,
): Body {
  const boxes = soup.entities.map(({ source }) =>
    boxSize(makeEntity(world, { source, map }).bounds ?? settings.domain!),
  );
  const { area, volume } = measurePieces(surface);
  const isClosed = boxes.length === 0 && countTwins(surface.twins, OPEN) < MOST_OPEN * surface.twins.length;
  const extent = boxSize(isEndless ? settings.domain! : bounds);
  return {
    extent,
    isInternal,
    area: sum(area) + sum(boxes.map(([x, y, z]) => x * y + y * z + z * x)) || Math.max(...extent) ** 2,
    volume: isClosed ? sum(volume.map(Math.abs)) : Infinity,
    margin: (surfaceSize) => MARGIN * Math.max(surfaceSize, settings.closeGaps ?? 0),
  };
}

/** Chooses the domain and sizes for a projection, and loads the triangles into the world as they are. */
export function prepareScene(world: World, subject: Subject, loose: LooseSurface): ScenePlan {
  const { soup, settings, origin, keep, map } = subject;
  const entities = soup.entities.map(({ source, solid }) => ({ source, map, solid }));
  const bounds = Array.from(subject.bounds, (bound, index) =>
    subject.isEndless ? (index < 3 ? -Infinity : Infinity) : bound,
  );
  const isInternal =
    settings.inside || (keep !== undefined && isKeptInside(world, subject, loose, { entities, bounds }));
  const body = bodyOf(world, subject, loose, isInternal);
  const { wallSizes, layersBySolid: layers, ...layout } = layOut(subject, body);
  const { sizing, sizes } = layout;
  const { kept, specks } = withoutSpecks(
    loose,
    wallSizes.bySolid.map((size) => Math.min(size, sizes.minSize)),
  );
  const whole = kept.solid.length + entities.length > 0 ? kept : loose;
  const [mouths, widestClosed] = [
    findMouths(whole, Math.min(...wallSizes.bySolid)),
    Math.max(settings.closeGaps ?? 0, settings.closeHoles ?? 0),
  ];
  const { lidded: wall, closed } = closeMouths(
    whole,
    mouths.filter(({ width }) => width <= widestClosed),
  );
  const [widest] = closed.toSorted((a, b) => b.width - a.width);
  loadSurface(world, wall, looseFeatures(wall, settings.featureAngle), wallSizes);
  requireWallInDomain(new Geometry(world, { entities }), sizing.grid, subject);

  const gaps = wallSizes.bySolid.map((size) => Math.max(size, settings.closeGaps ?? 0));
  const sourcesOf = ({ solid, ...entity }: EntitySpec & { solid: number }): Plan['sizing']['sources'] => [
    { entity, within: 0, size: Math.min(wallSizes.bySolid[solid], settings.normalSize ?? Infinity) },
    ...sizing.distances.map((band) => ({ entity, ...band })),
  ];
  const stackInCells = Math.max(...layers.map((spec, solid) => stackHeight(spec) / wallSizes.bySolid[solid]));
  const hasInlet = isInternal && layers.some((spec) => spec.layers === 0);
  const featureCosine = cosDegrees(settings.featureAngle);
  return {
    ...layout,
    sizing: {
      ...sizing,
      // The projected layer takes the place of the first cells.
      bufferCells: Math.max(2, sizing.bufferCells) + Math.max(1, 2 * Math.min(DEEPEST_DIVIDED, stackInCells)),
      sources: [...sizing.sources, ...entities.flatMap(sourcesOf)],
      leastGap: Math.min(...gaps),
    },
    scene: {
      grid: sizing.grid,
      entities,
      bounds,
      sizes: wallSizes.bySolid,
      gaps,
      layers,
      isTanh: settings.spacing === 'tanh',
      featureCosine,
      ...featuresOf(subject, featureCosine),
    },
    isInternal,
    mouths: mouths.filter((mouth) => !closed.includes(mouth)),
    prefersGrowth: settings.spacing !== 'tanh' && (hasInlet || stackInCells > DEEPEST_DIVIDED),
    wall,
    surface: {
      triangles: soup.count,
      openEdges: countTwins(loose.twins, OPEN),
      area: body.area + (widest ? sum(measurePieces(wall).lidArea) : 0),
    },
    warnings: [
      ...layout.warnings,
      ...(widest
        ? [
            `${closed.length} hole(s) closed with a flat wall; the widest is ${Number(widest.width.toPrecision(3))} wide, at ${formatPosition(add(widest.middle, origin))}.`,
          ]
        : []),
      ...(whole !== loose
        ? [
            `${specks.length} loose piece(s) smaller than a cell left out, the first at ${formatPosition(add(boxCentre(specks[0]), origin))}.`,
          ]
        : []),
    ],
  };
}

function isKeptInside(
  world: World,
  { keep, span }: Subject,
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

/** The user's features, placed as the geometry is. */
function featuresOf({ settings, map }: Subject, featureCosine: number): Pick<Scene, 'edges' | 'corners'> {
  const lines = settings.feature.map((line) =>
    (line.type === 'point' ? [line.at] : line.type === 'segment' ? [line.from, line.to] : line.points).map((point) =>
      applySimilarity(map, point),
    ),
  );
  function cornersOf(line: readonly Vector[]): Vector[] {
    const isLoop = line.length > 3 && distance(line[0], line.at(-1)!) === 0;
    return line.filter((point, index) => {
      const [before, after] = [line[index - 1] ?? (isLoop && line.at(-2)), line[index + 1] ?? (isLoop && line[1])];
      return !before || !after || dot(unit(subtract(point, before)), unit(subtract(after, point))) < featureCosine;
    });
  }
  return { edges: lines.filter((line) => line.length > 1), corners: lines.flatMap(cornersOf) };
}
