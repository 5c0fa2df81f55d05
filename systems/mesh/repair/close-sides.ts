// Where a solid lies against one periodic side, the opposite side is a wall too.
import { WALL } from '../../../components/mesh.js';
import { mean } from '../../../kernels/basic/vector.js';
import { loopOf } from '../../views.js';
import { imageOf, type SideEditor } from './side-editor.js';

/** Makes walls of the faces that have no partner and are within `most` cells of the surface. Returns whether none is left. */
export function closeOnSurface(editor: SideEditor, most: number): boolean {
  const { surface, mesh } = editor;
  let areAllClosed = true;
  for (const face of editor.pairs.pairAgain()) {
    const loop = loopOf(mesh, face);
    const cell = mesh.owner[face];
    const corners = editor.pointsAt(loop);
    const middle = mean(corners);
    let furthest = 0.0;
    for (const point of corners.concat([middle]))
      furthest = Math.max(
        furthest,
        Math.min(surface.nearest(point), surface.nearest(imageOf(point, mesh.neighbour[face]))),
      );
    const deviation = furthest / editor.penalties.sizeOf(cell);
    if (deviation > most) {
      areAllClosed = false;
      continue;
    }
    editor.removeFace(face);
    editor.addFace(loop, cell, WALL);
    editor.addDeviation(deviation, furthest, middle);
  }
  return areAllClosed;
}
