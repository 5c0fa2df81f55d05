// This is the program of a job host: the thread or process in which an engine runs one job after another.
import { BATCH_TASKS } from './batch/tasks.js';
import { serveTasks } from './engine/serve-tasks.js';
import { JOB_TASKS } from './engine/tasks.js';
import { FUZZ_TASKS } from './fuzz/tasks.js';

serveTasks({ ...JOB_TASKS, ...BATCH_TASKS, ...FUZZ_TASKS });
