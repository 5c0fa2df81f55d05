import {
  EngineError,
  FlowError,
  InputError,
  isOutOfMemory,
  MeshError,
  messageOf,
  outOfMemory,
} from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import type { Demand } from '../runtime/host.js';
import { LeakError } from '../setup/leaks.js';

export interface Call {
  readonly task: string;
  readonly inputs: readonly unknown[];
}

export type ToJobHost =
  | ({ readonly kind: 'job'; readonly folder: string; readonly memoryBudget: number } & Call)
  | { readonly kind: 'threads'; readonly threads: number }
  | { readonly kind: 'go' };

export type Outcome = { readonly result: unknown } | { readonly error: SentError };

export type FromJobHost =
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'admit'; readonly demand: Demand }
  | { readonly kind: 'write' }
  | { readonly kind: 'end'; readonly outcome: Outcome; readonly bytesHeld: number; readonly isUnsafe: boolean };

/** An error is sent as its own fields, since cloning keeps neither those nor its class. */
interface SentError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
}

const CLASSES = [InputError, MeshError, FlowError, LeakError, EngineError];

export function toSent(thrown: unknown): SentError {
  if (CLASSES.some((kind) => thrown instanceof kind)) {
    const error = thrown as Error;
    return { ...(error as object), name: error.name, message: error.message, stack: error.stack };
  }
  if (isOutOfMemory(thrown)) return toSent(outOfMemory(messageOf(thrown)));
  return { name: 'Error', message: messageOf(thrown), stack: thrown instanceof Error ? thrown.stack : undefined };
}

export function fromSent({ message, stack, ...fields }: SentError): Error {
  const { prototype } = CLASSES.find(({ name }) => name === fields.name) ?? Error;
  return Object.assign(Object.setPrototypeOf(new Error(message), prototype) as Error, fields, stack && { stack });
}
