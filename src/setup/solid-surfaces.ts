// This file gives the triangles of some solids of the geometry, be they of files or of analytic shapes.
import { add, cross, dominantAxis, length, scale, unit, unitAlong, type Vector } from '../../kernels/basic/vector.js';
import { boxSize } from '../../kernels/geometry/box.js';
import { applySimilarity } from '../../kernels/geometry/entity.js';
import { tessellate } from '../../kernels/geometry/tessellate.js';
import { concatenated } from '../../kernels/surface/select.js';
import { makeSolids } from '../../kernels/surface/solids.js';
import type { LooseSurface } from '../../kernels/surface/triangles.js';
import { uniteParts } from '../../kernels/surface/unite.js';
import { indexSoup, paired } from '../../kernels/surface/weld.js';
import { InputError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import type { WallEntity } from '../case/geometry.js';
import type { Soup } from '../formats/surface/soup.js';
import { CONTACT, WELD, type PlacedGeometry } from './plan.js';
import { weldOf } from './cracks.js';

/** Returns undefined for a shape that has no surface of its own. */
export function trianglesOfShape({ map, settings }: PlacedGeometry, shape: WallEntity): Vector[][] | undefined {
  const placedCorners = (corners: readonly Vector[]): Vector[] => corners.map((corner) => applySimilarity(map, corner));
  if (shape.type === 'box' || shape.type === 'sphere' || shape.type === 'cylinder')
    return tessellate(shape).map(placedCorners);
  if (shape.type !== 'plane') return undefined;
  const [point, ahead] = placedCorners([shape.point, add(shape.point, shape.normal)]);
  const normal = unit(add(ahead, scale(point, -1)));
  // A plane needs a domain, and this square reaches beyond it.
  const reach = length(boxSize(settings.domain!)) + length(point);
  const first = scale(unit(cross(normal, unitAlong((dominantAxis(normal) + 1) % 3))), reach);
  const second = cross(normal, first);
  const [a, b, c, d] = [first, second, scale(first, -1), scale(second, -1)].map((offset) => add(point, offset));
  return [
    [a, b, c],
    [a, c, d],
  ];
}

function trianglesOfSolids({ solidOfTriangle }: Soup, solids: ReadonlySet<number>): Int32Array {
  const own = new Int32Array(solidOfTriangle.length);
  let count = 0;
  for (let triangle = 0; triangle < own.length; triangle++)
    if (solids.has(solidOfTriangle[triangle])) own[count++] = triangle;
  return own.subarray(0, count);
}

export function indexedSolids(placed: PlacedGeometry, solids: readonly number[], key: string): LooseSurface {
  const { soup, table } = placed;
  const wanted = new Set(solids);
  const own = trianglesOfSolids(soup, wanted);
  // Shapes that overlap may share edges, and are indexed apart so that each stays one closed piece.
  const ofShapes = soup.entities.flatMap(({ source, solid }) => {
    if (!wanted.has(solid)) return [];
    const triangles = trianglesOfShape(placed, source);
    if (triangles) return indexSoup(Float64Array.from(triangles.flat(2)), new Int32Array(triangles.length).fill(solid));
    throw new InputError(
      'option',
      `${key}: ${quoted(table.solids[solid].patch)} is a ${source.type}, which cannot bound a zone`,
      {
        remedy: 'Use triangles, a box, a sphere, a cylinder or a plane.',
      },
    );
  });
  const { xyz: all, solidOfTriangle } = soup;
  const xyz = new Float64Array(9 * own.length);
  for (let at = 0; at < own.length; at++)
    for (let part = 0; part < 9; part++) xyz[9 * at + part] = all[9 * own[at] + part];
  const ofFiles = indexSoup(
    xyz,
    own.map((triangle) => solidOfTriangle[triangle]),
  );
  return ofShapes.length > 0 ? paired(concatenated([ofFiles, ...ofShapes])) : ofFiles;
}

export const weldedSolids = (placed: PlacedGeometry, solids: readonly number[], key: string): LooseSurface =>
  weldOf(placed, indexedSolids(placed, solids, key));

/** Closes the holes of the pieces, and unites those that overlap. It has no triangles if they are only sheets. */
export function closedSurfaceOf({ span }: PlacedGeometry, welded: LooseSurface): LooseSurface {
  const { parts } = makeSolids(welded, WELD * span);
  return parts.solid.length > 0 ? uniteParts(parts, 'outside', CONTACT * span).surface : parts;
}

/** Removes solids from the soup. The bounds stay, so that the domain still holds them. */
export function takeSolids(placed: PlacedGeometry, solids: ReadonlySet<number>): PlacedGeometry {
  const { soup } = placed;
  const entityBounds = placed.entityBounds.filter((_, index) => !solids.has(soup.entities[index].solid));
  soup.entities.splice(0, Infinity, ...soup.entities.filter(({ solid }) => !solids.has(solid)));
  soup.remove([...trianglesOfSolids(soup, solids)]);
  return { ...placed, entityBounds };
}
