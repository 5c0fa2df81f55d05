import Module from 'manifold-3d';

const { Manifold, Mesh } = await Module().then((module) => (module.setup(), module));

const solidOf = ({ positions, indices }) =>
  new Manifold(
    new Mesh({ numProp: 3, vertProperties: Float32Array.from(positions), triVerts: Uint32Array.from(indices) }),
  );

/** The least distance between two outward-facing shapes, up to 10, by an independent library. It is 0 if they overlap. */
export function gapBetween(...shapes) {
  const [first, second] = shapes.map(solidOf);
  const gap = first.minGap(second, 10);
  for (const solid of [first, second]) solid.delete();
  return gap;
}

/**
 * The volume and area of the union of outward-facing shapes inside a box, by an independent library. With `gap`, the union
 * also takes all the space in the box that a cube of that side cannot cover.
 */
export function unionInBox(shapes, [x0, y0, z0, x1, y1, z1], gap = 0) {
  const made = [];
  const keep = (solid) => (made.push(solid), solid);
  const solids = shapes.map((shape) => keep(solidOf(shape)));
  const domain = keep(keep(Manifold.cube([x1 - x0, y1 - y0, z1 - z0])).translate([x0, y0, z0]));
  let inside = keep(keep(Manifold.union(solids)).intersect(domain));
  if (gap > 0) {
    const probe = keep(Manifold.cube(gap, true));
    const centres = keep(keep(domain.minkowskiDifference(probe)).subtract(keep(inside.minkowskiSum(probe))));
    inside = keep(domain.subtract(keep(centres.minkowskiSum(probe))));
  }
  const result = { volume: inside.volume(), area: inside.surfaceArea() };
  for (const solid of made) solid.delete();
  return result;
}
