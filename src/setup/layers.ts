import type { Grid } from '../../kernels/geometry/grid.js';
import { stackHeight, type LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { heightAtYPlus } from '../../kernels/physics/wall-laws.js';
import { InputError } from '../base/errors.js';
import { roughly } from '../base/words.js';
import { flagName } from '../case/parse.js';
import type { MeshCase } from '../case/schema.js';
import { solidsNamed, type NamedSolid } from './patches.js';
import type { MeshRequest } from './request.js';
import { cellExtent } from './sizes.js';
import type { AskedStack } from './thick-layers.js';

/** With no thickness given, the last layer is this share of the surface size. */
export const LAST_LAYER_SHARE = 0.25;
/** The layers are made thinner if their stack would exceed this share of the surface size. */
export const STACK_SHARE = 0.8;
/** Wall faces can be twice the surface size, and checkMesh fails an aspect ratio over 1000. */
export const WIDEST_PRISM = 450;
/** The friction line has no meaning at a lower Reynolds number. */
const LEAST_REYNOLDS = 100;

/** This is the flat plate from which `yPlus` takes the first layer. */
export interface YPlusBasis {
  readonly target: number;
  readonly length: number;
  readonly reynolds: number;
}

export function yPlusBasisOf({ yPlus, speed, nu, length }: MeshCase, bodyLength: number): YPlusBasis | undefined {
  if (yPlus === undefined || speed === undefined || nu === undefined) return undefined;
  return { target: yPlus, length: length ?? bodyLength, reynolds: (speed * (length ?? bodyLength)) / nu };
}

/** Returns the layers of each solid, given its surface size and the body's length. */
export function layersBySolid(
  settings: MeshRequest,
  solids: readonly NamedSolid[],
  sizes: readonly number[],
  bodyLength: number,
  grid: Grid,
): AskedStack[] {
  const chosen = settings.layersOn?.flatMap((patch) => solidsNamed(solids, patch, 'layersOn'));
  const own = new Map(
    settings.patchLayers.flatMap((entry) =>
      solidsNamed(solids, entry.patch, 'patchLayers').map((solid) => [solid, entry] as const),
    ),
  );
  const firstLayer = firstLayerOf(settings, bodyLength);
  const { lastLayer } = settings;
  const stacks = sizes.map((size, solid): AskedStack => {
    const asked = settings.layersFor?.(solids[solid], size, bodyLength) ?? { ...settings, first: firstLayer };
    const entry = own.get(solid);
    const layers = entry?.layers ?? (entry || (chosen?.includes(solid) ?? true) ? asked.layers : 0);
    const growth = entry?.growth ?? asked.growth;
    const fitting =
      size *
      Math.min(LAST_LAYER_SHARE / growth ** (layers - 1), STACK_SHARE / stackHeight({ layers, first: 1, growth }));
    const first = entry?.firstLayer ?? (asked.first || undefined) ?? Math.max(fitting, size / WIDEST_PRISM);
    const isByLast = lastLayer !== undefined && entry?.firstLayer === undefined && layers > 0;
    return {
      patch: solids[solid].patch,
      spec: isByLast
        ? fromLastLayer(settings, grid, size, { layers, growth, lastShare: lastLayer })
        : { layers, growth, first },
      cause: optionsBehind(settings, entry),
      cell: Math.max(...cellExtent(grid, size)),
    };
  });
  if (
    stacks.every(({ spec }) => spec.layers === 0) &&
    settings.layers === 0 &&
    own.size === 0 &&
    !settings.layersFor &&
    ((firstLayer ?? lastLayer) !== undefined || chosen)
  )
    throw new InputError('option', 'layers are described, but their number is 0', { remedy: 'Add --layers N.' });
  return stacks;
}

/** The wall cell's size is the cube root of its volume, or its depth if it is flattened against the wall. */
function fromLastLayer(
  { normalSize = Infinity }: MeshCase,
  grid: Grid,
  surfaceSize: number,
  spec: Omit<Required<LayerSpec>, 'first'>,
): LayerSpec {
  const [x, y, z] = cellExtent(grid, Math.min(surfaceSize, normalSize));
  const first = (spec.lastShare * Math.cbrt(x * y * z)) / spec.growth ** (spec.layers - 1);
  // Smaller cells would not help, since the layers would shrink with them.
  const ratio = Math.max(...cellExtent(grid, surfaceSize)) / first;
  if (ratio > WIDEST_PRISM)
    throw new InputError(
      'option',
      `lastLayer: the prisms on the wall would be ${roughly(ratio)} times as wide as they are thick, and over ${WIDEST_PRISM} fails checkMesh`,
      { remedy: 'Use a larger --last-layer, fewer --layers or a smaller --growth.' },
    );
  return { ...spec, first };
}

/** Returns the options that set the height of a stack, as they would be typed. */
function optionsBehind(settings: MeshRequest, entry?: MeshCase['patchLayers'][number]): string {
  if (entry?.firstLayer !== undefined) return '--patch-layers';
  const key = (['firstLayer', 'lastLayer', 'yPlus'] as const).find((each) => settings[each] !== undefined);
  const count = entry ? '--patch-layers' : `--layers ${settings.layers} and --growth ${settings.growth}`;
  return key ? `${flagName(key)} ${settings[key]} with ${count}` : count;
}

function firstLayerOf(settings: MeshCase, bodyLength: number): number | undefined {
  const { firstLayer, lastLayer, yPlus, speed, nu } = settings;
  if (lastLayer !== undefined && (firstLayer ?? yPlus) !== undefined)
    throw new InputError(
      'option',
      `lastLayer and ${firstLayer === undefined ? 'yPlus' : 'firstLayer'} both set the thickness of the layers`,
      {
        remedy: 'Give only one of them.',
      },
    );
  if (yPlus === undefined) return firstLayer;
  if (firstLayer !== undefined)
    throw new InputError('option', 'firstLayer and yPlus both set the first layer', {
      remedy: 'Give only one of them.',
    });
  if (speed === undefined || nu === undefined)
    throw new InputError('option', 'yPlus needs a speed and a viscosity', { remedy: 'Add --speed U and --nu NU.' });
  const { length, reynolds } = yPlusBasisOf(settings, bodyLength)!;
  if (reynolds < LEAST_REYNOLDS)
    throw new InputError('option', `yPlus: the Reynolds number is only ${reynolds.toPrecision(3)}`, {
      remedy: 'Check --speed, --length and --nu, or give --first-layer.',
    });
  return heightAtYPlus(yPlus, speed, length, nu);
}
