// Layers that are far too thick for the body, as after a slip of units.
import { stackHeight, type LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { InputError } from '../base/errors.js';
import { short } from '../base/words.js';

/** These are one solid's layers. `cause` names the options that set their thickness, and `cell` is the size of its wall cells. */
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
/** So it is in a domain that is only this many wall cells long. */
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
