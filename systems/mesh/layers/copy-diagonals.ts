// Thin prisms on the two sides of an interface must stand back to back, so the far side's bases are divided as the near side's are.
import { LayerPoint, Stack } from '../../../components/layers.js';
import { Cell, CellFace, Face, FacePoint } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { dot, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { after, arc, polygonArea, type Loop } from '../../../kernels/geometry/polygon.js';
import type { World } from '../../system.js';
import { facesOf, loopOf, meshView } from '../../views.js';
import type { LayerPlan } from './bases.js';

export function copyDiagonals(world: World, plan: LayerPlan): void {
  for (const { base, parts } of findDiagonals(world, plan)) divideBase(world, base, parts);
}

interface DividedBase {
  readonly base: int;
  readonly parts: Loop[];
}

/** This class knows the edges of some bases, by the rings of the stacks at their ends. */
class RingEdges {
  private readonly movableOf: Int32Array;
  private readonly steps: Int32Array;
  /** The edges from a ring are chained. Each has the ring that it goes to, and the next edge. */
  private readonly firsts: Int32Array;
  private readonly edges: int[] = [0, 0];

  constructor(world: World) {
    this.movableOf = world.read(LayerPoint.movable);
    this.steps = world.read(Stack.stepToImage);
    this.firsts = new Int32Array(world.rows(Stack));
  }

  add(loop: Loop): void {
    const { edges, firsts } = this;
    for (let corner = 0; corner < loop.length; corner++) {
      const from = this.ringOf(loop[corner]);
      edges.push(this.ringOf(after(loop, corner)));
      firsts[from] = edges.push(firsts[from]) - 2;
    }
  }

  has(from: int, to: int): boolean {
    const { edges } = this;
    for (let at = this.firsts[this.ringOf(from)]; at > 0; at = edges[at + 1])
      if (edges[at] === this.ringOf(to)) return true;
    return false;
  }

  private ringOf(point: int): int {
    const { steps } = this;
    const own = this.movableOf[point] - 1;
    let least = own;
    for (let stack = own + steps[own]; stack !== own; stack += steps[stack]) least = Math.min(least, stack);
    return least;
  }
}

function areaOf(position: Float64Array, loop: Loop): Vector {
  const corners: Vector[] = [];
  for (const point of loop) corners.push(vectorAt(position, point));
  return polygonArea(corners).vector;
}

/** An edge across the notch of a concave base would turn one part over. It belongs to another base. */
function partsOf(position: Float64Array, loop: Loop, near: RingEdges): Loop[] {
  for (let from = 0; from < loop.length; from++)
    for (let to = from + 2; to < loop.length - (from === 0 ? 1 : 0); to++) {
      if (!near.has(loop[from], loop[to])) continue;
      const ahead = arc(loop, from, to);
      const behind = arc(loop, to, from);
      const whole = areaOf(position, loop);
      if (dot(areaOf(position, ahead), whole) > 0 && dot(areaOf(position, behind), whole) > 0)
        return partsOf(position, ahead, near).concat(partsOf(position, behind, near));
    }
  return [loop];
}

const findDiagonals = compiled('findDiagonals', (world: World, { byPatch }: LayerPlan): DividedBase[] => {
  const far = byPatch.length - 1;
  const mesh = meshView(world);
  const faces = world.read(BoundaryFace.face);
  const patches = world.read(BoundaryFace.patch);
  const near = new RingEdges(world);
  for (let base = 0; base < faces.length; base++)
    if (patches[base] !== far && byPatch[patches[base]].layers > 0) near.add(loopOf(mesh, faces[base]));
  const divided: DividedBase[] = [];
  for (let base = 0; base < faces.length; base++) {
    if (patches[base] !== far) continue;
    const parts = partsOf(mesh.position, loopOf(mesh, faces[base]), near);
    if (parts.length > 1) divided.push({ base, parts });
  }
  return divided;
});

function append(world: World, column: typeof FacePoint.point, values: readonly number[]): number {
  const first = world.rows(column);
  world.resize(column, first + values.length);
  world.write(column).set(values, first);
  return first;
}

function divideBase(world: World, base: number, parts: readonly Loop[]): void {
  const face = world.read(BoundaryFace.face)[base];
  const cell = world.read(Face.owner)[face];
  const copyRow = (columns: readonly (typeof Face.owner)[], row: number): number => {
    const added = append(world, columns[0], [world.read(columns[0])[row]]);
    for (const column of columns) world.write(column)[added] = world.read(column)[row];
    return added;
  };
  const own = parts.map((loop, index) => {
    const part = index === 0 ? face : copyRow([Face.owner, Face.neighbour], face);
    world.write(Face.start)[part] = append(world, FacePoint.point, loop);
    world.write(Face.size)[part] = loop.length;
    if (index === 0) return part;
    const row = copyRow([BoundaryFace.patch, BoundaryFace.triangle], base);
    return (world.write(BoundaryFace.face)[row] = part);
  });
  const links = [...facesOf(meshView(world), cell), ...own.slice(1)];
  world.write(Cell.start)[cell] = append(world, CellFace.face, links);
  world.write(Cell.size)[cell] = links.length;
  world.write(Cell.shaped)[cell] = 1;
}
