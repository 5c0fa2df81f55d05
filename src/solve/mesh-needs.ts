import { heightAtYPlus } from '../../kernels/physics/friction.js';
import { stackHeight, type LayerSpec } from '../../systems/layers/plan.js';
import { LAST_LAYER_SHARE, STACK_SHARE } from '../case/layers.js';
import type { NamedSolid } from '../io/patch-names.js';
import type { SettledCase } from '../pipelines/plan.js';
import { boundaryFor, modelOf } from './conditions.js';
import type { SolveCase } from './schema.js';

/** In body lengths. Lift is felt far away in subsonic flow, and nothing is felt upstream in supersonic. */
const FAR_FIELD = { subsonic: 10, supersonic: 3 };
const [DEFAULT_CYCLES, WALL_FUNCTION_Y_PLUS, MOST_LAYERS] = [2, 30, 40];
/** A laminar first layer, over the body's length and times the root of its Reynolds number: a thirtieth of Blasius's thickness. */
const LAMINAR_FIRST = 5 / 30;
/** The friction line has no meaning under this Reynolds number. */
const LEAST_REYNOLDS = 1e3;

export const cyclesOf = ({ adapt, mesh }: SolveCase): number =>
  adapt.cycles ?? (mesh === undefined ? DEFAULT_CYCLES : 0);

/** Undefined if the layers are not tuned. */
export function targetYPlus(settings: SolveCase): number | undefined {
  const model = modelOf(settings);
  if (model === 'euler' || settings.mesh !== undefined || settings.firstLayer !== undefined || settings.layers === 0)
    return undefined;
  return settings.yPlus ?? (model === 'k-epsilon' ? WALL_FUNCTION_Y_PLUS : undefined);
}

/** The first cycle's first layer. 0 leaves it to the mesher. */
function firstGuess(settings: SolveCase, bodyLength: number): number {
  const { firstLayer, flow, reference } = settings;
  if (firstLayer !== undefined || modelOf(settings) === 'euler') return firstLayer ?? 0;
  const [nu, yPlus] = [reference.length / flow.reynolds!, targetYPlus(settings)];
  if (yPlus === undefined) return LAMINAR_FIRST * Math.sqrt(nu * bodyLength);
  return heightAtYPlus(2 * yPlus, 1, Math.max(bodyLength, LEAST_REYNOLDS * nu), nu);
}

function layersThatFit(first: number, growth: number, size: number): number {
  const fits = (layers: number): boolean =>
    first * growth ** (layers - 1) <= LAST_LAYER_SHARE * size &&
    stackHeight({ layers, first, growth }) <= STACK_SHARE * size;
  let layers = 0;
  while (layers < MOST_LAYERS && fits(layers + 1)) layers++;
  return layers;
}

/** The same number of layers in the same height, if a growth from 1 to 2 gives that. */
function reclustered(spec: LayerSpec, first: number): LayerSpec {
  let [low, high] = [1, Math.max(2, spec.growth)];
  for (let step = 0; step < 30; step++) {
    const growth = (low + high) / 2;
    if (stackHeight({ ...spec, first, growth }) > stackHeight(spec)) high = growth;
    else low = growth;
  }
  return { ...spec, first, growth: Number(low.toPrecision(4)) };
}

/** The mesher's case for one cycle. `thickening` multiplies the first guess of the first layer. */
export function meshCaseOf(settings: SolveCase, cycle: number, thickening: number): SettledCase {
  const { layers, growth, geometry = [] } = settings;
  const isViscous = modelOf(settings) !== 'euler';

  function layersFor(solid: NamedSolid, size: number, bodyLength: number): LayerSpec {
    const guess = firstGuess(settings, bodyLength);
    const first = thickening * guess;
    if ((boundaryFor(settings, solid.patch, [solid])?.type ?? 'wall') !== 'wall') return { layers: 0, first, growth };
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
    forFlow: {
      farField: settings.flow.mach < 1.2 ? FAR_FIELD.subsonic : FAR_FIELD.supersonic,
      isOctree: settings.adapt.tree === 'octree',
      isGuided: cycle > 0,
      keepsTree: cycle < cyclesOf(settings),
      layersFor,
      isWall: () => true,
    },
  };
}
