import { Cell, Face } from '../../components/mesh.js';
import { Pending } from '../../components/repair.js';
import { hasDoubleFace } from '../../kernels/geometry/polyhedra.js';
import type { World } from '../system.js';
import { facesOf } from '../views.js';
import { invalidCells as ic } from './index.js';
import { Penalties, type RepairPlan } from './penalties.js';
async function invalidCells(world: World, plan: RepairPlan): Promise<number[]> {
  const p = world.read(Pending.cell).slice();
  world.resize(Pending, 0);
  const r = await ic(world, plan);
  world.load(Pending.cell, p);
  return r;
}
let t0 = 0;
export async function dbg(world: World, plan: RepairPlan, what: string): Promise<void> {
  if (!process.env.DBG) return;
  const t = performance.now();
  console.error(what, (await invalidCells(world, plan)).length, (t - t0).toFixed(0) + 'ms');
  if (process.env.TAB?.split(',').includes(what)) {
    const p = new Penalties(world, plan),
      sh = world.read(Cell.shape),
      fp = world.read(Face.penalty),
      cp = world.read(Cell.penalty),
      m = p.mesh,
      g = p.geometry;
    const tab: Record<string, number> = {};
    const inc = (k: string) => (tab[k] = (tab[k] ?? 0) + 1);
    for (let c = 0; c < cp.length; c++)
      if (m.cellSize[c] > 0 && cp[c] >= 100)
        inc('cell' + Math.sign(p.cellLayer[c]) + (hasDoubleFace(m, c) ? 'dbl' : ''));
    for (let f = 0; f < fp.length; f++)
      if (m.faceSize[f] > 0 && fp[f] >= 100) {
        p.ofFace(f, sh);
        const a = p.cellLayer[m.owner[f]],
          b = m.neighbour[f] < 0 ? -1 : p.cellLayer[m.neighbour[f]];
        const kind =
          b < 0
            ? a
              ? 'wall'
              : 'corewall'
            : a == 0 && b == 0
              ? 'core'
              : a == 0 || b == 0
                ? 'lid'
                : a == b
                  ? 'side'
                  : 'floor';
        if (process.env.FT && kind === 'floor' && g.tetShare < 0.002)
          inc('FT n' + m.faceSize[f] + ' L' + Math.floor(a / 5) * 5);
        inc(
          kind +
            ':' +
            (g.pyramidCosine < 0.01
              ? 'pyr'
              : g.orthogonality < 0.428
                ? 'ortho'
                : g.skewness > 3.9
                  ? 'skew'
                  : g.tetShare < 0.002 || g.hasPoorTet
                    ? 'tet'
                    : b >= 0 && g.weight < 0.051
                      ? 'weight'
                      : 'other'),
        );
      }
    console.error(
      '\nTAB',
      what,
      Object.entries(tab)
        .sort((a, b) => b[1] - a[1])
        .map((e) => e.join('='))
        .join(' '),
    );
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
