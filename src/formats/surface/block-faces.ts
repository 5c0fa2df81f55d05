// This file turns the faces of structured blocks into triangles.
import type { Vector } from '../../../kernels/basic/vector.js';
import { triangulateFace } from '../../../kernels/geometry/polygon.js';
import { InputError } from '../../base/errors.js';
import { counted, listed } from '../../base/words.js';
import { BLOCK_SIDES, type BlockFace } from '../../case/geometry.js';
import type { Source } from './soup.js';
import { UnsharedFaces } from './unshared-faces.js';

/** This is a structured block. Point (i, j, k) is number i + ni (j + nj k). */
export interface Block {
  readonly counts: Vector;
  readonly pointAt: (point: number) => Vector;
}

const dimensionsOf = ({ counts }: Block): number => counts.filter((count) => count > 1).length;
const axesAlong = (side: number): number[] => [0, 1, 2].filter((axis) => axis !== side >> 1);

/** They face out of a right-handed block. */
function* quadsOf({ counts, pointAt }: Block, side: number, range?: readonly number[]): Generator<Vector[]> {
  const normal = side >> 1;
  const [u, v] = axesAlong(side);
  const strides = [1, counts[0], counts[0] * counts[1]];
  const [firstU, lastU, firstV, lastV] = range ?? [1, counts[u], 1, counts[v]];
  const isForward = (side % 2 === 1) !== (normal === 1);
  const [first, second] = isForward ? [strides[u], strides[v]] : [strides[v], strides[u]];
  for (let b = firstV - 1; b < lastV - 1; b++)
    for (let a = firstU - 1; a < lastU - 1; a++) {
      const corner = (side % 2) * (counts[normal] - 1) * strides[normal] + a * strides[u] + b * strides[v];
      yield [corner, corner + first, corner + first + second, corner + second].map(pointAt);
    }
}

function addQuad({ soup }: Source, quad: readonly Vector[]): void {
  soup.addIndexed(
    [...quad[0], ...quad[1], ...quad[2], ...quad[3]],
    triangulateFace([0, 1, 2, 3], (corner) => quad[corner]),
  );
}

/** Adds every block that is a surface, and the chosen faces of those that are volumes. */
export function addBlocks(blocks: readonly Block[], source: Source): void {
  const { file, stem, soup, options } = source;
  const volumes = blocks.filter((block) => dimensionsOf(block) === 3);
  if (volumes.length > 0 && !options.blockFaces)
    throw new InputError(
      'volume-grid',
      `is a PLOT3D volume grid, with blocks of ${listed(
        volumes.map(({ counts }) => counts.join('×')),
        6,
      )} points`,
      {
        file,
        remedy:
          'Say which faces are the surface, as in --block-faces 1:jMin,2:kMax, or --block-faces all for its outside.',
      },
    );
  blocks.forEach((block, index) => {
    if (dimensionsOf(block) !== 2) return;
    const normal = block.counts.indexOf(1);
    soup.beginSolid(blocks.length > 1 ? `block${index + 1}` : stem);
    soup.reserve(2 * axesAlong(2 * normal).reduce((quads, axis) => quads * (block.counts[axis] - 1), 1));
    for (const quad of quadsOf(block, 2 * normal + (normal === 1 ? 0 : 1))) addQuad(source, quad);
  });
  const curves = blocks.filter((block) => dimensionsOf(block) < 2).length;
  if (curves > 0) soup.warnings.push(`${file}: ${counted(curves, 'block')} of only a line or a point left out.`);
  if (volumes.length === 0) return;
  soup.optionsUsed.add('blockFaces');
  addFaces(blocks, options.blockFaces!, source);
}

/** Where two chosen faces meet point to point, as between blocks or along the cut of a C grid, neither is a surface. */
function addFaces(blocks: readonly Block[], faces: readonly BlockFace[], source: Source): void {
  const outside = new UnsharedFaces<{ name: string; quad: Vector[] }>();
  const seen = new Set<string>();
  for (const choice of faces)
    for (const { index, side } of sidesOf(blocks, choice, source.file)) {
      const name = `block${index + 1}_${BLOCK_SIDES[side]}`;
      if (seen.size === seen.add(`${name} ${choice.range?.join()}`).size) continue;
      for (const quad of quadsOf(blocks[index], side, choice.range)) {
        const corners = quad.map((point) => point.map(Math.fround).join());
        // A face at an axis has collapsed to a line.
        if (new Set(corners).size > 2) outside.toggle(corners, { name, quad });
      }
    }
  for (const { name, quad } of outside.values()) {
    source.soup.beginSolid(name);
    addQuad(source, quad);
  }
}

function sidesOf(
  blocks: readonly Block[],
  { block, face, range }: BlockFace,
  file: string,
): { index: number; side: number }[] {
  const fail = (cause: string): InputError =>
    new InputError('option', `blockFaces: ${cause}`, { file, remedy: 'Correct --block-faces.' });
  if (block !== undefined && block > blocks.length)
    throw fail(`there is no block ${block} in a grid of ${counted(blocks.length, 'block')}`);
  const indices = (block === undefined ? [...blocks.keys()] : [block - 1]).filter(
    (index) => dimensionsOf(blocks[index]) === 3,
  );
  const sides = face === 'all' ? [0, 1, 2, 3, 4, 5] : [BLOCK_SIDES.indexOf(face)];
  return indices.flatMap((index) =>
    sides.map((side) => {
      const counts = axesAlong(side).map((axis) => blocks[index].counts[axis]);
      if (range && !counts.every((count, at) => range[2 * at] < range[2 * at + 1] && range[2 * at + 1] <= count))
        throw fail(
          `the range ${range[0]}-${range[1]}:${range[2]}-${range[3]} is not within the ${counts.join('×')} points of ${index + 1}:${BLOCK_SIDES[side]}`,
        );
      return { index, side };
    }),
  );
}
