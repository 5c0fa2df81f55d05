// These are the report page's panels of figures and tables.
import { RULE_KEYS, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import type { Accuracy } from '../../../systems/dg/adapt.js';
import type { Quality } from '../../../systems/mesh/quality/index.js';
import { counted, short, whole } from '../../base/words.js';
import { caseText } from '../../case/record.js';
import { facesBreak } from '../quality-warnings.js';
import { describeOutput, describeSizes } from '../summary.js';
import { describeConditions } from '../tunnel-summary.js';
import { barTable, histogram } from './charts.js';
import { FLOW_PANELS, table } from './flow-panels.js';
import { markup, section, type Markup } from './markup.js';
import type { Facts, Note } from './notes.js';
import type { Picture } from './picture.js';
import { plot, rangeOf } from './plot.js';

/** This is one titled part of the column beside the view. It gives nothing if it has nothing to show. */
export type Panel = (facts: Facts, picture: Picture) => Markup | undefined;

/** It is rounded down, so that 100 % means all. */
const percent = (share: number): string => `${(Math.floor(1e3 * share + 1e-6) / 10).toFixed(1)} %`;

export function verdictOf({
  error,
  quality,
  cells = 0,
  warnings = [],
  forces,
  residualDrop = 0,
  output,
  errorEstimate = 0,
  dof = 0,
}: Facts): {
  isGood: boolean;
  text: string;
} {
  if (output)
    return {
      isGood: error === undefined,
      text: `${error === undefined ? 'The tolerance was reached' : 'The tolerance was not reached, and this is the best result'}: ${describeOutput(output, errorEstimate)}, on ${whole(dof)} degrees of freedom.`,
    };
  if (forces && error !== undefined)
    return { isGood: false, text: 'The flow did not converge, and this is its last sound state.' };
  if (forces)
    return {
      isGood: true,
      text: `The flow converged by ${residualDrop.toFixed(1)} orders on ${counted(cells, 'cell')}: CL ${short(forces.cl)}, CD ${short(forces.cd)}.`,
    };
  const [fault] = quality?.faults ?? [];
  if (!quality) return { isGood: false, text: 'The run failed before it had a mesh: the surface leaks.' };
  const faults = fault && `${whole(fault.count)} × ${fault.kind}${quality.faults.length > 1 ? ', and more' : ''}`;
  const poor = quality.poorFaces > 0 && `${facesBreak(quality.poorFaces)} the quality rules`;
  if (error !== undefined && !fault && poor) return { isGood: false, text: `The mesh was refused: ${poor}.` };
  if (error !== undefined)
    return { isGood: false, text: `The run failed, and this is its best mesh${fault ? `: it has ${faults}` : ''}.` };
  if (!quality.valid) return { isGood: false, text: `The mesh is not valid: it has ${faults}.` };
  const rest = fault
    ? `but it has ${faults}`
    : poor
      ? `but ${poor}`
      : `with ${warnings.length > 0 ? counted(warnings.length, 'warning') : 'no warning'}`;
  return { isGood: true, text: `The mesh of ${counted(cells, 'cell')} is valid, ${rest}.` };
}

function noteGroups(notes: readonly Note[], wanted: Note['panel']): [string, Markup][] {
  const placed = notes.filter(({ position }) => position);
  const itemOf = (note: Note): Markup =>
    note.position
      ? markup`<li><button type="button" data-place="${placed.indexOf(note)}">${note.text}</button></li>`
      : markup`<li><p>${note.text}</p></li>`;
  return [...new Set(notes.filter(({ panel }) => panel === wanted).map(({ group }) => group))].map((group) => [
    group,
    markup`<ul class="notes">${notes.filter((note) => note.group === group).map(itemOf)}</ul>`,
  ]);
}

const listsIn =
  (panel: Note['panel']): Panel =>
  (_, { notes }) =>
    markup`<section id="${panel}" class="long">${noteGroups(notes, panel).map(([group, list]) => markup`<h2>${group}</h2>${list}`)}</section>`;

const subLists = (notes: readonly Note[], panel: Note['panel']): Markup[] =>
  noteGroups(notes, panel).map(([group, list]) => markup`<h3>${group}</h3>${list}`);

const counts: Panel = ({ cells, faces = 0, points = 0, quality, method, methodReason, sizes }) => {
  if (cells === undefined || !quality) return undefined;
  const rows = [
    ['Cells', whole(cells)],
    ['Faces', whole(faces)],
    ['Points', whole(points)],
    ['Volume', `${short(quality.volume)} m³`],
    ...(sizes ? [['Cell sizes, m', describeSizes(sizes)]] : []),
    ...(method ? [['Method', `${method}, since ${methodReason}`]] : []),
  ];
  return section(
    'counts',
    'Size',
    markup`<dl>${rows.map(([term, text]) => markup`<dt>${term}</dt><dd>${text}</dd>`)}</dl>`,
  );
};

const conditions: Panel = ({ tunnel, layers }) =>
  tunnel &&
  section(
    'tunnel',
    'Wind tunnel',
    markup`<dl>${describeConditions({ tunnel, layers }).map(([term, text]) => markup`<dt>${term}</dt><dd>${text}</dd>`)}</dl>`,
  );

const histograms: Panel = ({ quality }, { tallies, notes }) => {
  if (!quality || tallies.length === 0) return undefined;
  const { maxNonOrthogonality: nonOrthogonality, maxSkewness: skewness, maxAspectRatio: aspectRatio } = quality;
  return section('quality', 'Quality', [
    ...tallies.map((each) => histogram(each, { nonOrthogonality, skewness, aspectRatio }[each.measure])),
    ...subLists(notes, 'quality'),
  ]);
};

/** DG's cells are not held to the rules. */
const rules: Panel = ({ quality, solver }, { notes }) =>
  quality && solver !== 'dg'
    ? section('rules', 'Rules of meshQualityDict', [rulesTable(quality), ...subLists(notes, 'rules')])
    : undefined;

const coverage: Panel = ({ layers }, { notes }) =>
  layers &&
  section('layers', 'Layer coverage', [
    markup`<p class="aside">The share of each patch that has all its layers, the first within 25 % of the thickness asked.</p>`,
    markup`<div class="long">${barTable(
      layers.patches
        .toSorted((a, b) => a.coverage - b.coverage)
        .map(({ name, layers: count, coverage: share }) => ({ name, share, figure: `${count} on ${percent(share)}` })),
    )}</div>`,
    ...subLists(notes, 'layers'),
  ]);

const patchList: Panel = ({ patches: measured = [] }, { data }) => {
  if (data.patches.length === 0) return undefined;
  const byName = new Map(measured.map((patch) => [patch.name, patch]));
  const rows = data.patches.map(({ name, faces, isWall }, index) => {
    const patch = byName.get(name);
    return markup`<tr><th scope="row"><label><input type="checkbox" data-patch="${index}" ${isWall && 'checked'}><i></i>${name}</label></th>
      <td>${patch?.type}${patch?.partner && `, with ${patch.partner}`}</td><td>${whole(faces)}</td><td>${patch && short(patch.area)}</td></tr>`;
  });
  const head = measured.length > 0 ? ['Type', 'Faces', 'Area, m²'] : ['', 'Triangles', ''];
  return section(
    'patches',
    'Patches',
    markup`<div class="long"><table><tr><th>Shown</th>${head.map((title) => markup`<th>${title}</th>`)}</tr>${rows}</table></div>`,
  );
};

const zoneList: Panel = ({ cellZones = [], faceZones = [] }) => {
  const rows = [
    ...cellZones.map(({ name, cells, volume }) => [name, `${counted(cells, 'cell')}, ${short(volume)} m³`]),
    ...faceZones.map(({ name, faces, area }) => [name, `${counted(faces, 'face')}, ${short(area)} m²`]),
  ].map(([name, size]) => markup`<dt>${name}</dt><dd>${size}</dd>`);
  return rows.length > 0 ? section('zones', 'Zones', markup`<div class="long"><dl>${rows}</dl></div>`) : undefined;
};

const renames: Panel = ({ solids = [] }) => {
  const renamed = solids.filter(({ name, patch }) => name !== patch);
  if (renamed.length === 0) return undefined;
  const rows = renamed.map(({ name, patch }) => markup`<dt>${patch}</dt><dd>${name}</dd>`);
  return section('renames', 'Names in the input', markup`<div class="long"><dl>${rows}</dl></div>`);
};

const times: Panel = ({ seconds, threads = 1 }) => {
  if (!seconds) return undefined;
  const { total, ...stages } = seconds;
  const longest = Math.max(...Object.values(stages));
  return section(
    'time',
    `Time: ${total.toFixed(1)} s on ${counted(threads, 'thread')}`,
    barTable(
      Object.entries(stages).map(([name, time]) => ({ name, share: time / longest, figure: `${time.toFixed(2)} s` })),
    ),
  );
};

const caseFile: Panel = ({ case: settings, command }) => {
  if (!settings) return undefined;
  const text = caseText(settings);
  const link = `data:text/yaml;base64,${Buffer.from(text).toString('base64')}`;
  return section('case', 'Case file', [
    markup`<p class="aside">To make this ${command === 'solve' ? 'flow' : 'mesh'} again, <a download="case.yaml" href="${link}">save case.yaml</a> and run
      <code>hexcut ${command} case.yaml -o DIR</code>.</p>`,
    markup`<pre class="long">${text}</pre>`,
  ]);
};

// The next panel shows how DG's output and its error changed with the cycles.

const MIN_SHOWN = 1e-16;

const estimatePanel: Panel = ({ output, cycles = [] }) => {
  if (!output) return undefined;
  const all = cycles as readonly Accuracy[];
  const power = (value: number): number => Math.log10(Math.abs(value) || MIN_SHOWN);
  return section('estimate', `The error in ${output.name}`, [
    markup`${plot({
      caption: 'Error, as a power of ten',
      xLabel: 'degrees of freedom, as a power of ten',
      series: [
        { name: 'estimate', points: all.map(({ dof, errorEstimate }) => [power(dof), power(errorEstimate)]) },
        {
          name: 'tolerance',
          isSecond: true,
          points: rangeOf(all.map(({ dof }) => power(dof))).map((x) => [x, power(output.tolerance)]),
        },
      ],
    })}`,
    table(
      ['', 'DOF', output.name, 'Corrected', 'Estimate'],
      all.map(({ dof, errorEstimate, output: { value, corrected } }, cycle) => [
        String(cycle),
        whole(dof),
        short(value, 6),
        short(corrected, 6),
        errorEstimate.toExponential(1),
      ]),
    ),
  ]);
};

/** A limit that no face can break turns its rule off. A least volume or quality of 0 still fails inverted cells. */
function isOff(key: keyof QualityRules, limit: number): boolean {
  if (key === 'maxNonOrtho' || key === 'maxConcave') return limit >= 180;
  if (key === 'minVol' || key === 'minTetQuality') return limit <= -1e15;
  return key === 'minTwist' || key === 'minTriangleTwist' ? limit <= -1 : limit < 0;
}

/** Returns each rule of meshQualityDict that is on, with its limit and its verdict. */
function rulesTable({ rules, breaches }: Quality): Markup {
  const rows = [
    ...RULE_KEYS.filter((key) => !isOff(key, rules[key])).map((key) => [key, key, String(rules[key])]),
    ['doubleFace', 'Faces between two cells', '1'],
  ].map(([key, name, limit]) => {
    const count = breaches.find(({ rule }) => rule === key)?.count ?? 0;
    return markup`<tr class="${count > 0 ? 'bad' : 'good'}"><th scope="row">${name}</th><td>${limit}</td>
      <td>${count > 0 ? `✗ ${counted(count, 'face')}` : '✓ kept'}</td></tr>`;
  });
  return markup`<table><tr><th>Rule</th><th>Limit</th><th>Verdict</th></tr>${rows}</table>`;
}

/** They are in the page's order. */
export const PANELS: readonly Panel[] = [
  listsIn('findings'),
  estimatePanel,
  ...FLOW_PANELS,
  counts,
  conditions,
  coverage,
  histograms,
  rules,
  listsIn('fidelity'),
  patchList,
  zoneList,
  renames,
  times,
  caseFile,
];
