// This file turns the case's layer options into the layers of each side and solid.
import { raised } from '../../kernels/basic/power.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { stackHeight, type LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { heightAtYPlus } from '../../kernels/physics/wall-laws.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import { InputError } from '../base/errors.js';
import { roughly, short } from '../base/words.js';
import { flagName } from '../case/parse.js';
import type { MeshCase } from '../case/schema.js';
import { wallRowsNamed, type PatchTable } from './patch-table.js';
import type { MeshRequest } from './request.js';
import { cellExtent } from './sizes.js';

/** With no thickness given, the last layer is this share of the surface size. */
export const LAST_LAYER_SHARE = 0.25;
/** The layers are made thinner if their stack would exceed this share of the surface size. */
export const STACK_SHARE = 0.8;
/** Wall faces can be twice the surface size, and checkMesh fails an aspect ratio over 1000. */
export const WIDEST_PRISM = 450;
/** The friction line has no meaning at a lower Reynolds number. */
export const MIN_REYNOLDS = 100;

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

/** Returns the layers of each row of the table, given its surface size and the body's length. */
export function layersByPatch(
  settings: MeshRequest,
  table: PatchTable,
  sizes: readonly number[],
  bodyLength: number,
  grid: Grid,
): AskedStack[] {
  const chosen = settings.layersOn?.flatMap((patch) => wallRowsNamed(table, patch, 'layersOn', true));
  const own = new Map(
    settings.patchLayers.flatMap((entry) =>
      wallRowsNamed(table, entry.patch, 'patchLayers', true).map((row) => [row, entry] as const),
    ),
  );
  const firstLayer = firstLayerOf(settings, bodyLength);
  const { lastLayer } = settings;
  const stacks = sizes.map((size, row): AskedStack => {
    const { name, type } = table.patches[row];
    const solid = table.solids[row - SIDES] ?? { name, patch: name, type };
    const entry = own.get(row);
    const isLayered = entry !== undefined || (chosen?.includes(row) ?? type === 'wall');
    const asked = (isLayered && settings.layersFor?.(solid, size, bodyLength)) || { ...settings, first: firstLayer };
    const layers = entry?.layers ?? (isLayered ? asked.layers : 0);
    const growth = entry?.growth ?? asked.growth;
    const share = Math.min(
      LAST_LAYER_SHARE / raised(growth, layers - 1),
      STACK_SHARE / stackHeight({ layers, first: 1, growth }),
    );
    const given = entry?.firstLayer ?? (asked.first || undefined);
    const first = given ?? Math.max(size * share, size / WIDEST_PRISM);
    // The cells on a side grow away from the body, so its layers follow them unless a thickness is given.
    const ofSide =
      row < SIDES && given === undefined ? Math.max(share, 2 / WIDEST_PRISM) * raised(growth, layers - 1) : undefined;
    const lastShare =
      entry?.firstLayer === undefined && layers > 0 ? (entry?.lastLayer ?? lastLayer ?? ofSide) : undefined;
    return {
      patch: name,
      spec: lastShare ? fromLastLayer(settings, grid, size, { layers, growth, lastShare }) : { layers, growth, first },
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
  const first =
    (spec.lastShare * (grid.isPlanar ? Math.sqrt(x * y) : Math.cbrt(x * y * z))) / raised(spec.growth, spec.layers - 1);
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
  if ((entry?.firstLayer ?? entry?.lastLayer) !== undefined) return '--patch-layers';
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
  if (reynolds < MIN_REYNOLDS)
    throw new InputError('option', `yPlus: the Reynolds number is only ${reynolds.toPrecision(3)}`, {
      remedy: 'Check --speed, --length and --nu, or give --first-layer.',
    });
  return heightAtYPlus(yPlus, speed, length, nu);
}

// The rest refuses layers that are far too thick for the body, as after a mistake in the units.

/** These are one patch's layers. `cause` names the options that set their thickness, and `cell` is the size of its wall cells. */
export interface AskedStack {
  readonly patch: string;
  readonly spec: LayerSpec;
  readonly cause: string;
  readonly cell: number;
}

export interface Surroundings {
  readonly bodyLength: number;
  /** This is the width of the fluid: the domain's least side, or about a duct's bore. */
  readonly room: number;
  /** This is the domain's longest side. */
  readonly domainLength: number;
}

/** A stack of up to this many wall cells is thinned to fit, if the room is less than the stack. */
const TALLEST_BEYOND_ROOM = 128;
/** It may be this many if the room is more than the stack. */
const TALLEST_WITHIN_ROOM = 1024;
/** In a fluid as narrow as this many wall cells, a stack of any height is soon thinned to fit. */
const NARROW_ROOM = 10;
/** The same holds in a domain that is only this many wall cells long. */
const SHORT_DOMAIN = 16;

/** Refuses a stack that could not be thinned to fit, and warns of any other that is taller than the body is long. */
export function vetStacks(stacks: readonly AskedStack[], { bodyLength, room, domainLength }: Surroundings): string[] {
  const tall = stacks.filter(({ spec }) => stackHeight(spec) > bodyLength);
  const describe = ({ patch, spec, cause }: AskedStack): string =>
    `${cause} would make the layers on ${patch} ${short(stackHeight(spec), 3)} thick in all, and the body is only ${short(bodyLength, 3)} long`;
  const hopeless = tall.find(({ spec, cell }) => {
    const height = stackHeight(spec);
    if (room <= NARROW_ROOM * cell || domainLength <= SHORT_DOMAIN * cell) return false;
    return height > cell * (height > room ? TALLEST_BEYOND_ROOM : TALLEST_WITHIN_ROOM);
  });
  if (hopeless)
    throw new InputError('option', describe(hopeless), {
      remedy: `Check the units, which are metres after --scale. A stack of about ${short(hopeless.cell, 2)}, one wall cell, would fit.`,
    });
  return tall.slice(0, 1).map((stack) => `${describe(stack)}. They are thinned to fit; check the units.`);
}
