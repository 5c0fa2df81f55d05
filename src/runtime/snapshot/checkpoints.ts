import { readdirSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Vector } from '../../../kernels/basic/vector.js';
import { InputError } from '../../base/errors.js';
import { CHECKPOINTS, writeResult } from '../../base/output-folder.js';
import { guarded, removeLeftovers, removeWhole } from '../../base/staging.js';
import type { ChunkTags } from '../chunks.js';
import type { Scheduler } from '../scheduler.js';
import type { Journal } from '../stage-runner.js';
import { isSnapshot, verifiedIndex, type SnapshotIndex } from './format.js';

/** This is what a checkpoint has beside the world's tables. */
export interface CheckpointState {
  readonly inputs: string;
  readonly build: string;
  /** This lists each finished stage, and what it returned. */
  readonly stages: readonly { readonly name: string; readonly result?: unknown }[];
  readonly chunks: ChunkTags;
  /** This is what the points are relative to. */
  readonly origin: Vector;
  readonly patchNames: readonly string[];
}

/** After these stages the points are where the geometry is. */
const IN_PLACE = new Set(['order', 'quality', 'start', 'iterate', 'adapt']);

interface Found {
  readonly path: string;
  readonly index: SnapshotIndex;
  readonly state: CheckpointState;
}

/** Lists a folder's checkpoints, the latest first. */
export function checkpointsIn(output: string): string[] {
  const folder = join(output, CHECKPOINTS);
  try {
    const names = readdirSync(folder).filter((name) => /^\d{3,}-[a-z]+$/.test(name));
    return names
      .toSorted((a, b) => parseInt(b) - parseInt(a))
      .map((name) => join(folder, name))
      .filter(isSnapshot);
  } catch {
    return [];
  }
}

/** It leaves whatever else the folder has. */
export function removeCheckpoints(output: string, kept: readonly (string | undefined)[] = []): void {
  const folder = join(output, CHECKPOINTS);
  for (const path of checkpointsIn(output).toReversed()) if (!kept.includes(path)) removeWhole(path);
  removeLeftovers(folder, true);
  guarded(folder, () => {
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() && readdirSync(folder).length === 0)
      rmdirSync(folder);
  });
}

/**
 * This class keeps a run's checkpoints. To resume, the pipeline runs again, and each finished stage returns what it did
 * then.
 */
export class Checkpoints implements Journal {
  readonly warnings: string[] = [];
  /** It is true if a checkpoint of these inputs is there, which shows that the folder is this run's. */
  isOwnFolder = false;
  /** A checkpoint records these, so that its mesh can be opened without the case. */
  plan?: { readonly placement: { readonly origin: Vector }; readonly patchNames: readonly string[] };
  private readonly stages: CheckpointState['stages'][number][] = [];
  private found?: Found;
  private last?: string;
  private lastSaved = performance.now();

  constructor(
    private readonly world: Scheduler,
    private readonly output: string,
    readonly inputs: string,
    /** It is called only when a checkpoint is read or written, since it reads all the code. */
    private readonly buildOf: () => string,
    private readonly leastSeconds: number,
  ) {}

  get resumedFrom(): string | undefined {
    return this.found?.state.stages.at(-1)?.name;
  }

  get isReplaying(): boolean {
    return this.stages.length < (this.found?.state.stages.length ?? 0);
  }

  get length(): number {
    return this.stages.length;
  }

  get next(): string | undefined {
    return this.found?.state.stages[this.stages.length]?.name;
  }

  /** The stages keep their numbers, so that a later checkpoint still sorts after an earlier one. */
  overwrite(first: number, name: string, result: unknown): void {
    this.stages.fill({ name, result }, first).push({ name, result });
  }

  /** Finds the latest checkpoint that is whole. With `force`, those of other inputs are passed over. */
  async find(force: boolean): Promise<void> {
    for (const path of checkpointsIn(this.output)) {
      const index = await verifiedIndex(path).catch((error: unknown) => this.passOver(error, force));
      if (!index) continue;
      const state = index.state as unknown as CheckpointState;
      if (state.inputs !== this.inputs) {
        if (force) return;
        throw new InputError('other-inputs', 'is a checkpoint of other geometry or other settings', {
          file: path,
          remedy: 'Give the same inputs, or add --force to start again.',
        });
      }
      this.isOwnFolder = true;
      if (state.build === this.buildOf()) [this.found, this.last] = [{ path, index, state }, path];
      else this.warnings.push(`${path} is from another build of hexcut, so the run started again.`);
      return;
    }
  }

  async replay(name: string): Promise<unknown> {
    const { path, index, state } = this.found!;
    const stage = state.stages[this.stages.length];
    if (stage.name !== name) throw new Error(`${path} has the stage ${stage.name} where the pipeline has ${name}`);
    this.stages.push(stage);
    if (!this.isReplaying) {
      const { loadTables } = await import('./arrow-files.js');
      this.world.store.keepOnly(new Set());
      await loadTables(this.world, path, index);
      this.world.chunks.restore(state.chunks);
    }
    return stage.result;
  }

  note(name: string, result: unknown): boolean {
    this.stages.push({ name, result });
    return performance.now() - this.lastSaved >= 1000 * this.leastSeconds;
  }

  /** Saves the last stage, unless that has been done. */
  async saveIfBehind(): Promise<void> {
    if (this.last !== this.pathOfLastStage) await this.save();
  }

  private get pathOfLastStage(): string {
    const { stages } = this;
    return join(this.output, CHECKPOINTS, `${String(stages.length).padStart(3, '0')}-${stages.at(-1)!.name}`);
  }

  /** Keeps this checkpoint and the one before. */
  async save(): Promise<void> {
    const [{ snapshotFiles }, { tablesOf }] = await Promise.all([
      import('./arrow-files.js'),
      import('./arrow-files.js'),
    ]);
    const { world, inputs, stages, plan } = this;
    const { name } = stages.at(-1)!;
    const path = this.pathOfLastStage;
    const origin: Vector = !plan || IN_PLACE.has(name) ? [0, 0, 0] : plan.placement.origin;
    const state: CheckpointState = {
      inputs,
      build: this.buildOf(),
      stages,
      chunks: world.chunks.save(),
      origin,
      patchNames: plan?.patchNames ?? [],
    };
    removeCheckpoints(this.output, [this.last]);
    writeResult(path, snapshotFiles('checkpoint', tablesOf(world), state));
    [this.last, this.lastSaved] = [path, performance.now()];
  }

  private passOver(error: unknown, force: boolean): undefined {
    if (!(error instanceof InputError && (force || error.code === 'damaged-snapshot'))) throw error;
    this.warnings.push(error.message.replace(error.remedy, 'The run went on from before that checkpoint.'));
  }
}
