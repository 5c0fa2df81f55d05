import { short } from '../../base/words.js';
import { markup, type Markup } from './markup.js';

export interface Series {
  /** The legend shows it. */
  readonly name?: string;
  readonly points: readonly (readonly [number, number])[];
  /** The second style differs in lightness as well as in hue. */
  readonly isSecond?: boolean;
  /** It is drawn as a line even in a scatter plot. */
  readonly isLine?: boolean;
}

export interface Plot {
  readonly caption: string;
  readonly xLabel: string;
  readonly series: readonly Series[];
  /** It is drawn as dots, for points that need not be of one curve. */
  readonly isScatter?: boolean;
  readonly isUpsideDown?: boolean;
  /** Points outside it are drawn on its edge. */
  readonly yRange?: readonly [number, number];
  /** Upright rules are drawn at these x. */
  readonly rules?: readonly number[];
}

const LEFT = 52;
const WIDTH = 306;
const TOP = 16;
const HEIGHT = 130;

export const rangeOf = (values: readonly number[]): [number, number] => [
  values.reduce((a, b) => Math.min(a, b), Infinity),
  values.reduce((a, b) => Math.max(a, b), -Infinity),
];

/** Returns round values, the first and last of which enclose the range. */
function ticksOver([low, high]: readonly [number, number]): number[] {
  const rough = Math.max(high - low, 1e-4 * Math.abs(high), 1e-12) / 5;
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough)!;
  const first = Math.floor(low / step);
  return Array.from({ length: Math.max(1, Math.ceil(high / step) - first) + 1 }, (_, index) => (first + index) * step);
}

export function plot({
  caption,
  xLabel,
  series,
  isScatter,
  isUpsideDown,
  yRange,
  rules = [],
}: Plot): Markup | undefined {
  const all = series.flatMap(({ points }) => points);
  if (all.length === 0) return undefined;
  const xTicks = ticksOver(rangeOf(all.map(([x]) => x)));
  const yTicks = ticksOver(yRange ?? rangeOf(all.map(([, y]) => y)));
  const shareIn = (ticks: number[], value: number): number =>
    Math.max(0, Math.min(1, (value - ticks[0]) / (ticks.at(-1)! - ticks[0])));
  const xOf = (x: number): string => (LEFT + WIDTH * shareIn(xTicks, x)).toFixed(1);
  const yOf = (y: number): string =>
    (TOP + HEIGHT * (isUpsideDown ? shareIn(yTicks, y) : 1 - shareIn(yTicks, y))).toFixed(1);
  const curves = series.map(({ name, points, isSecond, isLine = !isScatter }) => {
    const places = points.map(([x, y]) => `${xOf(x)} ${yOf(y)}`);
    const path = !isLine ? places.map((place) => `M${place}h0`).join('') : `M${places.join('L')}`;
    const style = isSecond ? 'second' : 'first';
    return [
      points.length > 0 && markup`<path class="${isLine ? 'curve' : 'dots'} ${style}" d="${path}"/>`,
      name &&
        markup`<path class="curve ${style}" d="M${isSecond ? 270 : 190} 7h12"/><text x="${isSecond ? 286 : 206}" y="10">${name}</text>`,
    ];
  });
  return markup`<figure><figcaption>${caption}</figcaption><svg viewBox="0 0 372 178" role="img" aria-label="${caption}">
    ${yTicks.map((tick) => markup`<path class="rule" d="M${LEFT} ${yOf(tick)}h${WIDTH}"/><text x="${LEFT - 4}" y="${yOf(tick)}" dy="4" text-anchor="end">${short(tick, 6)}</text>`)}
    ${xTicks.map((tick) => markup`<text x="${xOf(tick)}" y="161" text-anchor="middle">${short(tick, 6)}</text>`)}
    ${rules.map((x) => markup`<path class="rule" d="M${xOf(x)} ${TOP}v${HEIGHT}"/>`)}
    <text x="${LEFT + WIDTH / 2}" y="175" text-anchor="middle">${xLabel}</text>${curves}</svg></figure>`;
}
