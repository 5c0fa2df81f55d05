// This file reads PLOT3D grids, and works out their layout from the header and from the grid's smoothness.
import { leastBy, sum } from '../../../kernels/basic/lists.js';
import { AXES, byAxis, distance, length, scale, subtract, type Vector } from '../../../kernels/basic/vector.js';
import { InputError } from '../../base/errors.js';
import { counted } from '../../base/words.js';
import { addBlocks, type Block } from './block-faces.js';
import { coordinateAt, headerOf, type NumberFile, type CandidateFormat } from './number-file.js';
import type { Source } from './soup.js';

const EXTENSIONS = [
  'p3d',
  'p3dfmt',
  'p3du',
  'plot3d',
  'xyz',
  'x',
  'fmt',
  'ufmt',
  'unf',
  'g',
  'grd',
  'grid',
  'bin',
  'in',
  'srf',
];
const MAX_BLOCKS = 1e6;

/** Returns each block's numbers of points, and where the coordinates start. A file of one block may have no count of blocks. */
function headersOf(numbers: NumberFile, dimensions: number): { blocks: number[][]; start: number }[] {
  const [count = Infinity] = headerOf(numbers, 0, 1) ?? [];
  const forms = [
    ...((numbers.firstRecordCount ?? 1) === 1 && count <= MAX_BLOCKS ? [[1, count]] : []),
    ...((numbers.firstRecordCount ?? dimensions) === dimensions ? [[0, 1]] : []),
  ];
  return forms.flatMap(([first, blocks]) => {
    const header = headerOf(numbers, first, dimensions * blocks);
    if (!header) return [];
    return {
      blocks: Array.from({ length: blocks }, (_, block) => header.slice(dimensions * block, dimensions * (block + 1))),
      start: (first + header.length) * numbers.integerSize,
    };
  });
}

export function plot3dReadings(numbers: NumberFile): CandidateFormat[] {
  const { realSize, integerSize } = numbers;
  const refusal = (size: number, cause: string, remedy: string): CandidateFormat => ({
    numbers,
    format: 'PLOT3D',
    extensions: EXTENSIONS,
    size,
    isRefusal: true,
    read({ file }) {
      throw new InputError('format', cause, { file, remedy });
    },
  });
  const solid = headersOf(numbers, 3).flatMap(({ blocks, start }) => {
    const points = sum(blocks.map(pointsIn));
    const grids = [3 * realSize, 3 * realSize + integerSize].map((pointSize): CandidateFormat => ({
      numbers,
      format: `PLOT3D grid of ${counted(blocks.length, 'block')}`,
      extensions: EXTENSIONS,
      size: start + points * pointSize,
      read(source) {
        addBlocks(blocksIn(numbers, start, blocks, pointSize, source), source);
      },
    }));
    const solutionSize = start + (4 * blocks.length + 5 * points) * realSize;
    return [
      ...grids,
      refusal(solutionSize, 'is a PLOT3D solution, not a grid', 'Give the grid file that goes with it.'),
    ];
  });
  const flat = headersOf(numbers, 2).flatMap(({ blocks, start }) =>
    [2 * realSize, 2 * realSize + integerSize].map((pointSize) =>
      refusal(
        start + sum(blocks.map(pointsIn)) * pointSize,
        'is a 2D PLOT3D grid, which has no surface',
        'Give a 3D grid, or the airfoil as x and y in columns.',
      ),
    ),
  );
  return [...solid, ...flat];
}

// A PLOT3D file does not say in which order its coordinates are. Only the right one makes a smooth grid.

/** These say how many points' x come before their y: all the block's, as is usual; a k plane's; or one, as some programs write. */
const ORDERS: readonly ((counts: readonly number[]) => number)[] = [pointsIn, ([ni, nj]) => ni * nj, () => 1];
const SAMPLES = 200;
/** Edges that should be parallel turn by no more than this, on average, in a grid that is plainly in the right order. */
const SMOOTH = 0.15;
/** No grid has a mean turn as large as this. */
const JUMBLED = 0.9;
/** With fewer points, a block may be smooth or jumbled by chance. */
const MIN_POINTS = 8;

export function pointsIn(counts: readonly number[]): number {
  return counts.reduce((product, count) => product * count, 1);
}

/** For a sample of edges, measures the distance from each one's unit vector to those of the edges beside it and beyond it. */
function turnsIn({ counts, pointAt }: Block, samples: number): number[] {
  const strides = [1, counts[0], counts[0] * counts[1]];
  const points = pointsIn(counts);
  function direction(point: number, axis: number): Vector {
    const edge = subtract(pointAt(point + strides[axis]), pointAt(point));
    return scale(edge, 1 / (length(edge) || 1));
  }
  return Array.from({ length: points < MIN_POINTS ? 0 : Math.min(points, samples) }, (_, index) => {
    const point = points <= samples ? index : Math.floor(((index * 0.618034) % 1) * points);
    const room = byAxis((axis) => counts[axis] - 1 - (Math.floor(point / strides[axis]) % counts[axis]));
    return AXES.flatMap((along) =>
      AXES.filter((to) => room[along] > 0 && room[to] > (to === along ? 1 : 0)).map((to) =>
        distance(direction(point, along), direction(point + strides[to], along)),
      ),
    );
  }).flat();
}

function roughnessOf(blocks: readonly Block[]): number {
  try {
    const turns = blocks.slice(0, SAMPLES).flatMap((block) => turnsIn(block, Math.max(8, SAMPLES / blocks.length)));
    return sum(turns) / turns.length || 0;
  } catch (error) {
    // Blanking, read as coordinates, may not be finite.
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}

/** `pointSize` counts any blanking, which follows the z. */
function blocksIn(
  numbers: NumberFile,
  start: number,
  sizes: readonly number[][],
  pointSize: number,
  { file, soup }: Source,
): Block[] {
  function inOrder(runOf: (typeof ORDERS)[number]): { blocks: Block[]; roughness: number } {
    let end = start;
    const blocks = sizes.map((counts): Block => {
      const first = end;
      const run = runOf(counts);
      end += pointsIn(counts) * pointSize;
      const placeOf = (point: number, axis: number): number =>
        first + Math.floor(point / run) * run * pointSize + (axis * run + (point % run)) * numbers.realSize;
      return {
        counts: byAxis((axis) => counts[axis]),
        pointAt: (point) => byAxis((axis) => coordinateAt(numbers, placeOf(point, axis))),
      };
    });
    return { blocks, roughness: roughnessOf(blocks) };
  }
  const usual = inOrder(ORDERS[0]);
  const others = usual.roughness < SMOOTH ? [] : ORDERS.slice(1).map(inOrder);
  const { blocks, roughness } = leastBy(others, (other) => other.roughness, usual.roughness / 2) ?? usual;
  if (roughness > JUMBLED)
    soup.warnings.push(
      `${file}: as PLOT3D (${numbers.description}) its points make no smooth grid. It may be cut off, or in another format.`,
    );
  return blocks;
}
