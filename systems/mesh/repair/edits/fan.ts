import { isWall } from '../../../../components/mesh.js';
import type { MeshEditor } from '../editor.js';

/** What lies around a point. */
export interface Fan {
  readonly point: number;
  readonly cells: number[];
  readonly faces: number[];
  readonly wallFaces: number[];
  /** Bit a is set if the point is on a side of the domain that is normal to axis a. */
  readonly fixedAxes: number;
}

function indexInFace({ mesh: { faceStart, faceSize, facePoint } }: MeshEditor, face: number, point: number): number {
  for (let index = 0; index < faceSize[face]; index++) if (facePoint[faceStart[face] + index] === point) return index;
  return -1;
}

export const faceHas = (editor: MeshEditor, face: number, point: number): boolean =>
  indexInFace(editor, face, point) >= 0;

/** Spreads from one cell that has the point, so no table of points' cells has to be kept up. */
export function fanOf(editor: MeshEditor, point: number, firstCell: number): Fan {
  const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = editor.mesh;
  const cells: number[] = [firstCell];
  const faces: number[] = [];
  const wallFaces: number[] = [];
  let fixedAxes = 0;
  // The searches are written out, since a long repair spends much of its time here.
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    editor.limits.claim(cell);
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
      const face = cellFace[at];
      let corner = faceStart[face];
      const last = corner + faceSize[face];
      while (corner < last && facePoint[corner] !== point) corner++;
      if (corner === last) continue;
      const other = owner[face] + neighbour[face] - cell;
      let place = 0;
      while (place < cells.length && cells[place] !== other) place++;
      // An earlier cell has listed the face.
      if (place < index) continue;
      faces.push(face);
      if (isWall(other)) wallFaces.push(face);
      else if (other < 0) fixedAxes |= 1 << ((-1 - other) >> 1);
      else if (place === cells.length) cells.push(other);
    }
  }
  return { point, cells, faces, wallFaces, fixedAxes };
}

/** The points joined to `point` by an edge of one of the faces. */
export function neighboursIn(editor: MeshEditor, faces: readonly number[], point: number): number[] {
  const { faceStart, faceSize, facePoint } = editor.mesh;
  const neighbours: number[] = [];
  for (const face of faces) {
    const index = indexInFace(editor, face, point);
    for (let step = -1; step <= 1 && index >= 0; step += 2) {
      const other = facePoint[faceStart[face] + ((index + step + faceSize[face]) % faceSize[face])];
      if (!neighbours.includes(other)) neighbours.push(other);
    }
  }
  return neighbours;
}
