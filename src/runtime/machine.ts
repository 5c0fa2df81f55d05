// This file finds the memory and the cores that this process may use. Node reads only the process's own control group,
// where Slurm sets limits on its parents.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

/** Gives a file's text, or nothing if it cannot be read. */
export type SystemFiles = (path: string) => string;

export interface ControlGroupLimits {
  /** It is in bytes. */
  readonly memory: number;
  /** This is the quota of processor time, in cores. */
  readonly cores: number;
}

function readSystemFile(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** A limit that is not set reads "max", "unlimited" or -1. */
const limitIn = (text = ''): number => (Number(text) > 0 ? Number(text) : Infinity);

/** Returns the folders of the process's group for this controller and of the groups above it, in version 1 and version 2 of the interface. */
function groupFolders(read: SystemFiles, controller: string): string[] {
  const groups = Array.from(read('/proc/self/cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm));
  const mounts = read('/proc/self/mountinfo').matchAll(/^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm);
  return Array.from(mounts).flatMap(([, root, place, type, options]) => {
    const wanted = type === 'cgroup2' ? '' : controller;
    const group = groups.find(([, controllers]) => controllers.split(',').includes(wanted))?.[2];
    if (group === undefined || (wanted !== '' && !options.split(',').includes(wanted))) return [];
    // A container's mount starts at the container's own group.
    const steps = posix.relative(root, group).split('/');
    const depth = steps[0] === '..' ? 0 : steps.length;
    return Array.from({ length: depth + 1 }, (_, level) => posix.join(place, ...steps.slice(0, level)));
  });
}

/** Returns the tightest limits of the process's control group and of those above it. */
export function controlGroupLimits(read: SystemFiles = readSystemFile): ControlGroupLimits {
  const memories = groupFolders(read, 'memory').map((folder) =>
    limitIn(read(`${folder}/memory.max`) || read(`${folder}/memory.limit_in_bytes`)),
  );
  const shares = groupFolders(read, 'cpu').map((folder) => {
    const text =
      read(`${folder}/cpu.max`) || `${read(`${folder}/cpu.cfs_quota_us`)} ${read(`${folder}/cpu.cfs_period_us`)}`;
    const [quota, period] = text.split(/\s+/);
    return limitIn(quota) / (Number(period) || 1);
  });
  return { memory: Math.min(...memories), cores: Math.min(...shares) };
}

export interface ProcessLimit {
  /** This is the shell's command that sets it. */
  readonly name: string;
  readonly bytes: number;
  /** This is what the process can keep in memory under it. */
  readonly memory: number;
  /** These are the workers that can start under it. */
  readonly workers: number;
}

/** V8 reserves far more address space for each thread's compiled code unless told otherwise. */
export const CODE_RANGE = { codeRangeSizeMb: 64 };

/**
 * glibc reserves 64 MB for each thread that allocates, unless MALLOC_ARENA_MAX limits it. Node's own threads make that
 * about 550 MB.
 */
export const HAS_ONE_HEAP = process.env.MALLOC_ARENA_MAX === '1';

/** This much counts toward each limit and is not resident: in a process with no workers, and for each worker. It was measured on Node 20. */
const PROCESS_LIMITS = [
  { name: 'ulimit -d', row: /^Max data size +(\d+)/m, reserved: 45e6, perWorker: 60e6 },
  { name: 'ulimit -v', row: /^Max address space +(\d+)/m, reserved: HAS_ONE_HEAP ? 750e6 : 1330e6, perWorker: 150e6 },
];
/** Workers may take this share of what a limit leaves. */
const WORKERS_SHARE = 0.25;

/** Returns the tighter of the limits that count the memory which a process has reserved, used or not. */
function processLimit(read: SystemFiles = readSystemFile): ProcessLimit | undefined {
  const table = read('/proc/self/limits');
  const limits = PROCESS_LIMITS.flatMap(({ name, row, reserved, perWorker }) => {
    const bytes = limitIn(row.exec(table)?.[1]);
    const memory = Math.max(0, bytes - reserved);
    return bytes < Infinity ? { name, bytes, memory, workers: Math.floor((WORKERS_SHARE * memory) / perWorker) } : [];
  });
  const [tightest] = limits.toSorted((a, b) => a.memory - b.memory);
  return tightest && { ...tightest, workers: Math.min(...limits.map(({ workers }) => workers)) };
}

const GROUP = controlGroupLimits();
export const PROCESS_LIMIT = processLimit();

let memoryOfMachine: number | undefined;

/** Returns the machine's memory in bytes, or a container's or a Slurm job's share of it. Node reads files for that each time. */
export const machineMemory = (): number =>
  (memoryOfMachine ??= Math.min(totalmem(), process.constrainedMemory?.() || Infinity, GROUP.memory));

export const machineThreads = (): number => Math.min(availableParallelism(), Math.ceil(GROUP.cores));
