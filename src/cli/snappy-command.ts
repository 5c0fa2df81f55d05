// This is `hexcut snappy`, which takes snappyHexMesh's flags: whole words after a single dash.
import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import { suggest } from '../case/parse.js';
import type { SnappyFlags } from '../jobs/snappy/case-folder.js';
import { summariseDryRun, summariseMesh } from '../report/summary.js';
import { printReport, printWarnings, startProgressBar, type PrintFlags } from './terminal.js';

interface Flags extends SnappyFlags, PrintFlags {
  readonly threads?: string;
  readonly 'dry-run'?: boolean;
  readonly 'print-case'?: boolean;
  readonly checkGeometry?: boolean;
  readonly help?: boolean;
}

/** Each has the name of its value, if it takes one, and what it does. */
const FLAGS: Record<keyof Flags, readonly [string, string]> = {
  case: ['DIR', 'the case (this folder)'],
  dict: ['FILE', 'the dictionary (system/snappyHexMeshDict)'],
  region: ['NAME', 'the region whose mesh is the background'],
  overwrite: ['', 'replace the background mesh, and write no new time'],
  parallel: ['', 'read and write the processor folders; under mpirun the first rank does it all'],
  'dry-run': ['', 'estimate the cells and the memory, and write nothing'],
  checkGeometry: ['', 'is passed over, since the surfaces are always checked'],
  'print-case': ['', 'print the same job as a case for "hexcut mesh", and write nothing'],
  threads: ['N', 'threads to use (all cores)'],
  json: ['', 'print the report as JSON'],
  quiet: ['', 'print nothing but errors'],
  help: ['', 'print this'],
};
/** These set up OpenFOAM's own libraries, logs and decomposition. Those of the second list take a value. */
const NEEDLESS = ['profiling', 'no-libs', 'mpi-threads', 'noFunctionObjects', 'noOverwrite'];
const NEEDLESS_WITH_VALUE = [
  'decomposeParDict',
  'fileHandler',
  'debug-switch',
  'info-switch',
  'opt-switch',
  'lib',
  'libs',
  'world',
];
const REFUSED = ['surfaceSimplify', 'patches', 'outFile', 'roots', 'hostRoots'];

function parseFlags(words: readonly string[]): Flags {
  const flags: Record<string, string | boolean> = {};
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    const name = /^--?(h|help-\w+)$/.test(word) ? 'help' : (/^--?(.+)/.exec(word)?.[1] ?? '');
    const known = Object.hasOwn(FLAGS, name) ? FLAGS[name as keyof Flags] : undefined;
    if (REFUSED.includes(name))
      throw new InputError('option', `hexcut snappy has no ${word}`, { remedy: 'Use snappyHexMesh itself for that.' });
    if (!known && !NEEDLESS.includes(name) && !NEEDLESS_WITH_VALUE.includes(name))
      throw new InputError('option', `unknown option ${quoted(word)}`, {
        remedy: suggest(
          word,
          Object.keys(FLAGS).map((each) => `-${each}`),
        ),
      });
    const takesValue = Boolean(known?.[0]) || NEEDLESS_WITH_VALUE.includes(name);
    if (takesValue && at === words.length - 1)
      throw new InputError('option', `${word} has no value`, { remedy: 'Give it one.' });
    flags[name] = takesValue ? words[++at] : true;
  }
  return flags;
}

/** Each MPI tells a process its rank by one of these. Slurm's is also set for a job's own script, which is rank 0. */
const RANKS = [
  'OMPI_COMM_WORLD_RANK',
  'PMIX_RANK',
  'PMI_RANK',
  'PMI_ID',
  'MV2_COMM_WORLD_RANK',
  'PALS_RANKID',
  'SLURM_PROCID',
];
const isFirstRank = (): boolean => Number(RANKS.map((name) => process.env[name]).find(Boolean) ?? 0) === 0;

const DESCRIPTION = 'mesh a case that has a snappyHexMeshDict, in place of snappyHexMesh';

export function addSnappyCommand(program: Command, words: readonly string[]): void {
  program
    .command('snappy')
    .description(DESCRIPTION)
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments()
    .configureHelp({ formatHelp: helpText })
    .action(() => runSnappyCommand(parseFlags(words)));
}

function helpText(): string {
  const rows = Object.entries(FLAGS).map(
    ([name, [value, meaning]]) => `  ${`-${name} ${value}`.padEnd(16)}${meaning}\n`,
  );
  return `Usage: hexcut snappy [options]\n\n${DESCRIPTION}\n\nOptions:\n${rows.join('')}`;
}

async function runSnappyCommand(flags: Flags): Promise<void> {
  if (flags.help) return console.log(helpText());
  if (flags.parallel && !isFirstRank()) return;
  const { estimateSnappy, readSnappyCase, runSnappy } = await import('../jobs/snappy/index.js');
  const snappy = await readSnappyCase(flags);
  printWarnings(snappy.translation.warnings, flags);
  if (flags['print-case']) {
    const { ownCaseText } = await import('../jobs/snappy/own-case.js');
    return void process.stdout.write(ownCaseText(snappy));
  }
  const hooks = { warnings: snappy.translation.warnings };
  const printTheRest = (all: readonly string[]): void =>
    printWarnings(
      all.filter((each) => !hooks.warnings.includes(each)),
      flags,
    );
  if (flags['dry-run']) {
    const { report } = await estimateSnappy(snappy, flags.threads, hooks);
    printTheRest(report.warnings);
    return printReport(report, summariseDryRun, flags);
  }
  const bar = flags.quiet ? undefined : await startProgressBar();
  const { report, place } = await runSnappy(snappy, flags.threads, { ...hooks, onProgress: bar?.update }).finally(() =>
    bar?.stop(),
  );
  printTheRest(report.warnings);
  // Scripts, and OpenFOAM's own tests, look for this word at the end of a log.
  printReport(report, () => `${summariseMesh(report, { folder: place })}\nEnd`, flags);
}
