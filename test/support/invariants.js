// Checks on a PolyMesh that share no code with hexcut's own validator.
import { cross, dot, minus } from './shapes.js';

export const pointOf = ({ points }, id) => [points[3 * id], points[3 * id + 1], points[3 * id + 2]];
export const loopOf = ({ faceOffsets, facePoints }, face) =>
  Array.from(facePoints.subarray(faceOffsets[face], faceOffsets[face + 1]));

/** Each cell's faces, as loops seen from outside. */
export function shellsOf(mesh) {
  const shells = Array.from({ length: mesh.cells }, () => []);
  mesh.owner.forEach((cell, face) => shells[cell].push(loopOf(mesh, face)));
  mesh.neighbour.forEach((cell, face) => shells[cell].push(loopOf(mesh, face).toReversed()));
  return shells;
}

export function shellVolume(mesh, shell) {
  const origin = pointOf(mesh, shell[0][0]);
  let volume = 0;
  for (const loop of shell) {
    const corners = loop.map((id) => minus(pointOf(mesh, id), origin));
    const middle = [0, 1, 2].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
    corners.forEach(
      (corner, index) => (volume += dot(middle, cross(corner, corners[(index + 1) % corners.length])) / 6),
    );
  }
  return volume;
}

export function shellBox(mesh, shell) {
  const corners = shell.flat().map((id) => pointOf(mesh, id));
  const bound = (extreme) => [0, 1, 2].map((axis) => extreme(...corners.map((corner) => corner[axis])));
  return { low: bound(Math.min), high: bound(Math.max), size: minus(bound(Math.max), bound(Math.min)) };
}

function isClosed(mesh, shell) {
  const key = (from, to) => from * mesh.points.length + to;
  const edges = shell.flatMap((loop) => loop.map((from, index) => [from, loop[(index + 1) % loop.length]]));
  const present = new Set(edges.map(([from, to]) => key(from, to)));
  return present.size === edges.length && edges.every(([from, to]) => present.has(key(to, from)));
}

/** What is wrong with a mesh's structure, and its volume. */
export function inspect(mesh) {
  const { owner, neighbour, patches } = mesh;
  const faults = [];
  let volume = 0;
  shellsOf(mesh).forEach((shell, cell) => {
    const own = shell.length >= 4 && isClosed(mesh, shell) ? shellVolume(mesh, shell) : NaN;
    if (!(own > 0)) faults.push(`cell ${cell} is open, or has no volume`);
    volume += own;
  });
  neighbour.forEach((cell, face) => {
    if (!(owner[face] >= 0 && owner[face] < cell && cell < mesh.cells))
      faults.push(`face ${face} is not between two cells, the lower first`);
    if (face > 0 && (owner[face] - owner[face - 1] || cell - neighbour[face - 1]) < 0)
      faults.push(`face ${face} is out of order`);
  });
  if (
    patches.reduce((next, { startFace, faces }) => (startFace === next ? next + faces : NaN), neighbour.length) !==
    owner.length
  )
    faults.push('the patches do not cover the boundary');
  if (new Set(mesh.facePoints).size * 3 !== mesh.points.length) faults.push('a point is unused');
  return { faults, volume };
}

/** The cells that are at least `rings` cells from any that has a wall point: repairs do not reach them, so they are the tree's boxes. */
export function cellsClearOfWall(mesh, shells = shellsOf(mesh), rings = 3) {
  const near = new Set(
    mesh.patches
      .filter(({ type }) => type === 'wall')
      .flatMap(({ startFace, faces }) =>
        Array.from({ length: faces }, (_, index) => loopOf(mesh, startFace + index)).flat(),
      ),
  );
  let clear = shells.map((_, cell) => cell);
  for (let ring = 0; ring < rings; ring++) {
    const touching = new Set(
      clear.filter((cell) => shells[cell].some((loop) => loop.some((point) => near.has(point)))),
    );
    for (const cell of touching) for (const point of shells[cell].flat()) near.add(point);
    clear = clear.filter((cell) => !touching.has(cell));
  }
  return clear;
}

/** The largest ratio of sizes, along any axis, between neighbours clear of the wall. */
export function worstSizeRatio(mesh) {
  const shells = shellsOf(mesh);
  const sizes = new Map(cellsClearOfWall(mesh, shells).map((cell) => [cell, shellBox(mesh, shells[cell]).size]));
  let worst = 1;
  mesh.neighbour.forEach((cell, face) => {
    const [a, b] = [sizes.get(cell), sizes.get(mesh.owner[face])];
    if (a && b) worst = Math.max(worst, ...a.map((size, axis) => Math.max(size / b[axis], b[axis] / size)));
  });
  return worst;
}

export const wallArea = ({ patches }) =>
  patches.filter(({ type }) => type === 'wall').reduce((sum, { area }) => sum + area, 0);
export const solidVolume = ({ domain, quality }) =>
  (domain[3] - domain[0]) * (domain[4] - domain[1]) * (domain[5] - domain[2]) - quality.volume;

export function hasPoint({ points }, [x, y, z], tolerance) {
  for (let at = 0; at < points.length; at += 3)
    if (Math.hypot(points[at] - x, points[at + 1] - y, points[at + 2] - z) <= tolerance) return true;
  return false;
}

/** Each wall face of a patch: its area, its stacked prisms (a prism has one face that does not touch its floor), and their heights. */
export function pilesOf(mesh, name) {
  const facesOfCell = Array.from({ length: mesh.cells }, () => []);
  for (const cells of [mesh.owner, mesh.neighbour]) cells.forEach((cell, face) => facesOfCell[cell].push(face));
  const { startFace, faces } = mesh.patches.find((patch) => patch.name === name);
  const cornersOf = (face) => loopOf(mesh, face).map((id) => pointOf(mesh, id));
  const middleOf = (corners) =>
    [0, 1, 2].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
  return Array.from({ length: faces }, (_, index) => {
    const corners = cornersOf(startFace + index);
    const centre = middleOf(corners);
    const twice = corners
      .map((corner, k) => cross(minus(corner, centre), minus(corners[(k + 1) % corners.length], centre)))
      .reduce((sum, part) => sum.map((value, axis) => value + part[axis]));
    const heights = [];
    for (let floor = startFace + index, cell = mesh.owner[floor]; heights.length < 12;) {
      const lids = facesOfCell[cell].filter(
        (face) => !loopOf(mesh, face).some((id) => loopOf(mesh, floor).includes(id)),
      );
      if (lids.length !== 1 || lids[0] >= mesh.neighbour.length) break;
      [floor, cell] = [lids[0], mesh.owner[lids[0]] + mesh.neighbour[lids[0]] - cell];
      heights.push(dot(minus(centre, middleOf(cornersOf(floor))), twice) / Math.hypot(...twice));
    }
    return { centre, area: Math.hypot(...twice) / 2, heights };
  });
}

/** The share of a patch's area that has all its layers, the first within 25 % of its thickness. */
export function coverageOf(mesh, name, layers, first) {
  const piles = pilesOf(mesh, name);
  const areaOf = (some) => some.reduce((sum, { area }) => sum + area, 0);
  return (
    areaOf(piles.filter(({ heights }) => heights.length >= layers && Math.abs(heights[0] / first - 1) <= 0.25)) /
    areaOf(piles)
  );
}
