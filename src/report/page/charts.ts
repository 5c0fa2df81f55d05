// The charts are plain HTML and SVG, so they show with no WebGL and no script.
import { shareOf, valueAt } from '../../../kernels/encoding/scale.js';
import { BINS, SCALES, type Measure, type Tally } from '../../../systems/post/picture/grade.js';
import { counted, short } from '../../base/words.js';
import { MEASURE_NAMES, unitOf } from './fields.js';
import { markup, type Markup } from './markup.js';

const LEFT = 34;
const WIDTH = 324;
const TOP = 14;
const HEIGHT = 66;
const TICKS: Readonly<Record<Measure, readonly number[]>> = {
  nonOrthogonality: [0, 15, 30, 45, 60, 75, 90],
  skewness: [0, 1, 2, 3, 4],
  aspectRatio: [1, 10, 100, 1000],
};
const POWERS = ['1', '10', '100', '1k', '10k', '100k', '1M', '10M', '100M', '1G'];

/** Counts are on a logarithmic scale, so that one bad face shows beside a million good ones. */
export function histogram({ measure, counts }: Tally, greatest: number): Markup {
  const scale = SCALES[measure];
  const unit = unitOf(measure);
  const noun = measure === 'aspectRatio' ? 'cell' : 'face';
  const decades = Math.ceil(Math.log10(Math.max(10, ...counts)));
  const xOf = (value: number): string => (LEFT + WIDTH * shareOf(scale, value)).toFixed(1);
  const heightOf = (count: number): number => Math.round((HEIGHT * (Math.log10(count) + 0.4)) / (decades + 0.4));
  const bars = counts.map((count, bin) => {
    const [from, to] = [bin, bin + 1].map((edge) => valueAt(scale, edge / BINS));
    const range = `${short(from, 3)}${bin === BINS - 1 ? `${unit} or more` : ` to ${short(to, 3)}${unit}`}`;
    return (
      count > 0 &&
      markup`<rect class="${from > 0.999 * scale.limit ? 'over' : 'under'}" x="${xOf(from)}" width="${WIDTH / BINS - 1}"
        y="${TOP + HEIGHT - heightOf(count)}" height="${heightOf(count)}"><title>${range}: ${counted(count, noun)}</title></rect>`
    );
  });
  const levels = [0, Math.floor(decades / 2), decades].map((power) => {
    const y = TOP + HEIGHT - heightOf(10 ** power);
    return markup`<path class="rule" d="M${LEFT} ${y}h${WIDTH}"/><text x="${LEFT - 4}" y="${y + 4}" text-anchor="end">${POWERS[power]}</text>`;
  });
  const caption = `${MEASURE_NAMES[measure]} of ${noun}s: at most ${short(greatest, 3)}${unit}`;
  return markup`<figure><figcaption>${caption}</figcaption>
    <svg viewBox="0 0 372 98" role="img" aria-label="${caption}; checkMesh's limit is ${scale.limit}${unit}">${levels}${bars}
    <path class="limit" d="M${xOf(scale.limit)} 2V${TOP + HEIGHT}"/>
    <text x="${xOf(scale.limit)}" dx="-4" y="10" text-anchor="end">checkMesh: ${scale.limit}${unit}</text>
    ${TICKS[measure].map((tick) => markup`<text x="${xOf(tick)}" y="94" text-anchor="middle">${tick}${unit}</text>`)}
    </svg></figure>`;
}

export interface Bar {
  readonly name: string;
  readonly share: number;
  readonly figure: string;
}

export const barTable = (bars: readonly Bar[]): Markup =>
  markup`<table class="bars">${bars.map(
    ({ name, share, figure }) =>
      markup`<tr><th scope="row">${name}</th><td><span style="width:${(100 * share).toFixed(1)}%"></span></td><td>${figure}</td></tr>`,
  )}</table>`;
