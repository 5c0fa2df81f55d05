// Where a solid lies against one periodic side, the opposite side is a wall too.
import { WALL } from '../../../components/mesh.js';
import type { int } from '../../../kernels/basic/subset.js';
import { mean } from '../../../kernels/basic/vector.js';
import { loopOf } from '../../views.js';
import { COINCIDENT } from './edit-points.js';
import { imageOf, type SideEditor } from './side-editor.js';

/** Makes a wall of a face that has no partner, if it is within `most` cells of the surface. Returns whether it has. */
export function closeOnSurface(editor: SideEditor, face: int, most: number): boolean {
  const { surface, mesh } = editor;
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
  const size = editor.penalties.sizeOf(cell);
  // A face of no area closes nothing.
  if (editor.facing(face, cell).area < (COINCIDENT * size) ** 2) furthest = 0;
  const deviation = furthest / size;
  if (deviation > most) return false;
  editor.removeFace(face);
  editor.addFace(loop, cell, WALL);
  editor.addDeviation(deviation, furthest, middle);
  return true;
}
