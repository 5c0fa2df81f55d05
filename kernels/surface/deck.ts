// This file makes a deck for a hull that is open at the top.
import { leastBy } from '../basic/lists.js';
import { mix, vectorAt, type Vector } from '../basic/vector.js';
import { boundsOf } from '../geometry/box.js';

/** The hull lies along x, with z up. */
export interface Afloat {
  readonly waterline: number;
  readonly centreline: number;
}

const STATIONS = 400;
/** A section is open if it has a bottom, and nothing over that, at this many of the places tried. */
const MIN_OPEN = 3;
/** A section is tried at these shares of its beam. */
const ACROSS = Array.from({ length: 24 }, (_, index) => (index + 0.5) / 24);
/** A gap in the deck of more than this many stations is an opening. */
const WIDEST_CRACK = 3;
/**
 * A point counts as this much further out for each unit that it is higher, so that a wall side is followed to its top.
 */
const LEAN = 0.5;
/** This rate replaces `LEAN` above twice the point's half-beam, where the point may be on a mast. */
const LEAN_ALOFT = 0.05;

/** Returns where the triangles of a soup cross evenly spaced planes of x, as segments. */
function sectionsOf(xyz: Float64Array): [Vector, Vector][][] {
  const bounds = boundsOf(xyz);
  const spacing = (bounds[3] - bounds[0]) / STATIONS;
  const sections = Array.from({ length: STATIONS }, (): [Vector, Vector][] => []);
  for (let first = 0; 3 * first < xyz.length; first += 3) {
    const corners = [0, 1, 2].map((corner) => vectorAt(xyz, first + corner));
    const places = corners.map(([x]) => (x - bounds[0]) / spacing - 0.5);
    for (let station = Math.ceil(Math.min(...places)); station < Math.max(...places); station++) {
      const [from, to] = corners.flatMap((corner, index) => {
        const here = places[index] - station;
        const there = places[(index + 1) % 3] - station;
        return here <= 0 === there <= 0 ? [] : [mix(corner, corners[(index + 1) % 3], here / (here - there))];
      });
      sections[station].push([from, to]);
    }
  }
  return sections;
}

/** Returns triangles from gunwale to gunwale, nine numbers each, or none if the hull is covered. */
export function missingDeck(xyz: Float64Array, { waterline, centreline }: Afloat): number[] {
  const beams = sectionsOf(xyz).flatMap((section) => {
    const dry = section.flat().filter(([, , z]) => z >= waterline);
    const [port, starboard] = [1, -1].map((side) =>
      leastBy(
        dry,
        ([, y, z]) => -side * y - LEAN_ALOFT * z - LEAN * Math.min(z, waterline + 2 * Math.abs(y - centreline)),
      ),
    );
    if (!port || !starboard) return [];
    // Half a hull has only one gunwale.
    const left = Math.max(port[1], centreline);
    const right = Math.min(starboard[1], centreline);
    const isOpenAt = (y: number): boolean => {
      const heights = section.flatMap(([a, b]) =>
        a[1] < y === b[1] < y ? [] : [mix(a, b, (y - a[1]) / (b[1] - a[1]))[2]],
      );
      return heights.length > 0 && Math.max(...heights) < waterline;
    };
    const isCovered = ACROSS.filter((share) => isOpenAt(right + share * (left - right))).length < MIN_OPEN;
    return [{ isCovered, left: [port[0], left, port[2]], right: [port[0], right, starboard[2]] }];
  });
  const opensAt = (first: number): boolean =>
    first + WIDEST_CRACK < beams.length &&
    beams.slice(first, first + WIDEST_CRACK + 1).every(({ isCovered }) => !isCovered);
  if (!beams.some((_, first) => opensAt(first))) return [];
  return beams
    .slice(1)
    .flatMap(({ left, right }, index) =>
      [beams[index].left, beams[index].right, right, beams[index].left, right, left].flat(),
    );
}
