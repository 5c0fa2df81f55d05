// This turns a flow case into a mesh case: the far field, the wall cells' size and the layers that the flow needs.
import { raised } from '../../../kernels/basic/power.js';
import { stackHeight, type LayerSpec } from '../../../kernels/geometry/layer-stack.js';
import { heightAtYPlus } from '../../../kernels/physics/wall-laws.js';
import { isTurbulent } from '../../../systems/fv/physics.js';
import { LAST_LAYER_SHARE, STACK_SHARE, WIDEST_PRISM } from '../layers.js';
import type { NamedSolid } from '../patches.js';
import type { MeshRequest } from '../request.js';
import { boundaryFor } from './conditions.js';
import type { FlowCase } from './defaults.js';
import { memoryToSolve } from './methods.js';

/**
 * The far field is this many body lengths away. Lift is felt far away in subsonic flow, and nothing is felt upstream in
 * supersonic.
 */
const FAR_FIELD = { subsonic: 10, supersonic: 3 };
const WALL_FUNCTION_Y_PLUS = 30;
const MAX_LAYERS = 40;
/** A section's lift fades only as 1/r, and cells far from it cost little. At 500 chords a CL of 1 still adds 0.6 counts of drag. */
const SECTION_FAR_FIELD = { subsonic: 2000, supersonic: 20 };
const FAR_BUFFER_CELLS = { inviscid: 6, viscous: 10 };
/** A viscous section has between these numbers of cells along its walls, whatever the y+. */
const WALL_CELLS = [1000, 8000];
/** Layers cost so few cells that they can be thinner, which the thin boundary layer near a leading edge needs. */
const SECTION_Y_PLUS = { plain: 50, layered: 25 };
/** A section's layers grow until the last is about this share of the cell over it. */
const SECTION_LAST_SHARE = 0.4;
const FEWEST_SECTION_LAYERS = 2;
/** Each layer adds an error that goes as the cube of its growth. So they grow more gently if the last is over this many times the first. */
const FULL_GROWTH_RATIO = 6;
/**
 * The first starting mesh has this many cells along the walls. A Newton step moves a shock about a cell, so a section's
 * flow is started on coarse meshes.
 */
const FIRST_START_CELLS = 100;
const START_GROWTH = 4;
/** With no shock, one start on this many cells grows the boundary layers, which takes most of the steps. */
const SHOCKLESS_START_CELLS = 200;
/** The paper merges no cells. These are the slivers that would fail checkMesh, or be lost in round-off. */
const SLIVER = 1e-3;
/**
 * A laminar first layer is this times the body's length over the root of its Reynolds number: a thirtieth of Blasius's
 * thickness.
 */
const LAMINAR_FIRST = 5 / 30;
/** The friction line has no meaning under this Reynolds number. */
const MIN_REYNOLDS = 1e3;

/** Returns undefined if the layers are not tuned to a y+. */
export function targetYPlus(settings: FlowCase): number | undefined {
  const model = settings.flow.model;
  if (
    model === 'euler' ||
    settings.isSection ||
    settings.mesh !== undefined ||
    settings.firstLayer !== undefined ||
    settings.lastLayer !== undefined ||
    settings.layers === 0
  )
    return undefined;
  return settings.yPlus ?? (isTurbulent({ model }) ? WALL_FUNCTION_Y_PLUS : undefined);
}

/** Returns the first cycle's first layer height, or 0 to leave it to the mesher. */
function firstGuess(settings: FlowCase, bodyLength: number): number {
  const { firstLayer, flow, reference } = settings;
  if (firstLayer !== undefined || settings.flow.model === 'euler') return firstLayer ?? 0;
  const nu = reference.length / flow.reynolds!;
  const yPlus = targetYPlus(settings);
  if (yPlus === undefined) return LAMINAR_FIRST * Math.sqrt(nu * bodyLength);
  return heightAtYPlus(2 * yPlus, 1, Math.max(bodyLength, MIN_REYNOLDS * nu), nu);
}

function layersThatFit(first: number, growth: number, size: number): number {
  const fits = (layers: number): boolean =>
    first * raised(growth, layers - 1) <= LAST_LAYER_SHARE * size &&
    stackHeight({ layers, first, growth }) <= STACK_SHARE * size;
  let layers = 0;
  while (layers < MAX_LAYERS && fits(layers + 1)) layers++;
  return layers;
}

/** Returns the same number of layers in the same height, if a growth from 1 to 2 gives that. */
function reclustered(spec: LayerSpec, first: number): LayerSpec {
  let low = 1;
  let high = Math.max(2, spec.growth);
  for (let step = 0; step < 30; step++) {
    const growth = (low + high) / 2;
    if (stackHeight({ ...spec, first, growth }) > stackHeight(spec)) high = growth;
    else low = growth;
  }
  return { ...spec, first, growth: Number(low.toPrecision(4)) };
}

/** Returns the thickness of a section's cell whose centre is at that y+. A laminar one has a fixed share of the boundary layer. */
function sectionThickness({ flow, reference }: FlowCase, yPlus: number, run: number): number {
  const nu = reference.length / flow.reynolds!;
  return isTurbulent(flow)
    ? heightAtYPlus(2 * yPlus, 1, Math.max(run, MIN_REYNOLDS * nu), nu)
    : LAMINAR_FIRST * Math.sqrt(nu * run);
}

/** Unless the case asks for them, a section has layers only under Spalart-Allmaras, and only if a few of them fit. */
function sectionLayers(settings: FlowCase, size: number, run: number): LayerSpec {
  const { flow, solver, firstLayer, growth, yPlus = SECTION_Y_PLUS.layered } = settings;
  const wanted = flow.model === 'euler' ? 0 : Math.max(sectionThickness(settings, yPlus, run), size / WIDEST_PRISM);
  const first = firstLayer ?? wanted;
  if (settings.layers !== undefined) return { layers: settings.layers, first, growth };
  const ratio = (SECTION_LAST_SHARE * size) / first;
  const gentler = raised(growth, Math.sqrt(Math.log(FULL_GROWTH_RATIO) / Math.log(Math.max(FULL_GROWTH_RATIO, ratio))));
  let layers = 0;
  while (layers < MAX_LAYERS && raised(gentler, layers) <= ratio) layers++;
  const isWorthIt = flow.model === 'sa' && solver.cutCells !== 'paper' && layers >= FEWEST_SECTION_LAYERS;
  return { layers: isWorthIt || firstLayer !== undefined ? layers : 0, first, growth: Number(gentler.toPrecision(3)) };
}

/** With no layers, a section's wall cells themselves are as thin as a first layer would be. */
function sectionWallSize(settings: FlowCase, length: number): number {
  const overLayers = Number((length / WALL_CELLS[0]).toPrecision(2));
  if (sectionLayers(settings, overLayers, length / 2).layers > 0) return overLayers;
  const size = sectionThickness(settings, settings.yPlus ?? SECTION_Y_PLUS.plain, length / 2);
  return Number(Math.max(length / WALL_CELLS[1], Math.min(length / WALL_CELLS[0], size)).toPrecision(2));
}

/** This says which of a solve's meshes is wanted. */
export interface CycleMesh {
  readonly cycle: number;
  /** This many coarse meshes have been solved on so far. */
  readonly starts: number;
  /** It multiplies the first guess of the first layer. */
  readonly thickening: number;
  /** This is true if the cycle's mesh is being made again, because the next was too large. */
  readonly isRepeat?: boolean;
}

function startCellsOf({ flow, solver }: FlowCase, starts: number): number | undefined {
  if (solver.coarseStarts) return FIRST_START_CELLS * START_GROWTH ** starts;
  return solver.startsOnce && flow.model === 'sa' && starts === 0 ? SHOCKLESS_START_CELLS : undefined;
}

export function meshCaseOf(settings: FlowCase, { cycle, starts, thickening }: CycleMesh): MeshRequest {
  const { layers, growth, geometry = [], isSection } = settings;
  const isViscous = settings.flow.model !== 'euler';
  const typeOf = (solid: NamedSolid): string =>
    boundaryFor(settings, solid.patch, [solid])?.type ?? solid.type ?? 'wall';

  function layersFor(solid: NamedSolid, size: number, bodyLength: number): LayerSpec {
    const guess = firstGuess(settings, bodyLength);
    const first = thickening * guess;
    if (typeOf(solid) !== 'wall') return { layers: 0, first, growth };
    if (isSection) return sectionLayers(settings, size, bodyLength);
    if (layers === undefined) return { layers: isViscous ? layersThatFit(first, growth, size) : 0, first, growth };
    return thickening === 1 ? { layers, first, growth } : reclustered({ layers, first: guess, growth }, first);
  }

  return {
    ...settings,
    geometry,
    layers: layers ?? 0,
    yPlus: undefined,
    systems: [],
    dryRun: false,
    // The solver needs its thin first layer right up to where the layers end, and has no need of the quality rules.
    hasLenientLayers: !settings.strict && Object.keys(settings.quality).length === 0,
    farField: (isSection ? SECTION_FAR_FIELD : FAR_FIELD)[settings.flow.mach < 1.2 ? 'subsonic' : 'supersonic'],
    isOctree: settings.adapt.tree === 'octree',
    hasSizeField: cycle > 0,
    keepsTree: cycle < settings.adapt.cycles,
    memoryToUse: (cells) => memoryToSolve(settings, cells, isSection),
    layersFor,
    isRefined: (solid) => ['wall', 'slip'].includes(typeOf(solid)),
    ...(isSection && {
      wallSize: isViscous ? (length: number) => sectionWallSize(settings, length) : undefined,
      farBufferCells: FAR_BUFFER_CELLS[isViscous ? 'viscous' : 'inviscid'],
      hasBoundaryLayers: settings.flow.model === 'sa' && !settings.inside,
      hasUnaskedLayers: (layers ?? settings.firstLayer) === undefined && settings.patchLayers.length === 0,
      startCells: cycle === 0 ? startCellsOf(settings, starts) : undefined,
      mergeUnder: settings.solver.cutCells === 'paper' ? SLIVER : undefined,
    }),
  };
}
