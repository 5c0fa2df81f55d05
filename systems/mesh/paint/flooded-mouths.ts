import { Paint } from '../../../components/projection.js';
import { Triangle, Vertex } from '../../../components/surface.js';
import { add, distance, length, mean, scale, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boundsOf, boxSize, grownBox, type Box } from '../../../kernels/geometry/box.js';
import { ON_COVER, type Mouth } from '../../../kernels/surface/mouths.js';
import { cornersOf } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';
import type { Leak } from './leaks.js';
import { intoDomain, type Leaves } from './leaves.js';
import type { Geometry, Scene } from './scene.js';

/** In leaves: how far from a wall the fluid begins, at most. */
const CLEAR = 2.2;
/** A body is flooded if the fluid is on both sides of this share of it. */
const WET_SHARE = 0.25;
const MOST_STEPS = 40;

/** The leaks at the mouths of flooded bodies, each with its body's bounds. */
export function floodedMouths(
  world: Reader,
  scene: Scene,
  leaves: Leaves,
  geometry: Geometry,
  mouths: readonly Mouth[],
): (Leak & { readonly body: Box })[] {
  const isFluid = world.read(Paint.isFluid);
  const normals = world.read(Triangle.normal);
  const surface = { xyz: world.read(Vertex.position), triangles: world.read(Triangle.vertices) };
  const isWet = (point: Vector): boolean =>
    distance(intoDomain(scene.grid, point), point) === 0 && isFluid[leaves.at(point)] === 1;

  function isWetOnBothSides(triangle: number): boolean {
    const centre = mean(cornersOf(surface, triangle));
    const reach = CLEAR * Math.max(...leaves.sizeOf(leaves.at(centre)));
    return [reach, -reach].every((height) => isWet(add(centre, scale(vectorAt(normals, triangle), height))));
  }

  /** Half the way to the next wall, or to `furthest`. */
  function halfway(from: Vector, direction: Vector, furthest: number): Vector {
    let travel = 0;
    for (let step = 0; step < MOST_STEPS && travel < furthest; step++)
      travel += geometry.nearest(add(from, scale(direction, travel)));
    return intoDomain(scene.grid, add(from, scale(direction, Math.min(travel, furthest) / 2)));
  }

  return mouths.flatMap(({ middle, width, inward, lid, shell }) => {
    if (!isWet(middle) || geometry.nearest(middle) < ON_COVER * width) return [];
    if (shell.filter(isWetOnBothSides).length < WET_SHARE * shell.length) return [];
    const corners = [
      ...shell.flatMap((triangle) => cornersOf(surface, triangle)),
      ...lid.map((vertex) => vectorAt(surface.xyz, vertex)),
    ];
    const body = grownBox(boundsOf(corners.flat()), width / 4);
    const within = halfway(middle, inward, length(boxSize(body)));
    const beyond = halfway(middle, scale(inward, -1), 2 * width);
    const depth = Math.max(geometry.nearest(within), geometry.nearest(middle));
    return [
      {
        position: middle,
        size: width,
        closeGaps: width,
        path: [within, middle, beyond],
        depth,
        hasRim: true,
        isMouth: true,
        body,
      },
    ];
  });
}
