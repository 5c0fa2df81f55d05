// This is a polar's page: its curves and its table, with no script.
import type { OutputFile } from '../../base/staging.js';
import { counted } from '../../base/words.js';
import { caseText } from '../../case/record.js';
import { figuresOf, type PolarPoint, type PolarReport } from '../polar-report.js';
import { bundled, PAGE_FILE, PAGE_START } from './document.js';
import { table } from './flow-panels.js';
import { markup, section, type Markup } from './markup.js';
import { plot } from './plot.js';

type Key = 'alpha' | 'cl' | 'cd' | 'cm';

const STYLE = `#polar { max-width: 1000px; margin: auto; padding: 0 16px 16px; }
#curves div { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 380px), 1fr)); gap: 8px 24px; }
#polar .dots { stroke-width: 6px; }
#polar .long { max-height: none; }`;

function curve(all: readonly PolarPoint[], caption: string, xLabel: string, x: Key, y: Key): Markup | undefined {
  const pointsOf = (isConverged: boolean): [number, number][] =>
    all
      .filter((point) => point.converged === isConverged && Number.isFinite(point[x]) && Number.isFinite(point[y]))
      .toSorted((a, b) => a.alpha - b.alpha)
      .map((point) => [point[x]!, point[y]!]);
  const failed = pointsOf(false);
  const series = [
    { points: pointsOf(true), isLine: true },
    { points: pointsOf(true) },
    { points: failed, isSecond: true, name: failed.length > 0 ? 'not converged' : undefined },
  ];
  return plot({ caption, xLabel, series, isScatter: true });
}

export function polarPage(title: string, report: PolarReport): OutputFile {
  const { points, warnings } = report;
  const failed = points.filter(({ converged }) => !converged).length;
  const verdict = failed === 0 ? 'Every point converged.' : `${counted(failed, 'point')} did not converge.`;
  const curves = [
    curve(points, 'Lift, CL', 'alpha, in degrees', 'alpha', 'cl'),
    curve(points, 'Drag, CD', 'alpha, in degrees', 'alpha', 'cd'),
    curve(points, 'Pitching moment, CM', 'alpha, in degrees', 'alpha', 'cm'),
    curve(points, 'CL against CD', 'CD', 'cd', 'cl'),
  ];
  const head = markup`<meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="icon" href="data:,">
    <title>${title}: hexcut polar</title>`;
  const body = markup`<header><h1>${title}</h1><p id="verdict" class="${failed === 0 ? 'good' : 'bad'}">${verdict}</p></header>
    <div id="polar">${[
      section('curves', 'Polar', markup`<div>${curves}</div>`),
      section('points', 'Points', table(['alpha', 'CL', 'CD', 'CM', ''], points.map(figuresOf))),
      warnings.length > 0 &&
        section('warnings', 'Warnings', markup`<ul>${warnings.map((text) => markup`<li>${text}</li>`)}</ul>`),
      section('case', 'Case', markup`<pre>${caseText(report.case)}</pre>`),
    ]}</div>`;
  return {
    path: PAGE_FILE,
    parts: [`${PAGE_START}${head.html}\n<style>${bundled('style.css')}${STYLE}</style>\n${body.html}\n</html>\n`],
  };
}
