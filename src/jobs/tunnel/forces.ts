import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { dot, type Vector } from '../../../kernels/basic/vector.js';
import { readText } from '../../base/text.js';
import { parseWith } from '../../case/parse.js';
import { readCoefficients, readForces } from '../../formats/foam/history.js';
import type { ForcesReport } from '../../report/tunnel-report.js';
import { averagingOptions, endOf, meanOf, variationOf, type AveragingOptions } from '../foam-case/averages.js';

export type ForcesOptions = AveragingOptions;

const vector = z.tuple([z.number(), z.number(), z.number()]);
const tunnelReport = z.object({
  tunnel: z.object({
    speed: z.number(),
    density: z.number(),
    half: z.boolean(),
    reference: z.object({ area: z.number() }),
    bodyAxes: z.tuple([vector, vector, vector]),
  }),
});
type Tunnel = z.output<typeof tunnelReport>['tunnel'];

/** In a settled run CD drifts by no more than this share of itself, and CL by twice this share of the whole force. */
const MAX_DRIFT = 0.01;
/** A steady solver never quite stills a bluff body's wake, so each may scatter by this many times as much. */
const SCATTER_RATIO = 3;
/** Fewer iterations than this cannot show that a run has settled. */
const FEWEST_ROWS = 20;
/** A tunnel's run starts from a strong turbulence, which holds its forces falsely steady until it is blown out. */
const STARTING_ITERATIONS = 300;

export function forces(folder: string, options: ForcesOptions = {}): ForcesReport {
  const { last } = parseWith(averagingOptions, 'forces', options);
  const rows = endOf(readCoefficients(folder), last);
  const tunnel = readTunnel(folder);
  // The mirror image cancels these.
  const lateral = (key: 'cs' | 'cRoll' | 'cYaw'): number => (tunnel?.half ? 0 : meanOf(rows, key));
  const [cd, cl, cs] = [meanOf(rows, 'cd'), meanOf(rows, 'cl'), lateral('cs')];
  const [ofDrag, ofLift] = [variationOf(rows, 'cd'), variationOf(rows, 'cl')];
  const isStill = ({ scatter, drift }: typeof ofDrag, size: number): boolean =>
    Math.abs(drift) <= MAX_DRIFT * size && scatter <= SCATTER_RATIO * MAX_DRIFT * size;
  const span = { from: rows[0].time, to: rows[rows.length - 1].time };
  const [doubt] = [
    tunnel && span.to < STARTING_ITERATIONS && `its start lasts about ${STARTING_ITERATIONS} iterations`,
    rows.length < FEWEST_ROWS && `${FEWEST_ROWS} iterations must be averaged to show that`,
    !isStill(ofDrag, cd) && 'CD still moves',
    !isStill(ofLift, 2 * Math.hypot(cd, cl)) && 'CL still moves',
  ].filter((text) => typeof text === 'string');
  const settled = doubt === undefined;
  return {
    cd,
    cl,
    cs,
    cm: meanOf(rows, 'cm'),
    cRoll: lateral('cRoll'),
    cYaw: lateral('cYaw'),
    settled,
    ...span,
    scatter: { cd: ofDrag.scatter, cl: ofLift.scatter },
    drift: { cd: ofDrag.drift, cl: ofLift.drift },
    ...(tunnel && { ...inNewtons(tunnel, [cd, cs, cl]), ...partsOfDrag(folder, cd, span) }),
    warnings: settled
      ? []
      : [
          cd > 0
            ? `The run has not settled: ${doubt}. Raise endTime in system/controlDict, and run Allrun again.`
            : 'The drag is not positive, so the run has diverged or has hardly begun. See log.simpleFoam.',
        ],
  };
}

function inNewtons({ density, speed, reference, bodyAxes }: Tunnel, coefficients: Vector): Partial<ForcesReport> {
  const [drag, side, lift] = coefficients.map((part) => part * 0.5 * density * speed ** 2 * reference.area);
  const [cx, cy, cz] = bodyAxes.map((axis) => dot(axis, coefficients));
  return { drag, lift, side, bodyAxes: { cx, cy, cz } };
}

function partsOfDrag(
  folder: string,
  cd: number,
  { from, to }: Pick<ForcesReport, 'from' | 'to'>,
): Partial<ForcesReport> {
  if (!existsSync(join(folder, 'postProcessing', 'forces'))) return {};
  const rows = readForces(folder, 'simpleFoam').filter(({ time }) => time >= from && time <= to);
  const cdFriction = (cd * meanOf(rows, 'viscous')) / meanOf(rows, 'total');
  return Number.isFinite(cdFriction) ? { cdPressure: cd - cdFriction, cdFriction } : {};
}

/** Returns nothing for a case that `tunnel` did not write. */
function readTunnel(folder: string): Tunnel | undefined {
  try {
    return tunnelReport.parse(JSON.parse(readText(join(folder, 'report.json')))).tunnel;
  } catch {
    return undefined;
  }
}
