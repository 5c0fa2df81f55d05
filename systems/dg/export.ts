// These functions turn DG's curved cells into flat triangles and prisms, for the output.
import earcut from 'earcut';
import { prefixSum } from '../../kernels/basic/lists.js';
import { frameOfTriangle, sidesOfPiece, WALL } from '../../kernels/curved/cut-cells.js';
import { pathOfSide } from '../../kernels/curved/quadrature.js';
import type { PlanePoint } from '../../kernels/geometry/outline.js';
import { inverseOf } from '../../kernels/triangles/metric.js';
import type { Grid } from './discretise.js';

// Tiles are small flat triangles that show the curved cells and their polynomials.

export interface Tiles {
  /** No point is shared between cells, since the flow may jump there. */
  readonly points: readonly PlanePoint[];
  readonly cellOfPoint: readonly number[];
  readonly corners: readonly number[];
  /** Each tile has a bit for each of its edges that is within its cell. */
  readonly inner: readonly number[];
}

/** A curved side is drawn as at least this many straight segments. */
const FACETS = 6;

/** Each triangle's side is divided into `parts`. */
export function tilesOf({ mesh, contour, pieces, cells }: Grid, parts: number): Tiles {
  const points = [] as PlanePoint[];
  const cellOfPoint = [] as number[];
  const corners = [] as number[];
  const inner = [] as number[];
  const sides = { ...pieces, contour };

  function divide([a, b, c]: readonly PlanePoint[], isPerimeter: readonly boolean[], cell: number): void {
    const first = points.length;
    const at = (i: number, j: number): number => first + i + (j * (2 * parts + 3 - j)) / 2;
    const bitOf = (edge: number, gap: number): number => (gap > 0 || !isPerimeter[edge] ? 1 << edge : 0);
    for (let j = 0; j <= parts; j++)
      for (let i = 0; i + j <= parts; i++) {
        points.push([
          a[0] + (i * (b[0] - a[0]) + j * (c[0] - a[0])) / parts,
          a[1] + (i * (b[1] - a[1]) + j * (c[1] - a[1])) / parts,
        ]);
        cellOfPoint.push(cell);
        if (i + j === parts) continue;
        corners.push(at(i, j), at(i + 1, j), at(i, j + 1));
        inner.push(bitOf(0, j) | bitOf(1, parts - 1 - i - j) | bitOf(2, i));
        if (i + j === parts - 1) continue;
        corners.push(at(i + 1, j), at(i + 1, j + 1), at(i, j + 1));
        inner.push(7);
      }
  }

  cells.cellOfPiece.forEach((cell, piece) => {
    const perimeter = sidesOfPiece(pieces, piece).flatMap((side) =>
      pathOfSide(sides, side, FACETS)
        .slice(0, -1)
        .map((point) => ({ point, isRim: cells.across[side] !== cell })),
    );
    const { centre, shape } = frameOfTriangle(mesh, pieces.triangles[piece]);
    const [a, b, c, d] = inverseOf(shape);
    const [x0, y0] = centre;
    const ears = earcut(
      perimeter.flatMap(({ point: [x, y] }) => [a * (x - x0) + b * (y - y0), c * (x - x0) + d * (y - y0)]),
    );
    for (let at = 0; at < ears.length; at += 3) {
      const ear = ears.slice(at, at + 3).toSorted((one, other) => one - other);
      divide(
        ear.map((corner) => perimeter[corner].point),
        ear.map((corner, edge) => perimeter[corner].isRim && ear[(edge + 1) % 3] === (corner + 1) % perimeter.length),
        cell,
      );
    }
  });
  return { points, cellOfPoint, corners, inner };
}

// The rest extrudes the cut cells into a mesh one cell thick, with a wall face for each facet.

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
  const sides = { ...pieces, contour };
  const ids = new Map<number, Map<number, number>>();
  const xyz = [] as number[];
  const faces = [] as Side[];
  const onWall = [] as Side[];
  // A point's twin at the top follows it.
  function idOf([x, y]: PlanePoint): number {
    const alongY = ids.get(x) ?? ids.set(x, new Map()).get(x)!;
    return alongY.get(y) ?? alongY.set(y, xyz.push(x, y, -0.5, x, y, 0.5) / 3 - 2).get(y)!;
  }
  const sideOfBox = (path: readonly PlanePoint[]): number =>
    [0, 2, 1, 3].findIndex((bound) => path.every((point) => point[bound % 2] === box[bound]));

  for (let owner = 0; owner < cells.mainPieces.length; owner++) {
    const paths = Array.from(cells.sides.subarray(cells.starts[owner], cells.starts[owner + 1]), (side) => {
      const path = pathOfSide(sides, side, 1);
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
