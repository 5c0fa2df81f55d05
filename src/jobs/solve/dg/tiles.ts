// Tiles are small flat triangles that show the curved cells and their polynomials.
import earcut from 'earcut';
import { frameOfTriangle, sidesOfPiece } from '../../../../kernels/curved/cells.js';
import { pathOfSide } from '../../../../kernels/curved/rim.js';
import type { PlanePoint } from '../../../../kernels/geometry/outline.js';
import { inverseOf } from '../../../../kernels/triangles/metric.js';
import type { Grid } from '../../../../systems/dg/grid.js';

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

  function divide([a, b, c]: readonly PlanePoint[], isPerimeter: readonly boolean[], cell: number): void {
    const first = points.length;
    const at = (i: number, j: number): number => first + i + (j * (2 * parts + 3 - j)) / 2;
    for (let j = 0; j <= parts; j++)
      for (let i = 0; i + j <= parts; i++) {
        const along = (axis: number): number => a[axis] + (i * (b[axis] - a[axis]) + j * (c[axis] - a[axis])) / parts;
        points.push([along(0), along(1)]);
        cellOfPoint.push(cell);
        if (i + j === parts) continue;
        corners.push(at(i, j), at(i + 1, j), at(i, j + 1));
        inner.push(
          [j, parts - 1 - i - j, i].reduce(
            (bits, gap, edge) => bits | (gap > 0 || !isPerimeter[edge] ? 1 << edge : 0),
            0,
          ),
        );
        if (i + j === parts - 1) continue;
        corners.push(at(i + 1, j), at(i + 1, j + 1), at(i, j + 1));
        inner.push(7);
      }
  }

  cells.cellOfPiece.forEach((cell, piece) => {
    const perimeter = sidesOfPiece(pieces, piece).flatMap((side) =>
      pathOfSide({ ...pieces, contour }, side, FACETS)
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
