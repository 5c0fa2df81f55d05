import { Base, Knot, LayerPoint, Shortfall, Spoke, Stack } from '../../components/layers.js';
import { MESH } from '../../components/mesh.js';
import { BoundaryFace } from '../../components/order.js';
import { AREA } from '../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../kernels/geometry/polyhedra.js';
import { Quadric } from '../../kernels/linear/quadric.js';
import { add, dot, length, scale, setVector, subtract, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import { SIDES } from '../order/assign-patches.js';
import type { System } from '../system.js';
import { meshView } from '../views.js';

/** The most of a ray that geometric layers may take. The rest is one cell, which joins them to the front. */
const MOST_LAYERED = +(process.env.ML ?? 0.8);
/** A ray that leans further from the wall's normal does not make up for it in length. */
const LEAST_COSINE = 0.45;
/** The weight that holds the layers to the ray's line, where that of the wall faces' planes is 1 in all. */
const ALONG_RAY = 0.04;
const TURN = +(process.env.TURN ?? 2);

export const followRays: System = {
  module: import.meta.url,
  name: 'followRays',
  over: Stack,
  chunkSize: 2048,
  reads: [...MESH, BoundaryFace.face, BoundaryFace.patch, LayerPoint.knot, Base.normal, Base.wanted, Stack.point, Stack.wanted, Stack.firstSpoke, Stack.spokeCount, Spoke.base, Stack.asked],
  writes: [Knot.nextMove, Stack.layers, Stack.thickness, Stack.mitre, Stack.normal, Stack.shortfall],
  prepare(access) {
    const mesh = meshView(access);
    const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner } = mesh;
    const [faces, patches, points, firstSpoke, spokeCount, bases] = [BoundaryFace.face, BoundaryFace.patch, Stack.point, Stack.firstSpoke, Stack.spokeCount, Spoke.base].map((c) => access.read(c));
    const knotOf = access.read(LayerPoint.knot), normals = access.read(Base.normal), asked = access.read(Base.wanted), wanted = access.read(Stack.wanted), counts = access.read(Stack.asked);
    const layers = access.write(Stack.layers), thickness = access.write(Stack.thickness), mitres = access.write(Stack.mitre), ups = access.write(Stack.normal), shortfall = access.write(Stack.shortfall);
    const moves = access.write(Knot.nextMove) as unknown as Float64Array;
    const geometry = new Polyhedra(mesh), quadric = new Quadric();
    return (begin, end) => {
      for (let stack = begin; stack < end; stack++) {
        if (counts[stack] === 0 || shortfall[stack] === Shortfall.pinched) continue;
        const point = points[stack];
        let isPlain = true, fixed = 0;
        let ray: Vector = [0, 0, 0], rays = 0, up: Vector = [0, 0, 0], whole = 0;
        const walls: [Vector, number][] = [];
        for (let spoke = firstSpoke[stack]; spoke < firstSpoke[stack] + spokeCount[stack]; spoke++) {
          const base = bases[spoke];
          if (patches[base] < SIDES) { fixed |= 1 << (patches[base] >> 1); continue; }
          if (asked[base] === 0) isPlain = false;
          const area = geometry.faces[geometry.measureFace(faces[base]) + AREA];
          walls.push([vectorAt(normals, base), area]);
          up = add(up, scale(vectorAt(normals, base), area)); whole += area;
          const cell = owner[faces[base]];
          for (let link = cellStart[cell]; link < cellStart[cell] + cellSize[cell]; link++) {
            const f = cellFace[link], e = faceStart[f] + faceSize[f];
            for (let at = faceStart[f], last = facePoint[e - 1]; at < e; last = facePoint[at++]) {
              const other = last === point ? facePoint[at] : facePoint[at] === point ? last : -1;
              if (other < 0 || (knotOf[other] > 0 && counts[knotOf[other] - 1] > 0)) continue;
              ray = add(ray, subtract(vectorAt(position, other), vectorAt(position, point))); rays++;
            }
          }
        }
        if (!isPlain || rays === 0) continue;
        ray = scale(ray, 1 / rays); up = scale(up, 1 / whole);
        const height = Math.max(dot(up, ray), LEAST_COSINE * length(ray));
        quadric.sums.fill(0);
        for (const [n, a] of walls) quadric.add(n, scale(n, height), a / whole);
        quadric.addPoint(ray, ALONG_RAY);
        const turn = subtract(vectorAt(quadric.solve(), 0), ray);
        const share = Math.min(MOST_LAYERED, wanted[stack] / height);
        const rise = add(ray, scale(turn, (1 - share) ** TURN));
        const step = scale(rise, 1 / height).map((v, axis) => (fixed & (1 << axis) ? 0 : v)) as unknown as Vector;
        if (!(dot(step, up) > 0)) continue;
        setVector(mitres, stack, scale(add(ray, turn), 1 / height).map((v, axis) => (fixed & (1 << axis) ? 0 : v)) as unknown as Vector);
        setVector(moves, stack, scale(step, share * height));
        setVector(ups, stack, scale(up, 1 / dot(up, step)));
        thickness[stack] = share * height;
        layers[stack] ||= counts[stack];
        shortfall[stack] = thickness[stack] < 0.999 * wanted[stack] ? Shortfall.narrow : shortfall[stack] === Shortfall.border ? Shortfall.border : Shortfall.quality;
      }
    };
  },
};
