// This file formats figures and users' text for messages.

/** Writes commas between the thousands. `toLocaleString` takes 30 ms to load its tables. */
export const whole = (count: number): string =>
  Math.abs(count) < 1e21 ? `${Math.round(count)}`.replace(/\B(?=(\d{3})+$)/g, ',') : count.toLocaleString('en');
export const short = (value: number, digits = 4): string => String(Number(value.toPrecision(digits)));
export const roughly = (count: number): string =>
  count < 1e15 ? whole(Number(count.toPrecision(2))) : count.toPrecision(2);
export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

export function bytesText(bytes: number): string {
  const step = Math.max(0, Math.min(5, Math.floor(Math.log2(bytes + 1) / 10)));
  return `${short(bytes / 1024 ** step, 3)} ${['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'][step]}`;
}

/** Removes whatever a terminal would act on, but for line ends. */
export const printable = (text: string): string =>
  text.replace(
    /(?!\n)[\p{Cc}\p{Bidi_Control}]/gu,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const quoted = (text: string, longest = 100): string =>
  printable(JSON.stringify(text.length > longest ? `${text.slice(0, longest)}...` : text));

/** Returns the first few, and how many more there are. */
export function listed(items: readonly string[], most: number, separator = ', '): string {
  return items.slice(0, most).join(separator) + (items.length > most ? ` and ${whole(items.length - most)} more` : '');
}

/** Gives the same text for every spelling of a key: --surface-size, surface_size or Surface size. */
export const lettersOf = (word: string): string => word.replace(/[\s_'-]/g, '').toLowerCase();

/** Rounds in the direction that keeps a piece of advice true. A value that is within round-off of a step stays on it. */
export function rounded(value: number, round: (scaled: number) => number, digits = 2): string {
  const step = 10 ** (Math.floor(Math.log10(value)) + 1 - digits);
  return short(round(Number((value / step).toPrecision(12))) * step, digits);
}
