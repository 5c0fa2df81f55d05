import { heightAtYPlus } from '../../kernels/physics/friction.js';
import { stackHeight, type LayerSpec } from '../../systems/layers/plan.js';
import { InputError } from '../errors.js';
import type { NamedSolid } from '../io/patch-names.js';
import type { SettledCase } from '../pipelines/plan.js';
import { solidsNamed } from './patches.js';
import type { MeshCase } from './schema.js';

/** With no thickness given, the last layer is this share of the surface size, unless the stack would then exceed the second. */
export const [LAST_LAYER_SHARE, STACK_SHARE] = [0.25, 0.8];
/** Wall faces can be twice the surface size, and checkMesh fails an aspect ratio over 1000. */
export const WIDEST_PRISM = 450;
/** The friction line has no meaning at a lower Reynolds number. */
const LEAST_REYNOLDS = 100;

/** The layers of each solid, given its surface size and the body's length. */
export function layersBySolid(
  settings: SettledCase,
  solids: readonly NamedSolid[],
  sizes: readonly number[],
  bodyLength: number,
): LayerSpec[] {
  const chosen = settings.layersOn?.flatMap((patch) => solidsNamed(solids, patch, 'layersOn'));
  const own = new Map(
    settings.patchLayers.flatMap((entry) =>
      solidsNamed(solids, entry.patch, 'patchLayers').map((solid) => [solid, entry] as const),
    ),
  );
  const firstLayer = firstLayerOf(settings, bodyLength);
  const specs = sizes.map((size, solid) => {
    const asked = settings.forFlow?.layersFor(solids[solid], size, bodyLength) ?? { ...settings, first: firstLayer };
    const layers = own.get(solid)?.layers ?? (own.has(solid) || (chosen?.includes(solid) ?? true) ? asked.layers : 0);
    const growth = own.get(solid)?.growth ?? asked.growth;
    const fitting =
      size *
      Math.min(LAST_LAYER_SHARE / growth ** (layers - 1), STACK_SHARE / stackHeight({ layers, first: 1, growth }));
    return {
      layers,
      growth,
      first: own.get(solid)?.firstLayer ?? (asked.first || undefined) ?? Math.max(fitting, size / WIDEST_PRISM),
    };
  });
  if (
    specs.every(({ layers }) => layers === 0) &&
    settings.layers === 0 &&
    own.size === 0 &&
    !settings.forFlow &&
    (firstLayer !== undefined || chosen)
  )
    throw new InputError('option', 'layers are described, but their number is 0', { remedy: 'Add --layers N.' });
  return specs;
}

function firstLayerOf({ firstLayer, yPlus, speed, length, nu }: MeshCase, bodyLength: number): number | undefined {
  if (yPlus === undefined) return firstLayer;
  if (firstLayer !== undefined)
    throw new InputError('option', 'firstLayer and yPlus both set the first layer', {
      remedy: 'Give only one of them.',
    });
  if (speed === undefined || nu === undefined)
    throw new InputError('option', 'yPlus needs a speed and a viscosity', { remedy: 'Add --speed U and --nu NU.' });
  const reynolds = (speed * (length ?? bodyLength)) / nu;
  if (reynolds < LEAST_REYNOLDS)
    throw new InputError('option', `yPlus: the Reynolds number is only ${reynolds.toPrecision(3)}`, {
      remedy: 'Check --speed, --length and --nu, or give --first-layer.',
    });
  return heightAtYPlus(yPlus, speed, length ?? bodyLength, nu);
}
