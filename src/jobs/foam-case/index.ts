// This folder writes what the OpenFOAM cases of `ship` and `tunnel` have in common.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { OutputFile } from '../../base/staging.js';
import { dictionaryFile, type FoamDictionary } from '../../formats/foam/writer.js';
import { allrunText, type Launch } from './allrun.js';

/** A function object with these keys writes a row at every step, and nothing to the log. */
export const EVERY_STEP = { writeControl: 'timeStep', writeInterval: 1, log: false };

/** The explicit correction is held to half the implicit part, so that it dies out from one corrector to the next. */
export const NORMAL_GRADIENT = 'limited corrected 0.33';

/**
 * The velocity is limited to this many times the stream's. That only catches what a small error in pressure throws about:
 * the fluid in a few poor cells, or the air in thin layers at a waterline.
 */
const FASTEST = 4;

/** Returns the dictionary fvOptions. */
export const limitsOf = (speed: number): FoamDictionary => ({
  fastest: { type: 'limitVelocity', selectionMode: 'all', max: FASTEST * speed },
});

interface RunLength {
  readonly application: string;
  readonly steps: number;
  readonly step: number;
  readonly ascii: boolean;
}

const USUAL_INTERVAL = 100;
const SHORTEST_INTERVAL = 20;

/** OpenFOAM writes its last step only if the interval divides the run. */
function writeIntervalOf(steps: number): number {
  let interval = Math.min(steps, USUAL_INTERVAL);
  while (steps % interval !== 0 && interval > SHORTEST_INTERVAL) interval--;
  while (steps % interval !== 0) interval++;
  return interval;
}

/** Returns a controlDict that goes on from the last time written, and keeps the last two. */
export const runControls = (
  { application, steps, step, ascii }: RunLength,
  functions: FoamDictionary,
): FoamDictionary => ({
  application,
  startFrom: 'latestTime',
  stopAt: 'endTime',
  endTime: steps * step,
  deltaT: step,
  writeControl: 'timeStep',
  writeInterval: writeIntervalOf(steps),
  purgeWrite: 2,
  writeFormat: ascii ? 'ascii' : 'binary',
  writePrecision: 10,
  timePrecision: 8,
  runTimeModifiable: true,
  functions,
});

/** Returns the choice of k-ω SST, the given dictionaries by path, and Allrun. */
export const solverFiles = (launch: Launch, dictionaries: Readonly<Record<string, FoamDictionary>>): OutputFile[] => [
  dictionaryFile('constant/turbulenceProperties', {
    simulationType: 'RAS',
    RAS: { RASModel: 'kOmegaSST', turbulence: true },
  }),
  ...Object.entries(dictionaries).map(([path, dictionary]) => dictionaryFile(path, dictionary)),
  { path: 'Allrun', parts: [allrunText(launch)], isScript: true },
];

/** `reader` is the command that reads a run's results. */
export const describeEarlierRun = (output: string | undefined, reader: string): string[] =>
  output !== undefined && existsSync(join(output, 'postProcessing'))
    ? [
        `The folder keeps the results of an earlier run, which "hexcut ${reader}" would read. Move them away before a new one.`,
      ]
    : [];
