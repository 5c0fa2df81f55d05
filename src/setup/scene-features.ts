import { add, distance, dot, subtract, unit, type Vector } from '../../kernels/basic/vector.js';
import { applySimilarity } from '../../kernels/geometry/entity.js';
import type { Geometry, Scene } from '../../systems/scene.js';
import { formatPosition } from '../base/errors.js';
import type { PlacedGeometry } from './plan.js';

type Features = Pick<Scene, 'edges' | 'corners'>;

/** Returns the user's features, placed as the geometry is. */
export const featureLines = ({ settings, map }: PlacedGeometry): Vector[][] =>
  settings.feature.map((line) =>
    (line.type === 'point' ? [line.at] : line.type === 'segment' ? [line.from, line.to] : line.points).map((point) =>
      applySimilarity(map, point),
    ),
  );

export function featuresOf(lines: readonly (readonly Vector[])[], featureCosine: number): Features {
  function cornersOf(line: readonly Vector[]): Vector[] {
    const isLoop = line.length > 3 && distance(line[0], line.at(-1)!) === 0;
    return line.filter((point, index) => {
      const before = line[index - 1] ?? (isLoop && line.at(-2));
      const after = line[index + 1] ?? (isLoop && line[1]);
      return !before || !after || dot(unit(subtract(point, before)), unit(subtract(after, point))) < featureCosine;
    });
  }
  return { edges: lines.filter((line) => line.length > 1), corners: lines.flatMap(cornersOf) };
}

export function describeStrayFeatures(
  lines: readonly (readonly Vector[])[],
  geometry: Geometry,
  size: number,
  origin: Vector,
): string[] {
  const astray = lines.flat().find((point) => geometry.nearest(point) > size);
  return astray
    ? [
        `The feature at ${formatPosition(add(astray, origin))} is over a cell from the surface, so the wall does not follow it.`,
      ]
    : [];
}
