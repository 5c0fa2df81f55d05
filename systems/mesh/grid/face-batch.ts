import type { Loop } from '../../../kernels/geometry/polygon.js';
import type { Access, Appender } from '../../system.js';
import { NEW_FACES } from '../../views.js';

const MOST_FACES = 1024;
const MOST_POINTS = 8192;

export interface FaceBatch {
  readonly add: (loop: Loop, owner: number, neighbour: number, axis: number) => void;
  /** Call it at the end of each chunk. */
  readonly flush: () => void;
}

function appendAll(appender: Appender, values: Int32Array | Uint8Array, count: number): void {
  const at = appender.extend(count);
  appender.values.set(values.subarray(0, count), at);
}

/** Appends faces a thousand at a time, which spares each the bookkeeping of six appenders. */
export function faceBatch(access: Access): FaceBatch {
  const appenders = NEW_FACES.map((column) => access.append(column));
  const [starts, sizes, owners, neighbours] = Array.from({ length: 4 }, () => new Int32Array(MOST_FACES));
  const axes = new Uint8Array(MOST_FACES);
  const points = new Int32Array(MOST_POINTS);
  let faceCount = 0;
  let pointCount = 0;

  function flush(): void {
    const firstPoint = appenders[5].nextId;
    for (let face = 0; face < faceCount; face++) starts[face] += firstPoint;
    [starts, sizes, owners, neighbours, axes].forEach((values, at) => appendAll(appenders[at], values, faceCount));
    appendAll(appenders[5], points, pointCount);
    faceCount = pointCount = 0;
  }

  function add(loop: Loop, owner: number, neighbour: number, axis: number): void {
    if (faceCount === MOST_FACES || pointCount + loop.length > MOST_POINTS) flush();
    const face = faceCount++;
    const start = pointCount;
    starts[face] = start;
    sizes[face] = loop.length;
    owners[face] = owner;
    neighbours[face] = neighbour;
    axes[face] = axis;
    for (let index = 0; index < loop.length; index++) points[start + index] = loop[index];
    pointCount += loop.length;
  }

  return { add, flush };
}
