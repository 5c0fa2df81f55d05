// This file makes the airfoil sections that are known by name.
import { nacaOutline } from '../../../kernels/geometry/outline.js';
import { joukowskiOutline } from '../../../kernels/physics/joukowski.js';
import { InputError } from '../../base/errors.js';
import { NACA_NAME } from '../../case/geometry.js';
import type { Contents, Source } from './soup.js';

const POINTS_A_SIDE = 200;

/** With these the spline is within 1e-9 chords of the curve, so that the potential flow does not cross it. */
const JOUKOWSKI_POINTS = 4000;
export const JOUKOWSKI = 'Joukowski section';

export function addNamedSection(source: Source): Contents {
  if (NACA_NAME.test(source.file)) return addNaca(source);
  source.soup.airfoils.push({ name: 'joukowski', points: joukowskiOutline(JOUKOWSKI_POINTS) });
  return { format: JOUKOWSKI };
}

function addNaca({ file, soup }: Source): Contents {
  const [, digits, sharp] = NACA_NAME.exec(file)!;
  const fail = (cause: string): InputError =>
    new InputError('naca', cause, { file, remedy: 'Give a name such as naca2412, or a file of coordinates.' });
  if (digits.length !== 4) throw fail('no such file, and only four-digit NACA sections are known by name');
  const camber = Number(digits[0]) / 100;
  const crest = Number(digits[1]) / 10;
  const thickness = Number(digits.slice(2)) / 100;
  if (thickness === 0) throw fail('the section has no thickness');
  if (camber > 0 && crest === 0) throw fail('the section has camber, but no place for its crest');
  const points = nacaOutline({ camber, crest, thickness, isSharp: sharp !== undefined }, POINTS_A_SIDE);
  soup.airfoils.push({ name: `naca${digits}`, points });
  return { format: 'NACA four-digit section' };
}
