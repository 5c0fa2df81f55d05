import { Cell, Face } from '../../components/mesh.js';
import { CellWork, Concession, Pending, StepCount } from '../../components/repair.js';
import { columnsOf } from '../../components/table.js';
import type { World } from '../system.js';
import { looserOf, STOCK_RULES } from '../../kernels/geometry/quality-rules.js';
import { FREE_LOSS } from './edits/move.js';
import { assessCells, assessFaces, reassess } from './assess.js';
import { planBlocks, reservePools, trimPools } from './blocks.js';
import { editBlocks } from './edit-blocks.js';
import { findSeeds } from './find-seeds.js';
import { Penalties, type RepairPlan } from './penalties.js';
import { facesOf } from '../views.js';
import { hasDoubleFace } from '../../kernels/geometry/polyhedra.js';
import { endSmoothing, smoothBlocks, smoothPending, startSmoothing } from './smooth.js';
import { CONCESSIONS, TASKS, type TaskName } from './tasks.js';

/** In cells. The smoother measures a stray from the planes of the wall faces, which say little of the surface further off. */
const MOST_SMOOTHED_LOSS = 0.5;

/** Runs one task in rounds of parallel blocks until no cell is left waiting. */
async function sweep(world: World, plan: RepairPlan, task: TaskName): Promise<void> {
  const { threshold } = TASKS[task];
  await world.run(findSeeds, { plan, task });
  if (world.rows(Pending) === 0) return;
  for (let round = 0; world.rows(Pending) > 0; round++) {
    // Later rounds have larger blocks, and in the end one, so every edit fits in some round.
    planBlocks(world, round, threshold === 0 ? 1024 : 64, 2 ** Math.max(0, round - 1));
    reservePools(world, round);
    await world.run(editBlocks, { plan, task });
    trimPools(world);
  }
  world.release(CellWork.visits);
  await dbg(world, plan, task);
}
let t0 = 0;
export async function dbg(world: World, plan: RepairPlan, what: string): Promise<void> {
  if (!process.env.DBG) return;
  const t = performance.now();
  console.error(what, (await invalidCells(world, plan)).length, (t - t0).toFixed(0) + 'ms');
  if (process.env.TAB?.split(',').includes(what)) {
    const p = new Penalties(world, plan), sh = world.read(Cell.shape), fp = world.read(Face.penalty), cp = world.read(Cell.penalty), m = p.mesh, g = p.geometry;
    const tab: Record<string, number> = {}; const inc = (k: string) => (tab[k] = (tab[k] ?? 0) + 1);
    for (let c = 0; c < cp.length; c++) if (m.cellSize[c] > 0 && cp[c] >= 100) inc('cell' + Math.sign(p.cellLayer[c]) + (hasDoubleFace(m, c) ? 'dbl' : ''));
    for (let f = 0; f < fp.length; f++) if (m.faceSize[f] > 0 && fp[f] >= 100) { p.ofFace(f, sh);
      const a = p.cellLayer[m.owner[f]], b = m.neighbour[f] < 0 ? -1 : p.cellLayer[m.neighbour[f]];
      const kind = b < 0 ? (a ? 'wall' : 'corewall') : a == 0 && b == 0 ? 'core' : a == 0 || b == 0 ? 'lid' : a == b ? 'side' : 'floor';
      inc(kind + ':' + (g.pyramidCosine < 0.01 ? 'pyr' : g.orthogonality < 0.428 ? 'ortho' : g.skewness > 3.9 ? 'skew' : g.tetShare < 0.002 || g.hasPoorTet ? 'tet' : b >= 0 && g.weight < 0.051 ? 'weight' : 'other')); }
    console.error('\nTAB', what, Object.entries(tab).sort((a, b) => b[1] - a[1]).map((e) => e.join('=')).join(' '));
  }
  if (process.env.DBG === what) {
    const p = new Penalties(world, plan),
      sh = world.read(Cell.shape),
      fp = world.read(Face.penalty),
      cp = world.read(Cell.penalty),
      m = p.mesh,
      g = p.geometry;
    for (const c of await invalidCells(world, plan)) {
      p.ofCell(c);
      let line =
        `cell ${c} L${p.cellLayer[c]} at ${[0, 1, 2].map((a) => sh[4 * c + a].toFixed(4))} nf=${m.cellSize[c]} vol=${(sh[4 * c + 3] / p.leafVolume(c)).toPrecision(2)} cc=${p.concavePairs(c)}` +
        (cp[c] >= 100 ? ` CELL det=${g.determinant(c).toPrecision(2)} dbl=${hasDoubleFace(m, c)}` : '');
      for (const f of facesOf(m, c))
        if (fp[f] >= 100) {
          p.ofFace(f, sh);
          const o = m.owner[f] + m.neighbour[f] - c;
          line +=
            ` [${o < 0 ? 'W' : 'L' + p.cellLayer[o]} n${m.faceSize[f]} a=${(g.faces[g.measureFace(f) + 6] / p.sizeOf(c) ** 2).toPrecision(1)}` +
            (g.orthogonality < 0.428 ? ' ortho=' + g.orthogonality.toFixed(2) : '') +
            (g.skewness > 3.9 ? ' skew=' + g.skewness.toFixed(1) : '') +
            (g.pyramidCosine < 0.01 ? ' pyr' : '') +
            (g.tetShare < 0.002 || g.hasPoorTet ? ' tet=' + g.tetShare.toFixed(3) : '') +
            (g.twist < 0.025 ? ' twist' : '') +
            (g.concaveCosine < 0.18 ? ' concave' : '') +
            (o >= 0 && g.weight < 0.051 ? ' weight=' + g.weight.toFixed(3) : '') +
            (g.volumeRatio < 0.0102 ? ' vr' : '') +
            ']';
        }
      console.error(line);
    }
  }
  t0 = performance.now();
}

async function smooth(world: World, plan: RepairPlan, mostLoss: number): Promise<void> {
  await world.run(findSeeds, { plan, task: 'search' });
  if (world.rows(Pending) === 0) return;
  startSmoothing(world);
  await smoothPending(world, smoothBlocks, { plan, mostLoss, round: 0 }, 3);
  world.resize(Pending, 0);
  await dbg(world, plan, 'smooth ' + mostLoss);
}

/** Collapses short edges, which also removes the cells of no volume that ties leave, and then scores every cut cell. */
export async function collapse(world: World, plan: RepairPlan): Promise<void> {
  for (const column of [Cell.layer, Cell.penalty, Face.penalty, ...columnsOf(StepCount, Concession)])
    world.write(column);
  await sweep(world, plan, 'collapseShortEdges');
  await assess(world, plan);
  if (process.env.DBG) {
    const p = new Penalties(world, plan);
    let w = 0,
      h = 0;
    const bad = await invalidCells(world, plan);
    for (let c = 0; c < world.rows(Cell); c++) if (facesOf(p.mesh, c).some((f) => p.mesh.neighbour[f] <= -7)) w++;
    let h2 = 0;
    for (const c of bad) {
      const k = p.concavePairs(c);
      if (k >= 4) h++;
      if (k >= 8) h2++;
    }
    console.error('STAT wall', w, 'invalid', bad.length, 'cc4', h, 'cc8', h2);
  }
}

export async function assess(world: World, plan: RepairPlan): Promise<void> {
  await world.run(assessCells, plan);
  await world.run(assessFaces, plan);
}

/** Splits concave cells and merges small ones (Jeong & Seo 2020, V). */
export async function merge(world: World, plan: RepairPlan): Promise<void> {
  await sweep(world, plan, 'splitConcaveCells');
  await sweep(world, plan, 'mergeSmallCells');
  await sweep(world, plan, 'tidy');
}

/** Climbs the repair ladder wherever a cell is still poor. */
export async function repair(world: World, plan: RepairPlan): Promise<void> {
  await dbg(world, plan, 'start');
  await smooth(world, plan, FREE_LOSS);
  await sweep(world, plan, 'climbLadder');
  await smooth(world, plan, FREE_LOSS);
  await sweep(world, plan, 'search');
  await concede(world, plan);
}

/** Only invalid cells may cost fidelity, and in the end they are removed. Rules stricter than the stock ones are not worth that. */
export async function concede(world: World, asked: RepairPlan): Promise<void> {
  const plan = { ...asked, rules: looserOf(asked.rules, STOCK_RULES), usesBothCentres: true };
  await world.run(reassess, plan);
  await smooth(world, plan, FREE_LOSS);
  for (const [task, loss] of CONCESSIONS) {
    await smooth(world, plan, Math.min(loss, MOST_SMOOTHED_LOSS));
    await sweep(world, plan, task);
  }
  await smooth(world, plan, MOST_SMOOTHED_LOSS);
  endSmoothing(world);
  await sweep(world, plan, 'removeInvalidCells');
}

/** Leaves the invalid cells pending, by the current penalties. */
export const listInvalid = (world: World, plan: RepairPlan): Promise<void> =>
  world.run(findSeeds, { plan, task: 'search' });

/** By the current penalties. */
export async function invalidCells(world: World, plan: RepairPlan): Promise<number[]> {
  await world.run(findSeeds, { plan, task: 'search' });
  const cells = Array.from(world.read(Pending.cell));
  world.resize(Pending, 0);
  return cells;
}
