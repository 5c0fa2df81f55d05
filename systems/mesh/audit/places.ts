import { leastBy, sum } from '../../../kernels/basic/lists.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { distance, length, mean, type Vector } from '../../../kernels/basic/vector.js';
import { boundsOf, boxSize, grownBox } from '../../../kernels/geometry/box.js';
import { buildBvh, trianglesNear } from '../../../kernels/geometry/bvh.js';
import type { Sample } from './samples.js';

/** Samples that lie together. */
export interface Place<Member extends Sample = Sample> {
  /** The one nearest their middle. */
  readonly middle: Member;
  readonly area: number;
  /** The diagonal of their box. */
  readonly length: number;
  readonly solids: readonly number[];
}

/** Groups the samples that are within `reachOf` one another. The largest group comes first. */
export function placesOf<Member extends Sample>(
  samples: readonly Member[],
  reachOf: (sample: Member) => number,
): Place<Member>[] {
  const positions = (some: readonly Member[]): Vector[] => some.map(({ position }) => position);
  const xyz = Float64Array.from(positions(samples).flat());
  const bvh = buildBvh(
    xyz,
    Int32Array.from({ length: xyz.length }, (_, at) => Math.floor(at / 3)),
  );
  const forest = new Int32Array(samples.length);
  for (const [index, sample] of samples.entries()) {
    const reach = reachOf(sample);
    for (const other of trianglesNear(bvh, grownBox(boundsOf(sample.position), reach)))
      if (distance(sample.position, samples[other].position) < reach) unite(forest, index, other);
  }
  const groups = new Map<number, Member[]>();
  for (const [index, sample] of samples.entries()) {
    const root = findRoot(forest, index);
    (groups.get(root) ?? groups.set(root, []).get(root)!).push(sample);
  }
  return Array.from(groups.values(), (members) => {
    const centre = mean(positions(members));
    return {
      middle: leastBy(members, ({ position }) => distance(position, centre))!,
      area: sum(members.map(({ area }) => area)),
      length: length(boxSize(boundsOf(positions(members).flat()))),
      solids: [...new Set(members.map(({ solid }) => solid))],
    };
  }).toSorted((a, b) => b.area - a.area);
}
