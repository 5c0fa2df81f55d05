import { printable } from '../../base/words.js';

/** This is text that is safe to put in a page as it is. Only `markup` makes it. */
export interface Markup {
  readonly html: string;
}

type Part = Markup | string | number | undefined | false | readonly Part[];

function written(part: Part): string {
  if (part === undefined || part === false) return '';
  if (typeof part !== 'object')
    return printable(String(part)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return 'html' in part ? part.html : part.map(written).join('');
}

/** This is a template tag in which every value is escaped, unless it is markup itself. */
export const markup = (strings: TemplateStringsArray, ...parts: Part[]): Markup => ({
  html: strings.map((text, index) => text.replace(/\n\s+/g, '\n') + written(parts[index])).join(''),
});

/** Returns JSON that cannot end its script element. */
export const scriptJson = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');

export const section = (id: string, title: string, body: Markup | Markup[]): Markup =>
  markup`<section id="${id}"><h2>${title}</h2>${body}</section>`;
