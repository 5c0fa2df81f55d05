// Tells the name of a built-in section from a file's path.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

export const NACA_NAME = /^naca[ _-]?(\d+)(?:[ _-](sharp))?$/i;

export const isSectionName = (name: string): boolean => NACA_NAME.test(name) || /^joukowski$/i.test(name);

/** Returns a file's path from the root, so that it holds in any folder. A section's name stays, unless a file has it. */
export const anchored = (path: string): string => (isSectionName(path) && !existsSync(path) ? path : resolve(path));
