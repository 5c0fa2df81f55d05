// Layers that are far too thick for the body, as after a slip of units.
import { stackHeight, type LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { InputError } from '../base/errors.js';
import { short } from '../base/words.js';

/** One solid's layers. `cause` names the options that set their thickness, and `cell` is the size of its wall cells. */
export interface AskedStack {
  readonly patch: string;
  readonly spec: LayerSpec;
  readonly cause: string;
  readonly cell: number;
}

export interface Surroundings {
  readonly bodyLength: number;
  /** The width of the fluid: the domain's least side, or about a duct's bore. */
  readonly room: number;
  /** The domain's longest side. */
  readonly domainLength: number;
}

/** In wall cells: the tallest stack that is thinned to fit, if the room is less than the stack, and if it is more. */
const TALLEST_BEYOND_ROOM = 128;
const TALLEST_WITHIN_ROOM = 1024;
/** In wall cells: in a fluid as narrow, or a domain as short, a stack of any height is soon thinned to fit. */
const NARROW_ROOM = 10;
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
