// These are the warnings for a mesh that passes checkMesh and breaks a rule of meshQualityDict.
import { flattestRatio } from '../../kernels/geometry/quality-rules.js';
import type { Breach, FlatRequest } from '../../systems/mesh/quality/breaches.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import { formatPosition, MeshError } from '../base/errors.js';
import { counted, listed, rounded, short, whole } from '../base/words.js';
import { flagName } from '../case/parse.js';

const PLACES_NAMED = 3;

/** Returns the rule with its limit, as in meshQualityDict. */
export const ruleName = ({ rule }: Breach, { rules }: Quality): string =>
  rule === 'doubleFace' ? 'the rule of one face between two cells' : `${rule} ${rules[rule]}`;

export const facesBreak = (count: number): string => `${counted(count, 'face')} ${count === 1 ? 'breaks' : 'break'}`;

/** Returns the count of faces, the rule and the largest places. */
export function describeBreach(breach: Breach, quality: Quality): string {
  const { count, foundationOnly, placeCount, places } = breach;
  const named = places.slice(0, PLACES_NAMED).map(({ position }) => formatPosition(position));
  const where =
    placeCount === 1 ? 'at' : `in ${whole(placeCount)} places, ${placeCount > PLACES_NAMED ? 'the largest ' : ''}at`;
  const foundation =
    foundationOnly > 0 ? ` (${whole(foundationOnly)} only with the OpenFOAM Foundation's face centres)` : '';
  return `${facesBreak(count)} ${ruleName(breach, quality)}${foundation}, ${where} ${listed(named, PLACES_NAMED)}`;
}

function explainFlatCells({ prisms, boxes }: FlatRequest, minDeterminant: number): string[] {
  const ratio = flattestRatio(minDeterminant);
  const limit = `a cell over about ${short(ratio, 2)} times as wide as it is thick cannot be held to this rule`;
  const sentences: string[] = [];
  if (prisms)
    sentences.push(
      `The first layer on ${prisms.patch} is ${short(prisms.thickness, 3)} thick under cells ${short(prisms.width, 3)} wide, and ${limit}.`,
      `Use a first layer of at least ${rounded(prisms.width / ratio, Math.ceil)}, or a surface size of at most ${rounded(ratio * prisms.thickness, Math.floor)}.`,
    );
  if (boxes)
    sentences.push(
      `${flagName(boxes.key)} asks for cells ${short(boxes.thickness, 3)} thick, and ${limit}.`,
      `Make them thicker, or keep their other sizes to at most ${rounded(ratio * boxes.thickness, Math.floor)}.`,
    );
  return [...sentences, 'If such cells are wanted, lower the limit with --quality minDeterminant=VALUE.'];
}

/** Returns why the mesher could not have kept the rule, if that is known. */
function explain({ rule, unavoidable }: Breach, { rules }: Quality, flat: FlatRequest): string[] {
  if (rule === 'minVol')
    return [
      "That limit is the volume in cubic metres of the pyramid between a face and its cell's centre, so it depends on the units.",
      `A cube under ${short(Math.cbrt(6 * Math.max(0, rules.minVol)), 2)} breaks it, as do the small faces of cut cells and thin layers among far larger cells, however good their shape.`,
      'For a small part, lower it: --quality minVol=0 asks only that no pyramid is inverted.',
    ];
  return unavoidable > 0 ? explainFlatCells(flat, rules.minDeterminant) : [];
}

/** Returns one warning for each rule that is broken. */
export const describeBreaches = (quality: Quality, flat: FlatRequest = {}): string[] =>
  quality.breaches.map((breach) =>
    [`${describeBreach(breach, quality)}.`, ...explain(breach, quality, flat)].join(' '),
  );

/** Returns the error of a strict run, if a rule is broken. */
export function poorQuality(quality: Quality, flat: FlatRequest = {}): MeshError | undefined {
  const { breaches, poorFaces } = quality;
  if (breaches.length === 0) return undefined;
  const counts = breaches.map((breach) => `${whole(breach.count)} × ${ruleName(breach, quality)}`);
  const reasons = breaches.flatMap((breach) => explain(breach, quality, flat));
  return new MeshError('poor-quality', `${facesBreak(poorFaces)} the quality rules (${counts.join(', ')}), one`, {
    position: breaches[0].places[0].position,
    remedy: reasons.join(' ') || 'Change the cell sizes there, loosen the limit with --quality, or leave out --strict.',
  });
}
