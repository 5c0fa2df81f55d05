import { InputError, type ErrorDetails } from './errors.js';
import { LIMITS } from './limits.js';

export const tooDeep = (place: Pick<ErrorDetails, 'file' | 'line'>): InputError =>
  new InputError('too-large', `lists or keys are nested more than ${LIMITS.nesting} deep`, {
    ...place,
    remedy: 'No setting needs that; check the brackets.',
  });

/** Refuses a value so deeply nested that copying or printing it could overflow the stack. */
export function requireShallow(value: unknown, place: Pick<ErrorDetails, 'file' | 'line'> = {}): void {
  let level = new Set([value]);
  for (let depth = 0; level.size > 0; depth++) {
    if (depth > LIMITS.nesting) throw tooDeep(place);
    const next = new Set<unknown>();
    for (const holder of level)
      for (const part of Object.values(holder ?? {}))
        if (typeof part === 'object' && part !== null && !ArrayBuffer.isView(part)) next.add(part);
    level = next;
  }
}
