export interface SoupSizes {
  /** By solid. */
  readonly triangles: Int32Array;
  readonly area: Float64Array;
  /** The sum of the cones from `apex`: positive inside a closed surface that faces outward. */
  readonly volume: number;
}

/** Measures nine numbers a triangle. An apex near the triangles keeps the digits that a distant one would cancel. */
export function measureSoup(xyz: Float64Array, solid: Int32Array, solids: number, apex: readonly number[]): SoupSizes {
  const triangles = new Int32Array(solids);
  const area = new Float64Array(solids);
  let volume = 0;
  for (let triangle = 0, at = 0; triangle < solid.length; triangle++, at += 9) {
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const i = at + (axis === 2 ? 0 : axis + 1);
      const j = at + (axis === 0 ? 2 : axis - 1);
      const normal = (xyz[i + 3] - xyz[i]) * (xyz[j + 6] - xyz[j]) - (xyz[j + 3] - xyz[j]) * (xyz[i + 6] - xyz[i]);
      squared += normal * normal;
      volume += normal * (xyz[at + axis] - apex[axis]);
    }
    triangles[solid[triangle]]++;
    area[solid[triangle]] += Math.sqrt(squared) / 2;
  }
  return { triangles, area, volume: volume / 6 };
}
