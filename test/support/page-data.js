// Reads what a report page holds, with no browser.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { unpackDeltas } from '../../dist/kernels/encoding/deltas.js';
import { STRIDES } from '../../dist/src/report/page/data.js';

export function readPage(folder, name = 'report.html') {
  const text = readFileSync(join(folder, name), 'utf8');
  const data = JSON.parse(/id="data">([^<]*)</.exec(text)[1]);
  const arrays = Object.fromEntries(
    Array.from(text.matchAll(/octet-stream" id="([^"]+)">([^<]*)</g), ([, key, base64]) => {
      const bytes = inflateSync(Buffer.from(base64, 'base64'));
      return [key, key in STRIDES ? unpackDeltas(bytes, STRIDES[key]) : bytes];
    }),
  );
  const inMetres = (steps) => Array.from(steps, (value, axis) => data.origin[axis] + data.step * value);
  return { text, data, arrays, inMetres };
}

/** Each polygon of a slice: its row, and its signed area. */
export function sectionsOf({ data, arrays }, slice) {
  const corners = arrays['slices.corners'];
  const found = [];
  let start = 0;
  arrays['slices.sizes'].forEach((size, row) => {
    if (arrays['slices.planes'][row] === slice) {
      let twice = 0;
      for (let corner = 0; corner < size; corner++) {
        const a = 2 * (start + corner);
        const b = 2 * (start + ((corner + 1) % size));
        twice += (corners[a] - corners[b]) * (corners[a + 1] + corners[b + 1]);
      }
      found.push({ row, area: (twice / 2) * data.step ** 2 });
    }
    start += size;
  });
  return found;
}

/** The bars of one histogram, as [from, count]. */
export function barsOf({ text }, measure) {
  const figure = text.split('<figure>').find((part) => part.startsWith(`<figcaption>${measure}`));
  return Array.from(figure.split('</figure>')[0].matchAll(/<title>([\d.]+)[^:]*: ([\d,]+)/g), ([, from, count]) => [
    Number(from),
    Number(count.replaceAll(',', '')),
  ]);
}

export const caseIn = ({ text }) => Buffer.from(/data:text\/yaml;base64,([^"]*)/.exec(text)[1], 'base64').toString();
