import { leastBy } from '../../../kernels/basic/lists.js';
import { splitName } from '../../base/input-file.js';
import { whole } from '../../base/words.js';
import { cart3dReadings, fastReadings } from './indexed-grids.js';
import type { NumberFile, Reading } from './number-file.js';
import { plot3dReadings } from './plot3d.js';
import type { Contents, Source } from './source.js';

// PLOT3D, FAST and Cart3D files are bare numbers with no signature. They are told apart by which header accounts for the length.

export const readingsOf = (views: readonly NumberFile[]): Reading[] =>
  views.flatMap((numbers) => [...cart3dReadings(numbers), ...fastReadings(numbers), ...plot3dReadings(numbers)]);

/** A long file that would have to be this many times longer was hardly cut off. */
const FAR_OVER = 1e4;

const isExact = ({ size, numbers }: Reading): boolean => size === numbers.length && !numbers.isBroken;

/** Returns the reading that the file bears out, if there is one. */
export function soundReading(readings: readonly Reading[]): Reading | undefined {
  const complete = readings.filter(({ size, numbers }) => size <= numbers.length && !numbers.isBroken);
  return (
    complete.find((reading) => isExact(reading) && reading.isProven) ??
    complete.find(({ isProven }) => isProven) ??
    complete.find((reading) => isExact(reading) && reading.isProven === undefined)
  );
}

/** Returns the reading that a damaged file is most likely meant as. Any bytes make some header of a plain stream, so that needs its extension. */
export function likeliestReading(readings: readonly Reading[], file: string): Reading | undefined {
  const { extension } = splitName(file);
  const isNamed = ({ extensions }: Reading): boolean => extensions.includes(extension);
  const isFramed = ({ numbers }: Reading): boolean => numbers.units === 'numbers' || numbers.opening !== undefined;
  const likely = readings.filter((reading) => !reading.isRefusal && (isFramed(reading) || isNamed(reading)));
  return leastBy(likely, (reading) => {
    const excess = Math.log(reading.size / reading.numbers.length);
    // Files are cut off more often than they grow.
    const doubt = excess < 0 ? 3 - excess : excess;
    return (isFramed(reading) ? 0 : 1e3) + (isNamed(reading) ? 0 : 1e2) + (reading.isProven ? 0 : 10) + doubt;
  });
}

export function readGrid(reading: Reading, source: Source): Contents {
  const { numbers, size, format, isProven } = reading;
  if (numbers.isBroken || size > numbers.length || (size < numbers.length && isProven === undefined)) {
    const cause =
      size === numbers.length
        ? `the last record of this ${format} does not end with its length`
        : `as ${format} (${numbers.description}) it needs ${whole(size)} ${numbers.units} of data, found ${whole(numbers.length)}`;
    if (size > FAR_OVER * numbers.length && numbers.length > FAR_OVER)
      throw numbers.error('format', cause, 'It may be no grid at all: a list of points is not a surface.', 0);
    throw size >= numbers.length
      ? numbers.error(
          'cut-off',
          cause,
          'The file is cut off, or its header is wrong; export or copy it again.',
          numbers.length,
        )
      : numbers.error('syntax', cause, 'Its header does not match its length; export it again.', numbers.length);
  }
  reading.read(source);
  return { format: `${format}, ${numbers.description}`, storage: numbers.storage };
}
