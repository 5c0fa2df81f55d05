import { interpolateViridis } from 'd3-scale-chromatic';
import { GRADES } from '../../../kernels/encoding/scale.js';
import type { Field, PageData } from '../page/data.js';

/** This is Paul Tol's light scheme, which colour-blind readers can tell apart. */
const DISTINCT = ['#77aadd', '#ee8866', '#ffaabb', '#99ddff', '#bbcc33', '#44bb99', '#eedd88', '#aaaa00'];
const PLAIN = '#dddddd';
/** They are in the order of `CELL_KINDS`, and differ in lightness too. */
const KINDS = {
  light: ['#f1f2f4', '#d7dde2', '#5fbfa3', '#f7e9a8', '#e0b040'],
  dark: ['#20262e', '#37404b', '#44a58a', '#f7e9a8', '#e0b040'],
};

export const darkScheme = matchMedia('(prefers-color-scheme: dark)');

/** The walls with the most faces take the colours first. */
export function patchColours(patches: PageData['patches']): string[] {
  const walls = patches.filter(({ isWall }) => isWall).toSorted((a, b) => b.faces - a.faces);
  const colours = new Map(walls.map((wall, rank) => [wall, DISTINCT[rank % DISTINCT.length]]));
  return patches.map((patch) => colours.get(patch) ?? PLAIN);
}

/** Returns a colour for each value that the field's bytes can have. Viridis grows lighter all the way, so it can be read with no hue. */
export function paletteOf({ classes, isOrdered, isZones }: Field): string[] {
  const kinds = KINDS[darkScheme.matches ? 'dark' : 'light'];
  // The walls take the colours from the first on, so the zones take them backward. The last is dark, and would hide the edges.
  if (isZones) return classes!.map((_, zone) => (zone === 0 ? kinds[0] : DISTINCT.at(-1 - (zone % DISTINCT.length))!));
  if (classes && !isOrdered) return kinds;
  const count = classes?.length ?? GRADES;
  return Array.from({ length: count }, (_, index) =>
    interpolateViridis(0.08 + (0.92 * index) / Math.max(1, count - 1)),
  );
}

/** Returns an opaque colour, as four bytes in a little-endian word. */
export const wordOf = (hex: string): number =>
  [1, 3, 5].reduce((word, at, part) => word | (parseInt(hex.slice(at, at + 2), 16) << (8 * part)), 255 << 24);
