// A face on a periodic side is scored as an internal one. Its neighbour is a ghost: a copy of the cell at the other side.
import { Cell, Face } from '../../../components/mesh.js';
import { Ghost } from '../../../components/repair.js';
import { compiled } from '../../../kernels/basic/subset.js';
import type { Reader, World } from '../../system.js';
import { meshView } from '../../views.js';
import type { RepairPlan } from './face-penalties.js';
import { Penalties } from './penalties.js';
import { axisOfSide, firstCornerOfImage, isHighSide, pairSideFaces } from '../../pair-faces.js';

/** Copies the cells as they now are, and scores their faces again. No thread then reads a cell that another may be editing. */
export function refreshGhosts(world: World, plan: RepairPlan, mayHaveNewFaces = false): void {
  if (!plan.grid.periodicAxes) return;
  if (mayHaveNewFaces || !arePairsIntact(world)) {
    const { faces, partners } = pairSideFaces(world, plan.grid);
    world.load(Ghost.face, faces);
    world.load(Ghost.partner, partners);
  }
  scoreAgainstGhosts(world, plan);
}

/** An edit adds a face to a side only as it changes another, and never changes a cell that is not shaped. */
const arePairsIntact = compiled('arePairsIntact', (world: Reader): boolean => {
  const mesh = meshView(world);
  const faces = world.read(Ghost.face);
  const partners = world.read(Ghost.partner);
  const shaped = world.read(Cell.shaped);
  for (let row = 0; row < faces.length; row++) {
    if (partners[row] < 0) return false;
    if (shaped[mesh.owner[faces[row]]] && firstCornerOfImage(mesh, faces[row], partners[row]) < 0) return false;
  }
  return faces.length > 0;
});

const scoreAgainstGhosts = compiled('scoreAgainstGhosts', (world: World, plan: RepairPlan): void => {
  const ghosts = world.write(Ghost.shape);
  const faces = world.read(Ghost.face);
  const partners = world.read(Ghost.partner);
  const shapes = world.read(Cell.shape);
  const shaped = world.write(Cell.shaped);
  const facePenalty = world.write(Face.penalty);
  const penalties = new Penalties(world, plan);
  const { owner, neighbour } = penalties.mesh;
  for (let row = 0; row < faces.length; row++) {
    const face = faces[row];
    const other = partners[row] < 0 ? -1 : owner[partners[row]];
    for (let part = 0; part < 4; part++) ghosts[4 * row + part] = other < 0 ? 0.0 : shapes[4 * other + part];
    const axis = axisOfSide(neighbour[face]);
    ghosts[4 * row + axis] += (isHighSide(neighbour[face]) ? 1 : -1) * plan.grid.size[axis];
    if (shaped[owner[face]] || (other >= 0 && shaped[other])) facePenalty[face] = penalties.ofFace(face, shapes);
  }
  for (const face of faces) if (facePenalty[face] > 0 && !shaped[owner[face]]) shaped[owner[face]] = 1;
});
