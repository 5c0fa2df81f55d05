// This file makes the plan for the projection method, which takes the geometry as it is.
import { Triangle } from '../../components/surface.js';
import { sum } from '../../kernels/basic/lists.js';
import { add, cosDegrees, distance, dot, subtract, unit, type Vector } from '../../kernels/basic/vector.js';
import { boxCentre, boxSize } from '../../kernels/geometry/box.js';
import { applySimilarity } from '../../kernels/geometry/entity.js';
import { makeGrid } from '../../kernels/geometry/grid.js';
import { countTwins, OPEN } from '../../kernels/surface/edges.js';
import { closeOpenings, findOpenings, type Opening } from '../../kernels/surface/openings.js';
import { smoothBorders } from '../../kernels/surface/patch-borders.js';
import { measurePieces, type LooseSurface } from '../../kernels/surface/triangles.js';
import { isEnclosed } from '../../systems/mesh/paint/enclosure.js';
import { loadSurface, type WallSizes } from '../../systems/mesh/refine/load-surface.js';
import { loadTriangles } from '../../systems/mesh/surface/load-triangles.js';
import { withoutSpecks } from '../../systems/mesh/surface/specks.js';
import {
  DEEPEST_DIVIDED,
  depthNeeded,
  Geometry,
  makeEntity,
  type EntitySpec,
  type Scene,
} from '../../systems/scene.js';
import type { Reader, World } from '../../systems/system.js';
import { formatPosition } from '../base/errors.js';
import { planAudit } from './audit-plan.js';
import { layOut, type Layout } from './lay-out.js';
import { requireWallInDomain, type PlacedGeometry, type Plan } from './plan.js';
import type { Body } from './sizes.js';
import { planZones } from './zone-plan.js';

export interface ScenePlan extends Plan {
  readonly scene: Scene;
  readonly isInternal: boolean;
  readonly openings: readonly Opening[];
  /**
   * It is true if the layers would be better grown from the finished wall, as a cut's are: they are thick, or must
   * slide on an inlet.
   */
  readonly prefersGrowth: boolean;
}

/** Chooses the domain and sizes for a projection, and loads the triangles into the world as they are. */
export async function prepareScene(world: World, placed: PlacedGeometry, loose: LooseSurface): Promise<ScenePlan> {
  const { soup, settings, origin, keep, map } = placed;
  const entities = soup.entities.map(({ source, solid }) => ({ source, map, solid }));
  const bounds = Array.from(placed.bounds, (bound, index) =>
    placed.isEndless ? (index < 3 ? -Infinity : Infinity) : bound,
  );
  await loadTriangles(world, loose);
  const isInternal = settings.inside || (keep !== undefined && isKeptInside(world, placed, { entities, bounds }));
  const body = bodyOf(world, placed, loose, isInternal);
  const { wallSizes, layersBySolid: layers, ...layout } = layOutScene(placed, body);
  const { sizing, sizes } = layout;
  const { wall, openings, capArea, warnings } = sceneWallOf(world, placed, loose, wallSizes);
  if (wall !== loose) await loadTriangles(world, wall);
  await loadSurface(world, wall, { angle: settings.featureAngle }, wallSizes);
  const geometry = new Geometry(world, entities);
  requireWallInDomain(geometry, sizing.grid, placed);

  const gaps = wallSizes.bySolid.map((size) =>
    Math.max(Math.min(size, settings.gapSize ?? size), settings.closeGaps ?? 0),
  );
  const sourcesOf = ({ solid, ...entity }: EntitySpec & { solid: number }): Plan['sizing']['sources'] => [
    { entity, within: 0, size: Math.min(wallSizes.bySolid[solid], settings.normalSize ?? Infinity) },
    ...sizing.distances.map((band) => ({ entity, ...band })),
  ];
  const featureCosine = cosDegrees(settings.featureAngle);
  const given = featureLines(placed);
  const features = featuresOf(
    [...given, ...smoothBorders(wall, world.read(Triangle.isCrease), wallSizes.bySolid, featureCosine)],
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
    zones: planZones(placed, layout, wallSizes, wall),
    audit: planAudit({ ...layout, wallSizes }, wall, false),
    surface: { triangles: soup.count, openEdges: countTwins(loose.twins, OPEN), area: body.area + capArea },
    warnings: [...layout.warnings, ...warnings, ...describeStrayFeatures(given, geometry, sizes.surfaceSize, origin)],
  };
}

function isKeptInside(
  world: World,
  { keep, span }: PlacedGeometry,
  { entities, bounds }: Pick<Scene, 'entities' | 'bounds'>,
): boolean {
  return isEnclosed(
    new Geometry(world, entities),
    { bounds, grid: makeGrid([span, span, span], [1, 1, 1]) },
    keep!,
    span / 100,
  );
}

/** With more than this share of its edges open, a surface's volume means nothing. */
const MAX_OPEN = 0.05;
/** The flood fill needs this much room round a duct, in gaps or wall cells, to tell its outside from its inside. */
const MARGIN = 2.5;

/** An entity counts as half the area of its bounds, which is about right for a sphere. */
function bodyOf(
  world: Reader,
  { soup, settings, bounds, map, isEndless }: PlacedGeometry,
  surface: LooseSurface,
  isInternal: boolean,
): Body {
  const boxes = soup.entities.map(({ source }) =>
    boxSize(makeEntity(world, { source, map }).bounds ?? settings.domain!),
  );
  const { area, volume } = measurePieces(surface);
  const isClosed = boxes.length === 0 && countTwins(surface.twins, OPEN) < MAX_OPEN * surface.twins.length;
  const extent = boxSize(isEndless ? settings.domain! : bounds);
  return {
    extent,
    isInternal,
    area: sum(area) + sum(boxes.map(([x, y, z]) => x * y + y * z + z * x)) || Math.max(...extent) ** 2,
    volume: isClosed ? sum(volume.map(Math.abs)) : Infinity,
    margin: (surfaceSize) => MARGIN * Math.max(surfaceSize, settings.closeGaps ?? 0),
  };
}

/** Refinement stops at cells of this many stacks, or as little as half that. Finer ones would make rays too long for their width. */
const MIN_SIZE_IN_STACKS = 1.2;

/** Returns the layout, with room for the layers. */
function layOutScene(placed: PlacedGeometry, body: Body): Layout & { readonly prefersGrowth: boolean } {
  const { settings } = placed;
  const asked = layOut(placed, body);
  if (settings.castellate) return { ...asked, prefersGrowth: false };
  const heights = asked.layersBySolid.map((spec) => depthNeeded(spec, settings.spacing === 'tanh'));
  const stackInCells = Math.max(...heights.map((height, solid) => height / asked.wallSizes.bySolid[solid]));
  const prefersGrowth =
    settings.spacing !== 'tanh' && (stackInCells > DEEPEST_DIVIDED || (body.isInternal && heights.includes(0)));
  const minSize = prefersGrowth ? 0 : MIN_SIZE_IN_STACKS * Math.max(...heights);
  const { surfaceSize } = asked.sizes;
  const layout =
    minSize > asked.sizes.minSize
      ? layOut({ ...placed, settings: { ...settings, surfaceSize, minSize } }, body)
      : asked;
  // The projected layer takes the place of the first cells. Levels have bands of their own.
  const fewest = layout.sizing.grid.keepsShape ? 1 : 2;
  const bufferCells = Math.max(fewest, settings.bufferCells) + Math.max(1, 2 * Math.min(DEEPEST_DIVIDED, stackInCells));
  const parts = layout.wallSizes.smallParts!;
  const smallParts = { ...parts, isProjected: true, leastSize: Math.max(parts.leastSize, minSize) };
  return {
    ...layout,
    sizing: { ...layout.sizing, bufferCells },
    wallSizes: { ...layout.wallSizes, smallParts },
    prefersGrowth,
  };
}

interface SceneWall {
  readonly wall: LooseSurface;
  /** These openings are not closed. */
  readonly openings: readonly Opening[];
  readonly capArea: number;
  readonly warnings: readonly string[];
}

/** Returns the triangles to project onto: less the specks, and with caps on the holes that are to be closed. */
function sceneWallOf(
  world: Reader,
  { soup, settings, origin }: PlacedGeometry,
  loose: LooseSurface,
  { bySolid, minSize }: WallSizes,
): SceneWall {
  const { kept, specks } = withoutSpecks(
    world,
    loose,
    bySolid.map((size) => Math.min(size, minSize)),
  );
  const whole = kept.solid.length + soup.entities.length > 0 ? kept : loose;
  const openings = findOpenings(whole, Math.min(...bySolid));
  const widestClosed = Math.max(settings.closeGaps ?? 0, settings.closeHoles ?? 0);
  const { capped, closed } = closeOpenings(
    whole,
    openings.filter(({ width }) => width <= widestClosed),
  );
  const [widest] = closed.toSorted((a, b) => b.width - a.width);
  const at = (point: Vector): string => formatPosition(add(point, origin));
  const warnings: string[] = [];
  if (widest)
    warnings.push(
      `${closed.length} hole(s) closed with a flat wall; the widest is ${Number(widest.width.toPrecision(3))} wide, at ${at(widest.middle)}.`,
    );
  if (whole !== loose)
    warnings.push(
      `${specks.length} loose piece(s) smaller than a cell left out, the first at ${at(boxCentre(specks[0]))}.`,
    );
  return {
    wall: capped,
    openings: openings.filter((opening) => !closed.includes(opening)),
    capArea: widest ? sum(measurePieces(capped).capArea) : 0,
    warnings,
  };
}

type Features = Pick<Scene, 'edges' | 'corners'>;

/** Returns the user's features, placed as the geometry is. */
const featureLines = ({ settings, soup, map }: PlacedGeometry): Vector[][] =>
  [
    ...settings.feature.map((line) =>
      line.type === 'point' ? [line.at] : line.type === 'segment' ? [line.from, line.to] : line.points,
    ),
    ...soup.featureEdges,
  ].map((line) => line.map((point) => applySimilarity(map, point)));

export function featuresOf(lines: readonly (readonly Vector[])[], featureCosine: number): Features {
  function cornersOf(line: readonly Vector[]): Vector[] {
    const isLoop = line.length > 3 && distance(line[0], line.at(-1)!) === 0;
    return line.filter((point, index) => {
      const before = line[index - 1] ?? (isLoop && line.at(-2));
      const after = line[index + 1] ?? (isLoop && line[1]);
      return !before || !after || dot(unit(subtract(point, before)), unit(subtract(after, point))) < featureCosine;
    });
  }
  return { edges: lines.filter((line) => line.length > 1), corners: lines.flatMap(cornersOf) };
}

function describeStrayFeatures(
  lines: readonly (readonly Vector[])[],
  geometry: Geometry,
  size: number,
  origin: Vector,
): string[] {
  const astray = lines.flat().find((point) => geometry.nearest(point) > size);
  return astray
    ? [
        `The feature at ${formatPosition(add(astray, origin))} is over a cell from the surface, so the wall does not follow it.`,
      ]
    : [];
}
