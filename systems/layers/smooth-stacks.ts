import { Base, Knot, LayerPoint, Spoke, Stack } from '../../components/layers.js';
import { Block } from '../../components/repair.js';
import type { RepairPlan } from '../repair/penalties.js';
import { SMOOTHING_APPENDS, SMOOTHING_READS, smoothingKernel, type Smoothing } from '../repair/smooth.js';
import { Smoother, SMOOTHER_WRITES } from '../repair/smoother.js';
import type { Access, System } from '../system.js';
import { LEVEL_READS, StackLevels } from './stack-levels.js';

/** A knot that has retreated this often is back where the core had it, and stays there. */
export const LAST_RETREAT = 3;

/** A stack's height and its first layer may differ from the plan by these shares for nothing. Beyond that they cost these weights. */
const FREE_HEIGHT = 0.1;
const FREE_FIRST = 0.12;
const HEIGHT_WEIGHT = 0.5;
const FIRST_WEIGHT = +(process.env.SW ?? 0);
const OFFSET_WEIGHT = +(process.env.OW ?? 0.2);
const LEVELS = !process.env.NOLEVELS;
const FOOT = !!process.env.FOOT;

/** Smooths among layers. The points of a stack move as one: its top alone, which leans or thins it, or all of it along the wall. */
class StackSmoother extends Smoother {
  private readonly levels: StackLevels;
  private readonly knotOf: Int32Array;
  private readonly knotCells: Int32Array;
  private readonly retreats: Uint8Array;
  private readonly thickness: Float64Array;
  private readonly firstSpoke: Int32Array;
  private readonly spokeCount: Int32Array;
  private readonly bases: Int32Array;
  private readonly baseLayers: Int32Array;
  private readonly firstCell: Int32Array;
  /** The stack that moves, or -1 for a lone point, and where its top was. */
  private stack = -1;
  private carries = 1;
  private level = 0;
  private readonly topStart = new Float64Array(3);

  constructor(access: Access, plan: RepairPlan) {
    super(access, plan);
    this.levels = new StackLevels(access);
    this.knotOf = access.read(LayerPoint.knot);
    this.knotCells = access.read(Knot.cell);
    this.retreats = access.read(Knot.retreats);
    this.thickness = access.read(Stack.thickness);
    this.firstSpoke = access.read(Stack.firstSpoke);
    this.spokeCount = access.read(Stack.spokeCount);
    this.bases = access.read(Spoke.base);
    this.baseLayers = access.read(Base.layers);
    this.firstCell = access.read(Base.firstCell);
  }

  override improve(point: number, cell: number): boolean {
    const knot = this.knotOf[point] - 1;
    const { layers } = this.levels;
    this.stack = knot >= 0 && knot < layers.length && layers[knot] > 0 ? knot : -1;
    this.level = 0;
    this.kind = 1;
    if (this.stack >= 0) {
      if (this.improveStack(knot)) return true;
      const level = point - this.levels.feet[knot];
      if (!LEVELS || level <= 0 || level >= layers[knot]) return false;
      this.level = level;
      this.kind = 4;
      this.levels.noteBend(knot);
      return super.improve(point, cell);
    }
    // Only a knot has an origin to go back to.
    return knot >= 0 && this.retreats[knot] < LAST_RETREAT && super.improve(point, cell);
  }

  private improveStack(stack: number): boolean {
    const { around, freedom, levels } = this;
    const top = levels.tops[stack];
    const foot = levels.feet[stack];
    if (this.sweeps[top] === this.sweep) return false;
    this.sweeps[top] = this.sweep;
    around.clear();
    if (!around.isInBlock(this.knotCells[stack]) || !around.add(top, this.knotCells[stack])) return false;
    freedom.find(top, around, false);
    const length = around.edgeLength;
    let lowest = -1;
    for (let spoke = this.firstSpoke[stack], end = spoke + this.spokeCount[stack]; spoke < end; spoke++) {
      const base = this.bases[spoke];
      if (this.baseLayers[base] > 0) lowest = this.firstCell[base];
      for (let level = 0; level < this.baseLayers[base]; level++)
        if (!around.addCell(this.firstCell[base] + level)) return false;
    }
    if (!around.listFaces()) return false;
    levels.noteBend(stack);
    levels.place(stack);
    this.kind = 2;
    const hasLeant = this.descend(top, length);
    if (!around.add(foot, lowest)) return hasLeant;
    freedom.find(foot, around, false);
    for (let axis = 0; axis < 3; axis++) this.topStart[axis] = this.position[3 * top + axis];
    this.carries = 1;
    this.kind = 3;
    const hasSlid = this.descend(foot, around.edgeLength);
    if (!FOOT) return hasSlid || hasLeant;
    this.carries = 0;
    for (let axis = 0; axis < 3; axis++) this.topStart[axis] = this.position[3 * top + axis];
    return this.descend(foot, around.edgeLength) || hasSlid || hasLeant;
  }

  protected override place(x: number, y: number, z: number): void {
    super.place(x, y, z);
    if (this.stack < 0 || this.level > 0) return;
    const top = this.levels.tops[this.stack];
    if (this.point !== top && this.carries) {
      this.position[3 * top] = this.topStart[0] + x;
      this.position[3 * top + 1] = this.topStart[1] + y;
      this.position[3 * top + 2] = this.topStart[2] + z;
    }
    this.levels.place(this.stack);
  }

  protected override ownMisfit(): number {
    const { stack, levels } = this;
    if (stack < 0) return 0;
    if (this.level > 0) return OFFSET_WEIGHT * Math.max(0, levels.offsetOf(stack, this.level) - 0.3);
    const planned = this.thickness[stack];
    const plannedFirst = Math.min(levels.first[stack], planned / levels.layers[stack]);
    return (
      HEIGHT_WEIGHT * Math.max(0, Math.abs(levels.height / planned - 1) - FREE_HEIGHT) +
      FIRST_WEIGHT * Math.max(0, Math.abs(levels.firstHeight / plannedFirst - 1) - FREE_FIRST)
    );
  }
}

export const smoothStacks: System<Smoothing> = {
  module: import.meta.url,
  name: 'smoothStacks',
  over: Block,
  chunkSize: 1,
  reads: [
    ...SMOOTHING_READS,
    ...LEVEL_READS,
    LayerPoint.knot,
    Knot.cell,
    Knot.retreats,
    Stack.thickness,
    Stack.firstSpoke,
    Stack.spokeCount,
    Spoke.base,
    Base.layers,
    Base.firstCell,
  ],
  writes: SMOOTHER_WRITES,
  appends: SMOOTHING_APPENDS,
  prepare: (access, smoothing) => smoothingKernel(access, new StackSmoother(access, smoothing.plan), smoothing),
};
