// This recognises the prism layers of a mesh that was read.
import { CellLayer } from '../../../components/layers.js';
import { MESH } from '../../../components/mesh.js';
import { ShownFace } from '../../../components/picture.js';
import { AXES, distance, mean, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import { facesOf, loopOf, meshView } from '../../views.js';
import { firstShownFace } from './boundary.js';

/** A layer is thinner than this fraction of the wall's longest edge there. */
const THIN = 0.6;
const MIN_GROWTH = 0.85;
const MAX_GROWTH = 2.2;
/** The logarithm of one layer's growth may differ from the last's by this much. */
const UNEVEN = 0.15;

/**
 * Counts the prisms that are stacked on each wall face, up to the number that `ShownFace.layers` holds, for a mesh that
 * does not say which cells are layers. If that number is only a guess, their shapes must be those of layers too.
 */
export const findLayers: System<{ readonly isGuess: boolean }> = {
  module: import.meta.url,
  name: 'findLayers',
  over: ShownFace,
  reads: [...MESH, ShownFace.isWall],
  writes: [ShownFace.layers, CellLayer.layer],
  prepare(access, { isGuess }) {
    const mesh = meshView(access);
    const isWall = access.read(ShownFace.isWall);
    const first = firstShownFace(access);
    const counts = access.write(ShownFace.layers);
    const layers = access.write(CellLayer.layer);
    const cornersOf = (loop: number[]): Vector[] => loop.map((point) => vectorAt(mesh.position, point));

    const isUpright = (corners: Vector[]): boolean =>
      AXES.some((axis) => corners.every((corner) => corner[axis] === corners[0][axis]));

    /**
     * Returns the longest wall edge of the face's cell and of those beside it, since one face may be a sliver. A flat
     * quadrilateral stands alone, or a cube beside a larger one would seem thin.
     */
    function widthAt(wall: number): number {
      const isPlain = mesh.faceSize[wall] === 4 && isUpright(cornersOf(loopOf(mesh, wall)));
      const cells = isPlain
        ? [mesh.owner[wall]]
        : facesOf(mesh, mesh.owner[wall]).flatMap((face) => [mesh.owner[face], mesh.neighbour[face]]);
      let width = 0;
      for (const face of [...new Set(cells)].flatMap((cell) => (cell < 0 ? [] : facesOf(mesh, cell))))
        if (face >= first && isWall[face - first])
          cornersOf(loopOf(mesh, face)).forEach(
            (corner, index, all) => (width = Math.max(width, distance(corner, all.at(index - 1)!))),
          );
      return width;
    }

    /** Returns the face opposite the base, if the cell is a prism. */
    function topOf(cell: number, base: number): number | undefined {
      const loop = loopOf(mesh, base);
      return mesh.cellSize[cell] === loop.length + 2
        ? facesOf(mesh, cell).find((face) => loopOf(mesh, face).every((point) => !loop.includes(point)))
        : undefined;
    }

    /**
     * Returns a test for each prism of a prism column in turn: that it is thin, grows as the last did, and is no box
     * cut aslant.
     */
    function judgeFrom(wall: number): (base: number, top: number) => boolean {
      const width = widthAt(wall);
      const heights = [] as number[];
      return (base, top) => {
        const [under, over] = [base, top].map((face) => cornersOf(loopOf(mesh, face)));
        const height = distance(mean(under), mean(over));
        const [last, earlier] = heights;
        const grows =
          heights.length < 2
            ? heights.length === 0 || (height > MIN_GROWTH * last && height < MAX_GROWTH * last)
            : Math.abs(Math.log((height * earlier) / last ** 2)) < UNEVEN;
        heights.unshift(height);
        return grows && height < THIN * width && (isUpright(under) || !isUpright(over));
      };
    }

    /** Prism columns from two walls may meet. The higher number stays, whichever thread is first. */
    function raise(cell: number, layer: number): void {
      while (layers[cell] < layer) Atomics.compareExchange(layers, cell, Math.min(layers[cell], layer - 1), layer);
    }

    function countFrom(wall: number, most: number): number {
      const isLayer = isGuess ? judgeFrom(wall) : (): boolean => true;
      let count = 0;
      for (let cell = mesh.owner[wall], face = wall; cell >= 0 && count < most;) {
        const top = topOf(cell, face);
        if (top === undefined || !isLayer(face, top)) break;
        raise(cell, ++count);
        [face, cell] = [top, mesh.owner[top] + mesh.neighbour[top] - cell];
      }
      return count;
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (counts[row] > 0) counts[row] = countFrom(first + row, counts[row]);
    };
  },
};
