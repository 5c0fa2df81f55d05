// This file finds the loose pieces that are too small to mesh.
import { compiled, toInt } from '../../../kernels/basic/subset.js';
import { boxSize, grownBox } from '../../../kernels/geometry/box.js';
import { BoxSearch } from '../../../kernels/geometry/triangle-queries.js';
import { keepGroups } from '../../../kernels/surface/select.js';
import { boundPieces, type LooseSurface, type Triangles } from '../../../kernels/surface/triangles.js';
import { paired } from '../../../kernels/surface/weld.js';
import type { Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';

/**
 * Drops the pieces that are under their solid's size, and have nothing else within that distance. Returns their bounds
 * too. The triangles must have been loaded.
 */
export function withoutSpecks(
  world: Reader,
  surface: LooseSurface,
  sizeBySolid: readonly number[],
): { kept: LooseSurface; specks: Float64Array[] } {
  const { isSpeck, specks } = findSpecks(world, surface, sizeBySolid);
  if (specks.length === 0) return { kept: surface, specks };
  return {
    kept: paired(
      keepGroups(
        surface,
        surface.piece,
        Array.from(isSpeck, (mark) => !mark),
      ),
    ),
    specks,
  };
}

const findSpecks = compiled(
  'findSpecks',
  (
    world: Reader,
    surface: Triangles,
    sizeBySolid: readonly number[],
  ): { isSpeck: Uint8Array; specks: Float64Array[] } => {
    const { piece, solid } = surface;
    const boxes = boundPieces(surface);
    const isSpeck = new Uint8Array(toInt(boxes.length / 6));
    const sizes = new Float64Array(isSpeck.length);
    const counts = new Int32Array(isSpeck.length);
    for (let triangle = 0; triangle < piece.length; triangle++) {
      sizes[piece[triangle]] = sizeBySolid[solid[triangle]];
      counts[piece[triangle]]++;
    }
    const search = new BoxSearch(surfaceQueries(world));
    const specks: Float64Array[] = [];
    for (let id = 0; id < isSpeck.length; id++) {
      const box = boxes.slice(6 * id, 6 * id + 6);
      const [x, y, z] = boxSize(box);
      if (!(Math.max(x, y, z) < sizes[id]) || search.list(grownBox(box, sizes[id]), counts[id] + 1) > counts[id])
        continue;
      isSpeck[id] = 1;
      specks.push(box);
    }
    return { isSpeck, specks };
  },
);
