// The rest extrudes the cut cells into a mesh one cell thick, with a wall face for each facet.
import { prefixSum } from '../../../../kernels/basic/lists.js';
import { WALL } from '../../../../kernels/curved/pieces.js';
import { pathOfSide } from '../../../../kernels/curved/rim.js';
import type { PlanePoint } from '../../../../kernels/geometry/outline.js';
import type { Grid } from '../../../../systems/dg/grid.js';

/** The arrays are laid out as in OpenFOAM's polyMesh. */
interface ExtrudedMesh {
  readonly cells: number;
  readonly points: Float64Array;
  readonly faceOffsets: Int32Array;
  readonly facePoints: Int32Array;
  readonly owner: Int32Array;
  readonly neighbour: Int32Array;
  readonly patches: readonly { readonly startFace: number; readonly faces: number }[];
}

interface Side {
  readonly points: readonly number[];
  readonly owner: number;
  readonly neighbour: number;
  /** This is -1 for an internal face. */
  readonly patch: number;
}

/** Returns a cell's sides as loops of points. A merged cell that touches itself has more than one. */
function loopsOf(paths: number[][]): number[][] {
  const loops: number[][] = [];
  while (paths.length > 0) {
    const loop = paths.pop()!;
    while (loop.at(-1) !== loop[0]) {
      const next = paths.findIndex(([first]) => first === loop.at(-1));
      loop.push(...paths.splice(next, 1)[0].slice(1));
    }
    loops.push(loop.slice(1));
  }
  return loops;
}

/** `facets` gives the face of each saved facet. The patches are the `walls`, and then the six sides of the domain. */
export function extrudeGrid(
  grid: Grid,
  box: readonly number[],
  walls: number,
): { mesh: ExtrudedMesh; facets: Int32Array } {
  const { contour, pieces, cells } = grid;
  const ids = new Map<string, number>();
  const xyz = [] as number[];
  const faces = [] as Side[];
  const onWall = [] as Side[];
  // A point's twin at the top follows it.
  const idOf = ([x, y]: PlanePoint): number =>
    ids.get(`${x} ${y}`) ?? ids.set(`${x} ${y}`, xyz.push(x, y, -0.5, x, y, 0.5) / 3 - 2).get(`${x} ${y}`)!;
  const sideOfBox = (path: readonly PlanePoint[]): number =>
    [0, 2, 1, 3].findIndex((bound) => path.every((point) => point[bound % 2] === box[bound]));

  for (let owner = 0; owner < cells.mainPieces.length; owner++) {
    const paths = Array.from(cells.sides.subarray(cells.starts[owner], cells.starts[owner + 1]), (side) => {
      const path = pathOfSide({ ...pieces, contour }, side, 1);
      const neighbour = cells.across[side];
      const wall = contour.patches[Math.floor(pieces.arcs[2 * side])];
      const points = path.map(idOf);
      const patch = neighbour >= 0 ? -1 : neighbour === WALL ? wall : walls + sideOfBox(path);
      for (let at = 1; at < points.length && (neighbour < 0 || neighbour > owner); at++) {
        faces.push({
          points: [points[at - 1], points[at], points[at] + 1, points[at - 1] + 1],
          owner,
          neighbour,
          patch,
        });
        if (neighbour === WALL) onWall.push(faces.at(-1)!);
      }
      return points;
    });
    for (const loop of loopsOf(paths))
      for (const [top, points] of [loop.toReversed(), loop.map((point) => point + 1)].entries())
        faces.push({ points, owner, neighbour: -1, patch: walls + 4 + top });
  }

  faces.sort((a, b) => a.patch - b.patch || a.owner - b.owner || a.neighbour - b.neighbour);
  const numbers = new Map(faces.map((face, at) => [face, at]));
  const faceOffsets = new Int32Array(faces.length + 1);
  faceOffsets[faces.length] = prefixSum(
    Int32Array.from(faces, ({ points }) => points.length),
    faceOffsets,
  );
  const patches = Array.from({ length: walls + 6 }, (_, own) => ({
    startFace: faces.findIndex(({ patch }) => patch === own),
    faces: faces.filter(({ patch }) => patch === own).length,
  }));
  const mesh = {
    cells: cells.mainPieces.length,
    points: Float64Array.from(xyz),
    faceOffsets,
    facePoints: Int32Array.from(faces.flatMap(({ points }) => points)),
    owner: Int32Array.from(faces, ({ owner }) => owner),
    neighbour: Int32Array.from(faces.slice(0, patches[0].startFace), ({ neighbour }) => neighbour),
    patches,
  };
  return { mesh, facets: Int32Array.from(onWall, (face) => numbers.get(face)!) };
}
