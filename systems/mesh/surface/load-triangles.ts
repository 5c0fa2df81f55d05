// This file loads the wall's triangles, measures them, and builds their bounding-volume tree on all threads.
import { BvhNode, Subtree, Triangle, TriangleWork, Vertex } from '../../../components/surface.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { divideRun, fitBounds, LEAF_SIZE, setCentres, type Bvh } from '../../../kernels/geometry/bvh.js';
import { measureTriangle, type IndexedTriangles, type Triangles } from '../../../kernels/surface/triangles.js';
import type { CompiledSystem, Reader, World } from '../../system.js';
import { discard } from '../../tables.js';

/** A subtree has at most this many triangles, or in a large surface the share that follows. */
const SUBTREE_SIZE = 8192;
const SUBTREE_SHARE = 1 / 128;

/** Puts into the world all that a search of the triangles needs, and their areas. */
export async function loadTriangles(world: World, surface: Triangles): Promise<void> {
  world.release(BvhNode.cellSize);
  world.load(Vertex.position, surface.xyz);
  world.load(Triangle.vertices, surface.triangles);
  world.load(Triangle.solid, surface.solid);
  await world.run(measureWall);
  const range = divideTop(world, Math.max(SUBTREE_SIZE, Math.ceil(SUBTREE_SHARE * world.rows(Triangle))));
  const nodes = [...Array(range.length / 2).keys()];
  const roots = nodes.filter((node) => range[2 * node + 1] - range[2 * node] > LEAF_SIZE);
  world.load(BvhNode.range, range);
  world.load(Subtree.node, roots);
  world.load(
    Subtree.range,
    roots.flatMap((node) => [range[2 * node], range[2 * node + 1]]),
  );
  await world.run(buildSubtrees);
  graftSubtrees(world, nodes.length);
  world.release(TriangleWork.centre);
  discard(world, Subtree);
}

export const indexedWall = (world: Reader): IndexedTriangles => ({
  xyz: world.read(Vertex.position),
  triangles: world.read(Triangle.vertices),
});

const MEASURED = [Triangle.normal, Triangle.treeOrder, TriangleWork.area, TriangleWork.centre];

export const measureWall: CompiledSystem = {
  module: import.meta.url,
  name: 'measureWall',
  over: Triangle,
  reads: [Vertex.position, Triangle.vertices],
  writes: MEASURED,
  fills: MEASURED,
  run(access, begin, end) {
    const wall = indexedWall(access);
    const normal = access.write(Triangle.normal);
    const order = access.write(Triangle.treeOrder);
    const area = access.write(TriangleWork.area);
    for (let triangle = begin; triangle < end; triangle++) {
      area[triangle] = measureTriangle(wall, triangle, normal, 3 * triangle);
      order[triangle] = triangle;
    }
    setCentres(access.write(TriangleWork.centre), wall.xyz, wall.triangles, begin, end);
  },
};

const divideTop = compiled('divideTop', (world: World, leafSize: int): Int32Array =>
  divideRun(world.read(TriangleWork.centre), world.write(Triangle.treeOrder), 0, world.rows(Triangle), leafSize),
);

/** Appends each subtree but for its root. Its branches count their children from that root. */
export const buildSubtrees: CompiledSystem = {
  module: import.meta.url,
  name: 'buildSubtrees',
  over: Subtree,
  chunkSize: 1,
  reads: [Vertex.position, Triangle.vertices, TriangleWork.centre, Subtree.range],
  writes: [Triangle.treeOrder, Subtree.nodes],
  appends: [BvhNode.range, BvhNode.bounds],
  run(access, subtree) {
    const { xyz, triangles } = indexedWall(access);
    const order = access.write(Triangle.treeOrder);
    const runs = access.read(Subtree.range);
    const range = divideRun(
      access.read(TriangleWork.centre),
      order,
      runs[2 * subtree],
      runs[2 * subtree + 1],
      LEAF_SIZE,
    );
    const bounds = new Float64Array(3 * range.length);
    fitBounds({ bounds, range, order }, xyz, triangles, range.length >> 1);
    const newRanges = access.append(BvhNode.range);
    const newBounds = access.append(BvhNode.bounds);
    for (let at = 2; at < range.length; at++) newRanges.push(range[at]);
    for (let at = 6, to = newBounds.extend(bounds.length - 6); at < bounds.length; at++)
      newBounds.values[to++] = bounds[at];
    access.write(Subtree.nodes)[subtree] = (range.length >> 1) - 1;
  },
};

const graftSubtrees = compiled('graftSubtrees', (world: World, topNodes: int): void => {
  const { xyz, triangles } = indexedWall(world);
  const roots = world.read(Subtree.node);
  const counts = world.read(Subtree.nodes);
  const range = world.write(BvhNode.range);
  const bvh: Bvh = { bounds: world.write(BvhNode.bounds), range, order: world.read(Triangle.treeOrder) };
  for (let subtree = 0, first = topNodes; subtree < roots.length; first += counts[subtree++]) {
    range[2 * roots[subtree]] = first;
    range[2 * roots[subtree] + 1] = 0;
    for (let node = first; node < first + counts[subtree]; node++)
      if (range[2 * node + 1] === 0) range[2 * node] += first - 1;
  }
  fitBounds(bvh, xyz, triangles, topNodes);
});
