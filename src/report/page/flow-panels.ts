// These are the report page's panels for a flow: forces, cycles, convergence, sections and profiles.
import { uPlus } from '../../../kernels/physics/wall-laws.js';
import type { Profile, Section } from '../../../systems/fv/results/sections.js';
import type { HistoryRow } from '../../base/progress.js';
import { short, whole } from '../../base/words.js';
import type { RealFlow } from '../real-units.js';
import { markup, section, type Markup } from './markup.js';
import type { Panel } from './panels.js';
import { plot, rangeOf } from './plot.js';

export const table = (head: readonly string[], rows: readonly (readonly string[])[]): Markup =>
  markup`<div class="long"><table><tr>${head.map((title) => markup`<th>${title}</th>`)}</tr>${rows.map(
    ([name, ...cells]) => markup`<tr><th scope="row">${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`,
  )}</table></div>`;

const realTable = ({ lift, drag, pressureDrop }: RealFlow): Markup =>
  table(
    ['', 'Lift, N', 'Drag, N', ...(pressureDrop ? ['Pressure drop, Pa'] : [])],
    [['All walls', ...[lift, drag, ...(pressureDrop ? [pressureDrop.static] : [])].map((value) => short(value))]],
  );

const forceTable: Panel = ({ forces, boundaries = [], converged, model, si }) => {
  if (!forces || model === 'convection-diffusion') return undefined;
  const walls = boundaries.flatMap(({ name, forces: own }) => (own ? [{ name, ...own }] : []));
  const rows = [{ name: 'All walls', ...forces }, ...(walls.length > 1 ? walls : [])];
  const open = boundaries.filter(({ forces: own }) => !own);
  return section('forces', converged ? 'Forces' : 'Forces of the last sound state, not converged', [
    table(
      ['', 'CL', 'CD', 'CM'],
      rows.map(({ name, cl, cd, cm }) => [name, ...[cl, cd, cm].map((value) => short(value))]),
    ),
    ...(si ? [markup`<h3>In real units</h3>`, realTable(si)] : []),
    markup`<h3>Other boundaries</h3>`,
    table(
      ['', 'Condition', 'Mass flow out'],
      open.map(({ name, type, massFlow }) => [name, type, massFlow === undefined ? '' : short(massFlow)]),
    ),
  ]);
};

const cycleTable: Panel = ({ cycles = [], yPlus, output }) =>
  cycles.length > 1 && !output
    ? section(
        'cycles',
        'Cycles',
        table(
          ['', 'Cells', 'Steps', 'CL', 'CD', ...(yPlus === undefined ? [] : ['y+'])],
          cycles.map(({ cells, iterations, forces, yPlus: own }, cycle) => [
            String(cycle),
            whole(cells),
            whole(iterations),
            short(forces.cl),
            short(forces.cd),
            ...(own === undefined ? [] : [short(own, 3)]),
          ]),
        ),
      )
    : undefined;

/** The first steps swing widely, so a force's axis covers what comes after this fraction of them. */
const START_SHARE = 0.15;
const LAW_POINTS = 60;

const convergence: Panel = (_, { plots }) => {
  if (!plots) return undefined;
  const { history } = plots;
  const rules = history
    .filter(
      ({ cycle, cells }, row) => row > 0 && (cycle !== history[row - 1].cycle || cells !== history[row - 1].cells),
    )
    .map(({ iteration }) => iteration);
  const over = (caption: string, valueOf: (row: HistoryRow) => number, skipped: number): Markup | undefined =>
    plot({
      caption,
      xLabel: 'iteration',
      rules,
      series: [{ points: history.map((row) => [row.iteration, valueOf(row)]) }],
      yRange: rangeOf(history.slice(Math.floor(skipped * history.length)).map(valueOf)),
    });
  return section(
    'convergence',
    'Convergence',
    markup`${[
      over('Residual, as a power of ten', ({ residual }) => Math.log10(Math.max(residual, 1e-16)), 0),
      ...(history[0]?.heat === undefined
        ? [over('Lift, CL', ({ cl }) => cl, START_SHARE), over('Drag, CD', ({ cd }) => cd, START_SHARE)]
        : []),
    ]}`,
  );
};

function sectionPlot({ axis, at, points }: Section, key: 'cp' | 'cf'): Markup | undefined {
  return plot({
    caption: `${key === 'cp' ? 'Cp' : 'Cf'} at ${axis} = ${at}`,
    xLabel: 'share of the chord',
    isScatter: true,
    isUpsideDown: key === 'cp',
    series: [true, false].map((isUpper) => ({
      name: isUpper ? 'upper' : 'lower',
      isSecond: !isUpper,
      points: points.filter((point) => point.isUpper === isUpper).map((point) => [point.chord, point[key]]),
    })),
  });
}

const sectionPlots: Panel = ({ model }, { plots }) =>
  plots && plots.sections.length > 0
    ? section(
        'sections',
        'Sections',
        markup`${plots.sections.map((each) => [sectionPlot(each, 'cp'), model !== 'euler' && model !== 'convection-diffusion' && sectionPlot(each, 'cf')])}`,
      )
    : undefined;

function profilePlot({ position, points }: Profile): Markup | undefined {
  const top = Math.log10(points.at(-1)?.yPlus ?? 1);
  const law = Array.from({ length: LAW_POINTS }, (_, at) => (top * at) / (LAW_POINTS - 1));
  return plot({
    caption: `u+ at (${position.map((part) => short(part)).join(', ')})`,
    xLabel: 'y+, as a power of ten',
    isScatter: true,
    series: [
      { name: 'cells', points: points.map((point) => [Math.log10(point.yPlus), point.uPlus]) },
      { name: 'wall law', isSecond: true, isLine: true, points: law.map((power) => [power, uPlus(10 ** power)]) },
    ],
  });
}

const profilePlots: Panel = ({ model }, { plots }) =>
  plots && plots.profiles.length > 0 && model !== 'laminar'
    ? section('profiles', 'Velocity profiles', markup`${plots.profiles.map(profilePlot)}`)
    : undefined;

export const FLOW_PANELS: readonly Panel[] = [forceTable, cycleTable, convergence, sectionPlots, profilePlots];
