import type { Command } from 'commander';
import { counted, whole } from '../base/words.js';
import type { FuzzReport } from '../fuzz/index.js';
import { fuzzCase, type FuzzOptions } from '../fuzz/schema.js';
import { addKeyFlags, addPrintFlags, describeRepeatedFlags } from './flags.js';
import {
  printError,
  printReport,
  printWarnings,
  startProgressBar,
  untilInterrupted,
  type PrintFlags,
} from './terminal.js';

function summarise({ seed, runs, cut, project, refused, failures, seconds }: FuzzReport): string {
  const refusals = refused > 0 ? `, ${whole(refused)} refused with a clear error` : '';
  return `${counted(runs, 'run')} from seed ${seed} in ${seconds.toFixed(0)} s: ${whole(cut)} cut, ${whole(project)} projected${refusals}, ${counted(failures.length, 'failure')}.`;
}

export function addFuzzCommand(program: Command, setExitCode: (code: number) => void): void {
  const command = program
    .command('fuzz')
    .description('mesh random cases, judge the meshes, and shrink and save each failure')
    .argument('[inputs...]', 'surfaces or a case file to perturb (random solids)');
  addKeyFlags(command, fuzzCase.shape).option('--replay <dir>', 'mesh and judge a saved failure again');
  addPrintFlags(command).action(async (geometry: string[], flags: PrintFlags & FuzzOptions & { replay?: string }) => {
    const { json, quiet, replay: saved, ...options } = flags;
    printWarnings(describeRepeatedFlags(command), flags);
    const { fuzz, replay } = await import('../fuzz/index.js');
    if (saved !== undefined) {
      const fault = await replay(saved, options);
      if (fault) printError(fault.message);
      printReport({ fault }, () => (fault ? 'It still fails.' : 'It passes.'), { json, quiet });
      return setExitCode(fault ? 3 : 0);
    }
    const bar = quiet ? undefined : await startProgressBar();
    const told = new Set<number>();
    function onProgress({ done, runs, failures }: FuzzReport & { done: number }): void {
      for (const { run, folder, message } of failures)
        if (told.size < told.add(run).size) printError(`${folder}: ${message}`);
      bar?.update({ done, stage: `${counted(runs, 'run')}, ${counted(failures.length, 'failure')}` });
    }
    const report = await untilInterrupted(
      (signal) => fuzz({ ...options, geometry }, { onProgress, signal }),
      'Any failures so far are saved.',
    ).finally(() => bar?.stop());
    printWarnings(
      Object.values(report.refusals).map((message) => `Refused: ${message}`),
      flags,
    );
    printReport(report, summarise, { json, quiet });
    setExitCode(report.failures.length > 0 || report.refused === report.runs ? 3 : 0);
  });
}
