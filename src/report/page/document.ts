import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { inPackage } from '../../base/install.js';
import type { OutputFile } from '../../base/staging.js';
import { arrayElements } from './arrays.js';
import { AXIS_NAMES, type Field, type PageData } from './data.js';
import { markup, scriptJson, type Markup } from './markup.js';
import type { Facts } from './notes.js';
import { PANELS, verdictOf } from './panels.js';
import type { Picture } from './picture.js';

export const PAGE_FILE = 'report.html';
/** This is how a page of hexcut's starts. */
export const PAGE_START = '<!doctype html>\n<html lang="en" data-made-by="hexcut">\n';
export const DATA_START = '<script type="application/json" id="data">';

export const bundled = (name: string): string => readFileSync(inPackage(`dist/viewer/${name}`), 'utf8');

type Choices = readonly (readonly [value: string, text: string])[];
const choicesOf = (fields: readonly Field[]): Choices => fields.map(({ key, label }) => [key, label]);
const select = (id: string, label: string, choices: Choices, first?: string): Markup =>
  markup`<label>${label}<select id="${id}" autocomplete="off">${choices.map(([value, text]) => markup`<option value="${value}"${value === first && ' selected'}>${text}</option>`)}</select></label>`;

function controls({ patches, wallFields, firstWallField, sliceFields, slices, leakPaths }: PageData): Markup {
  const hasSlices = slices.length > 0;
  const styles: Choices = [
    ['whole', 'Whole'],
    ...(hasSlices ? [['cut', 'Cut at the slice'] as const] : []),
    ['far', 'From the fluid'],
    ['clear', 'See-through'],
    ['hidden', 'Hidden'],
  ];
  const axes: Choices = [['none', 'None'], ...AXIS_NAMES.map((name, axis) => [String(axis), name] as const)];
  return markup`<div id="controls" hidden>
    ${
      patches.length > 0 && [
        select('wall-style', 'Wall', styles),
        select('wall-field', 'Wall colour', [['patch', 'Patch'], ...choicesOf(wallFields)], firstWallField),
      ]
    }
    ${
      hasSlices && [
        select('slice-axis', 'Slice', axes),
        select('slice-field', 'Slice colour', choicesOf(sliceFields)),
        markup`<label class="wide"><output id="slice-label"></output><input id="slice-step" type="range" aria-label="Slice position" autocomplete="off"></label>`,
      ]
    }
    <div class="wide buttons">
      <button type="button" id="look-body">Body</button><button type="button" id="look-all">Domain</button>
      ${hasSlices && markup`<button type="button" id="look-slice">Face the slice</button>`}
      <label><input type="checkbox" id="edges" checked autocomplete="off">Edges</label>
      ${leakPaths.length > 0 && markup`<label><input type="checkbox" id="leaks" checked autocomplete="off">Leak paths</label>`}
    </div></div>`;
}

/** This is one file that needs no other. Its policy lets only the viewer run, and lets nothing be fetched. */
export function pageFile(title: string, facts: Facts, picture: Picture): OutputFile {
  const script = bundled('main.js');
  const { isGood, text } = verdictOf(facts);
  const hash = createHash('sha256').update(script).digest('base64');
  const head = markup`<meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="icon" href="data:,">
    <title>${title}: hexcut report</title>`;
  const body = markup`<header><h1>${title}</h1><p id="verdict" class="${isGood ? 'good' : 'bad'}">${text}</p></header>
    <main><div id="viewer"><div id="stage">
    <p id="notice">The 3D view needs JavaScript and WebGL. The figures do not.</p>
    <div id="legends"></div><output id="probe"></output></div>${controls(picture.data)}</div>
    <div id="panels">${PANELS.map((panel) => panel(facts, picture))}</div></main>`;
  return {
    path: PAGE_FILE,
    parts: [
      `${PAGE_START}${head.html}\n<style>${bundled('style.css')}</style>\n${body.html}\n`,
      `${DATA_START}${scriptJson(picture.data)}</script>\n`,
      ...arrayElements(picture.arrays),
      `<script>${script}</script>\n</html>\n`,
    ],
  };
}
