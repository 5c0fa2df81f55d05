// These checks on a `PolyMesh` share no code with hexcut's own validator.
import { cyclicsOf, type PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { centreOf, cross, dot, minus, type Point } from './shapes.js';

/** A shell is a cell's faces, as loops of points seen from outside. */
export type Shell = number[][];

export const pointOf = ({ points }: PolyMesh, id: number): Point => [
  points[3 * id],
  points[3 * id + 1],
  points[3 * id + 2],
];

export function loopOf({ faceOffsets, facePoints }: PolyMesh, face: number): number[] {
  const loop: number[] = [];
  for (let at = faceOffsets[face]; at < faceOffsets[face + 1]; at++) loop.push(facePoints[at]);
  return loop;
}

export function shellsOf(mesh: PolyMesh): Shell[] {
  const shells = Array.from({ length: mesh.cells }, (): Shell => []);
  mesh.owner.forEach((cell, face) => shells[cell]?.push(loopOf(mesh, face)));
  mesh.neighbour.forEach((cell, face) => shells[cell]?.push(loopOf(mesh, face).reverse()));
  return shells;
}

export function shellVolume(mesh: PolyMesh, shell: Shell): number {
  const origin = pointOf(mesh, shell[0][0]);
  let volume = 0;
  for (const loop of shell) {
    const corners = loop.map((id) => minus(pointOf(mesh, id), origin));
    const middle = centreOf(corners);
    corners.forEach(
      (corner, index) => (volume += dot(middle, cross(corner, corners[(index + 1) % corners.length])) / 6),
    );
  }
  return volume;
}

export function shellBox(mesh: PolyMesh, shell: Shell): Record<'low' | 'high' | 'size', Point> {
  const corners = shell.flat().map((id) => pointOf(mesh, id));
  const [low, high] = [Math.min, Math.max].map((extreme) =>
    [0, 1, 2].map((axis) => extreme(...corners.map((corner) => corner[axis]))),
  );
  return { low, high, size: minus(high, low) };
}

function isClosed({ points }: PolyMesh, shell: Shell): boolean {
  const forward = new Set<number>();
  const backward = [] as number[];
  for (const loop of shell)
    loop.forEach((from, index) => {
      const to = loop[(index + 1) % loop.length];
      forward.add(from * points.length + to);
      backward.push(to * points.length + from);
    });
  return forward.size === backward.length && backward.every((edge) => forward.has(edge));
}

/** Returns what is wrong with a mesh's structure, and its volume. */
export function checkStructure(mesh: PolyMesh): { faults: string[]; volume: number } {
  const { owner, neighbour, patches } = mesh;
  const faults: string[] = [];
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
  const end = patches.reduce(
    (next, { startFace, faces }) => (startFace === next ? next + faces : NaN),
    neighbour.length,
  );
  if (end !== owner.length) faults.push('the patches do not cover the boundary');
  if (new Set(mesh.facePoints).size * 3 !== mesh.points.length) faults.push('a point is unused');
  return { faults, volume };
}

/** A face of a cyclic patch starts at the same point as its partner, and runs the other way. */
function imagesOfPoints(mesh: PolyMesh): Map<number, number[]> {
  const images = new Map<number, number[]>();
  for (const { startFace, neighbourStart, faces } of cyclicsOf(mesh.patches))
    for (let at = 0; at < faces; at++) {
      const other = loopOf(mesh, neighbourStart + at);
      loopOf(mesh, startFace + at).forEach((point, corner) => {
        const image = other.at(-corner)!;
        images.set(point, [...(images.get(point) ?? []), image]).set(image, [...(images.get(image) ?? []), point]);
      });
    }
  return images;
}

/** Returns the cells that are at least `rings` cells from any that has a wall point: repairs do not reach them, so they are the tree's boxes. */
function cellsClearOfWall(mesh: PolyMesh, shells = shellsOf(mesh), rings = 3): number[] {
  const near = new Set(
    mesh.patches
      .filter(({ type }) => type === 'wall')
      .flatMap(({ startFace, faces }) =>
        Array.from({ length: faces }, (_, index) => loopOf(mesh, startFace + index)).flat(),
      ),
  );
  let clear = shells.map((_, cell) => cell);
  const images = imagesOfPoints(mesh);
  for (let ring = 0; ring < rings; ring++) {
    // A repair at a periodic side is repeated at the opposite one.
    for (const point of near) for (const image of images.get(point) ?? []) near.add(image);
    const touching = new Set(
      clear.filter((cell) => shells[cell].some((loop) => loop.some((point) => near.has(point)))),
    );
    for (const cell of touching) for (const point of shells[cell].flat()) near.add(point);
    clear = clear.filter((cell) => !touching.has(cell));
  }
  return clear;
}

/** Returns the largest ratio of sizes, along any axis, between neighbours clear of the wall. */
export function worstSizeRatio(mesh: PolyMesh): number {
  const shells = shellsOf(mesh);
  const sizes = new Map(cellsClearOfWall(mesh, shells).map((cell) => [cell, shellBox(mesh, shells[cell]).size]));
  let worst = 1;
  mesh.neighbour.forEach((cell, face) => {
    const a = sizes.get(cell);
    const b = sizes.get(mesh.owner[face]);
    if (a && b) worst = Math.max(worst, ...a.map((size, axis) => Math.max(size / b[axis], b[axis] / size)));
  });
  return worst;
}
