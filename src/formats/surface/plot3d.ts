import { sum } from '../../../kernels/basic/lists.js';
import { InputError } from '../../base/errors.js';
import { counted } from '../../base/words.js';
import { addBlocks } from './block-faces.js';
import { headerOf, type NumberFile, type Reading } from './number-file.js';
import { blocksIn, pointsIn } from './plot3d-order.js';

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
const MOST_BLOCKS = 1e6;

/** Returns each block's numbers of points, and where the coordinates start. A file of one block may have no count of blocks. */
function headersOf(numbers: NumberFile, dimensions: number): { blocks: number[][]; start: number }[] {
  const [count = Infinity] = headerOf(numbers, 0, 1) ?? [];
  const forms = [
    ...((numbers.opening ?? 1) === 1 && count <= MOST_BLOCKS ? [[1, count]] : []),
    ...((numbers.opening ?? dimensions) === dimensions ? [[0, 1]] : []),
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

export function plot3dReadings(numbers: NumberFile): Reading[] {
  const { realSize, integerSize } = numbers;
  const refusal = (size: number, cause: string, remedy: string): Reading => ({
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
    const grids = [3 * realSize, 3 * realSize + integerSize].map((pointSize): Reading => ({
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
