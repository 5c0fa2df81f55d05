import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { controlGroupLimits } from '../../../dist/src/runtime/machine.js';
import { COMMAND, ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

const limitsOf = (files) => controlGroupLimits((path) => files[path] ?? '');

test("a Slurm job's limits are found on the groups above the process's own", () => {
  const job = '/sys/fs/cgroup/system.slice/slurmstepd.scope/job_7';
  expect(
    limitsOf({
      '/proc/self/cgroup': '0::/system.slice/slurmstepd.scope/job_7/step_0/user/task_0\n',
      '/proc/self/mountinfo': '29 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n',
      [`${job}/step_0/user/task_0/memory.max`]: 'max\n',
      [`${job}/step_0/user/task_0/cpu.max`]: 'max 100000\n',
      [`${job}/step_0/memory.max`]: '8000000000\n',
      [`${job}/memory.max`]: '2000000000\n',
      [`${job}/cpu.max`]: '150000 100000\n',
    }),
  ).toEqual({ memory: 2e9, cores: 1.5 });
});

test("a container's limits are found under the first version of control groups, whose mounts start at its own group", () => {
  expect(
    limitsOf({
      '/proc/self/cgroup': '4:memory:/docker/ab/inner\n3:cpuset:/other\n2:cpu,cpuacct:/docker/ab\n',
      '/proc/self/mountinfo': [
        '40 31 0:35 /docker/ab /sys/fs/cgroup/memory ro master:16 - cgroup cgroup rw,memory',
        '41 31 0:36 /docker/ab /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct',
      ].join('\n'),
      '/sys/fs/cgroup/memory/inner/memory.limit_in_bytes': '9223372036854771712\n',
      '/sys/fs/cgroup/memory/memory.limit_in_bytes': '536870912\n',
      '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '200000\n',
      '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '50000\n',
    }),
  ).toEqual({ memory: 2 ** 29, cores: 4 });
  expect(limitsOf({})).toEqual({ memory: Infinity, cores: Infinity });
});

function meshAfter(setUp, ...flags) {
  const command = [
    process.execPath,
    COMMAND,
    'mesh',
    join(ROOT, 'examples/rocket.obj'),
    '--threads=2',
    '-o',
    scratch(),
  ];
  return spawnSync('sh', ['-c', `${setUp}; exec "$@"`, 'sh', ...command, ...flags], { encoding: 'utf8' });
}

const onLinux = test.runIf(existsSync('/proc/self/limits'));

onLinux.for(['ulimit -d 400000', 'ulimit -v 1700000', 'ulimit -v 1000000; export MALLOC_ARENA_MAX=1'])(
  'a job that fits is meshed after "%s"',
  (setUp) => {
    const { status, stderr } = meshAfter(setUp);
    expect([status, stderr]).toEqual([0, '']);
  },
);

onLinux.for([
  ['ulimit -d 400000', '--surface-size=0.002'],
  ['ulimit -v 1000000', '--no-page'],
])('a job that does not fit is refused after "%s", which is named', ([setUp, flag]) => {
  const { status, stderr } = meshAfter(setUp, flag);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`"${setUp}" leaves`)]);
});

onLinux('output that cannot be written is an error', () => {
  const { status, stderr } = meshAfter('exec >/dev/full', '--dry-run', '--json');
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^error: the standard output cannot be written \(ENOSPC/),
  ]);
});
