// This file turns a snappyHexMeshDict and its background mesh into a case of hexcut's own.
import { boundsOf } from '../../../kernels/geometry/box.js';
import { STOCK_RULES, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import { short } from '../../base/words.js';
import type { MeshCase } from '../../case/schema.js';
import type { Dictionary } from '../../formats/foam/dictionary.js';
import { cornersOfFaces, type Background } from './background.js';
import { periodicAxesOf, type Boundary } from './boundaries.js';
import { flushPartsOf } from './flush-parts.js';
import { describeUnusedKeys } from './keys.js';
import { layerEntryFor, translateLayers } from './layers.js';
import { BackgroundSizes, baseGridOf, Levels } from './levels.js';
import {
  bendsOf,
  curvatureOf,
  featureRegions,
  flushRegions,
  gapsOf,
  limitBoxes,
  refinementRegions,
  type Context,
} from './refinement.js';
import { OwnSolids, type OwnSolid } from './solids.js';
import { Surfaces } from './surfaces.js';
import { readWalls, type Part } from './walls.js';
import { requireKeptZones, translateZones, type ZoneRules } from './zones.js';

export interface Translation {
  readonly solids: readonly OwnSolid[];
  /** These are all the keys of the case but its geometry. */
  readonly options: Partial<MeshCase>;
  readonly boundaries: readonly Boundary[];
  /** The faces of these patches of the mesher's are to be shared among the background's patches, as its own faces are. */
  readonly splitSides: readonly string[];
  /** The faces of a `side` of the mesher's that lie on these triangles go to the boundary `own`. */
  readonly overSides: readonly { readonly side: string; readonly own: string; readonly xyz: Float64Array }[];
  readonly zones: ZoneRules;
  readonly keepsEmptyPatches: boolean;
  readonly closesLeaks: boolean;
  readonly mostCells: number;
  /** This is the number of snappyHexMesh's steps, each of which takes a time step. */
  readonly steps: number;
  readonly warnings: readonly string[];
}

export interface CaseFolders {
  readonly caseFolder: string;
  /** This is the background's polyMesh. */
  readonly meshFolder: string;
}

/** A side takes the layers of a surface that covers over this share of it. */
const MOST_OF_SIDE = 0.5;

export async function translate(top: Dictionary, background: Background, folders: CaseFolders): Promise<Translation> {
  const warnings = remarksOn(background);
  const report: Context['report'] = (entry, key, how) =>
    warnings.push(`${key === '' ? entry.path : entry.pathOf(key)} ${how}.`);
  const steps = ['castellatedMesh', 'snap', 'addLayers'].map((key) => top.flag(key));
  const controls = top.child('castellatedMeshControls');
  const layerControls = steps[2] ? top.child('addLayersControls') : undefined;
  refuseWhatChangesTheMesh(top, controls, report);
  const surfaces = new Surfaces(
    top.child('geometry'),
    folders.caseFolder,
    boundsOf(cornersOfFaces(background.faces.flat())),
  );
  const walls = await readWalls(controls, surfaces, top.flag('singleRegionName', true));
  const parts = walls.flatMap((wall) => wall.parts);

  warnings.push(...describeEarlierMeshing(background, parts));
  const isBox = hasOwnSides(background, parts, layerControls);
  requireKeptZones(background, isBox, folders.meshFolder);
  const sizes = new BackgroundSizes(background);
  const cellsAt = new Map(parts.map((part) => [part, sizes.at(part.xyz)]));
  const typical = parts.flatMap((part) => (part.most > 0 ? cellsAt.get(part)! : []));
  const grid = baseGridOf(background, isBox, sizes, typical);
  const levels = new Levels(grid);
  const sizeAt = (part: Part, level: number): number => levels.size(level, cellsAt.get(part));
  const context = { controls, surfaces, background, sizes, levels, sizeAt, report };

  const solids = new OwnSolids(context, walls, isBox);
  const zones = translateZones(controls, walls, solids, background.rotate);
  const flush = isBox ? flushPartsOf(background, walls) : [];
  const patchLayers = layerControls ? translateLayers(layerControls, context, walls, solids, zones.rules) : [];
  for (const { part, side } of flush.filter(({ share }) => share > MOST_OF_SIDE)) {
    const stack = patchLayers.find(({ patch }) => patch === solids.solidOf(part));
    if (stack && !patchLayers.some(({ patch }) => patch === solids.sides[side]))
      patchLayers.push({ ...stack, patch: solids.sides[side] });
  }
  const refineRegion = [
    ...(await featureRegions(context)),
    ...(await refinementRegions(context)),
    ...flushRegions(context, flush),
  ];
  const refineBends = parts.flatMap((part) =>
    bendsOf(context, part).map((bend) => ({ patch: solids.solidOf(part), ...bend })),
  );
  // snappyHexMesh measures its bands by the background's shortest edge.
  const between = Math.max(1, Math.round(controls.number('nCellsBetweenLevels', 1) * sizes.shortestOver(typical)));
  const limits = { ...gapsOf(context, parts), ...curvatureOf(context, parts) };
  const isRefined =
    refineRegion.length + refineBends.length + limits.gapCells + limits.curvature > 0 ||
    parts.some(({ most }) => most > 0);
  const options = {
    rotate: background.rotate,
    domain: [...grid.domain],
    baseCells: [...grid.baseCells],
    background: background.counts ? undefined : folders.meshFolder,
    periodic: periodicAxesOf({ ...background, sides: isBox ? background.sides : undefined }, folders.meshFolder),
    ...solids.options(patchLayers.map(({ patch }) => patch)),
    ...zones.options,
    refineBends,
    refineRegion,
    limitBox: await limitBoxes(context),
    cellsBetweenLevels: isRefined ? between : 1,
    // snappyHexMesh's finest cells reach about this far beyond those that the surface crosses. With no buffer at all,
    // a sliver would merge into a coarser cell, and the wall would not have its level.
    bufferCells: Math.max(0.25, (between - 1) / 2),
    ...limits,
    castellate: (!steps[1] && walls.length > 0) || undefined,
    patchLayers,
    quality: qualityOf(top.child('meshQualityControls')),
  };
  const isPlain = isBox && options.keep && patchLayers.length + options.periodic.length + options.faceZone.length === 0;
  if (options.castellate && !isPlain)
    throw top.error(
      'snap',
      'is off, but hexcut leaves steps only in a box with one region, and no layers, zones or cyclic sides',
      'Turn it on.',
    );
  top.pass('addLayersControls');
  controls.pass('resolveFeatureAngle', 'gapLevelIncrement');
  surfaces.passUnused();
  return {
    solids: solids.all,
    options,
    boundaries: solids.boundaries.all,
    splitSides: solids.sides.filter((_, side) => background.sides![side].length > 1),
    overSides: flush.map(({ part, side, xyz }) => ({ side: solids.sides[side], own: solids.solidOf(part), xyz })),
    zones: zones.rules,
    keepsEmptyPatches: top.flag('keepPatches', false),
    closesLeaks: controls.flag('useLeakClosure', false),
    mostCells: controls.number('maxGlobalCells', Infinity),
    steps: steps.filter(Boolean).length,
    // This comes last, when every key that has a use has been asked for.
    warnings: [...new Set([...surfaces.warnings, ...warnings, ...describeUnusedKeys(top)])],
  };
}

/** Tells whether the background's sides can be the domain's. Several patches on one can be told apart afterwards if their borders are on the grid, and none has layers. */
function hasOwnSides(
  { sides, counts, patches }: Background,
  parts: readonly Part[],
  layerControls?: Dictionary,
): boolean {
  const names = [...patches, ...parts.map(({ patch }) => patch)].map(({ name }) => name);
  const isLayered = (patch: number): boolean =>
    Boolean(layerControls && layerEntryFor(layerControls, patches[patch], names));
  return sides?.every((side) => side.length === 1 || (counts && !side.some(isLayered))) ?? false;
}

function remarksOn({ counts, rotate }: Background): string[] {
  const turns = rotate.map(({ axis, degrees }) => `${short(degrees)}° about ${axis}`).join(', ');
  return [
    ...(counts
      ? []
      : [
          "The background's cells differ. The mesh follows their sizes to within a factor of √2, but not their faces, and a level counts from their mean size at its surface.",
        ]),
    ...(turns === ''
      ? []
      : [`The background's box is turned. Any position in a message is after these turns: ${turns}.`]),
  ];
}

function refuseWhatChangesTheMesh(top: Dictionary, controls: Dictionary, report: Context['report']): void {
  if (!top.flag('castellatedMesh'))
    throw top.error(
      'castellatedMesh',
      'is off, but hexcut cannot snap or add layers to a mesh that it has not made',
      'Run all the steps at once, from the background mesh.',
    );
  if (top.choice('type', ['castellated', 'castellatedBufferLayer'], 'castellated') !== 'castellated')
    report(top, 'type', 'is not applied: there is no buffer layer at the surfaces');
  const ofZones = controls.child('faceZoneControls');
  for (const entry of ofZones.childNames.map((name) => ofZones.child(name))) {
    if (entry.choice('faceType', ['internal', 'baffle', 'boundary'], 'internal') !== 'internal')
      throw entry.error(
        'faceType',
        'makes patches between regions, which this command cannot do',
        'Remove it, and run createBaffles on that face zone afterwards.',
      );
    entry.pass('patchInfo');
  }
}

/** A limit that is the stock one is left out. */
function qualityOf(controls: Dictionary): Partial<QualityRules> {
  const limits = (Object.entries(STOCK_RULES) as [string, number][]).flatMap(([key, stock]) => {
    const limit = controls.number(key, stock);
    const isAngle = key === 'maxNonOrtho' || key === 'maxConcave';
    return limit === stock ? [] : [[key, isAngle && (limit > 180 || limit < 0) ? 180 : limit]];
  });
  return Object.fromEntries(limits) as Partial<QualityRules>;
}

/** A second run with -overwrite starts from the first one's mesh, and refines it by all the levels again. */
function describeEarlierMeshing({ patches, faces, counts }: Background, parts: readonly Part[]): string[] {
  const names = new Set(parts.map(({ patch }) => patch.name));
  const meshed = counts ? undefined : patches.find(({ name }, at) => names.has(name) && faces[at].length > 0);
  return meshed
    ? [`The background already has the patch ${meshed.name}. If it has been meshed before, run blockMesh again first.`]
    : [];
}
