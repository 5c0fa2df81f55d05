// These read back what hexcut writes for other solvers, and measure it.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cross, dot, mean, subtract } from '../../dist/kernels/basic/vector.js';
import { readPolyMesh } from '../../dist/src/formats/foam/reader.js';
import { checkMesh, runFoam } from './outside.js';

/** These are the faces of each of VTK's shapes, with their normals outward. In 2D they are edges. */
const FACES = Object.fromEntries(
  Object.entries({
    5: '01 12 20',
    9: '01 12 23 30',
    10: '021 013 123 203',
    12: '0321 4567 0154 1265 2376 3047',
    13: '012 354 0341 1452 2530',
    14: '0321 014 124 234 304',
  }).map(([shape, faces]) => [shape, faces.split(' ').map((face) => face.split('').map(Number))]),
);

/** Returns the volume under a polygon's fan, or in 2D the area under an edge. */
export function volumeUnder(corners) {
  if (corners.length === 2) return (corners[0][0] * corners[1][1] - corners[0][1] * corners[1][0]) / 2;
  const centre = mean(corners);
  return corners.reduce((sum, corner, at) => sum + dot(centre, cross(corners.at(at - 1), corner)) / 6, 0);
}

export function readSu2(file) {
  const lines = readFileSync(file, 'utf8').split('\n');
  const zones = [];
  for (let at = 0; at < lines.length; at++) {
    const [key, value] = lines[at].split('= ');
    const rows = () => lines.slice(at + 1, (at += Number(value)) + 1).map((line) => line.split(' ').map(Number));
    if (key === 'NDIME') zones.push({ dimensions: Number(value), markers: {} });
    if (key === 'NELEM') zones.at(-1).elements = rows();
    if (key === 'NPOIN') zones.at(-1).points = rows();
    if (key === 'MARKER_ELEMS') zones.at(-1).markers[lines[at - 1].split('= ')[1]] = rows();
  }
  return zones;
}

const keyOf = (ids) => ids.toSorted((a, b) => a - b).join();

/** `unmatched` counts the faces that have neither two elements, nor one and a marker. */
export function measureSu2({ elements, points, markers }) {
  const sides = new Map();
  const volumes = elements.map(([shape, ...ids]) => {
    const first = points[ids[0]];
    const from = (point) => (point.length === 3 ? subtract(point, first) : [point[0] - first[0], point[1] - first[1]]);
    return FACES[shape].reduce((sum, corners) => {
      const face = corners.map((corner) => ids[corner]);
      sides.set(keyOf(face), (sides.get(keyOf(face)) ?? 0) + 1);
      return sum + volumeUnder(face.map((id) => from(points[id])));
    }, 0);
  });
  const marked = new Set(Object.values(markers).flatMap((faces) => faces.map(([, ...ids]) => keyOf(ids))));
  return {
    volume: volumes.reduce((a, b) => a + b),
    inverted: volumes.filter((volume) => !(volume > 0)).length,
    unmatched:
      [...sides].filter(([key, count]) => count !== 2 && !(count === 1 && marked.has(key))).length +
      [...marked].filter((key) => !sides.has(key)).length,
    unusedPoints: points.length - new Set(elements.flatMap((element) => element.slice(1))).size,
  };
}

/** Has OpenFOAM convert a case's mesh.msh in another folder. Returns that mesh, and checkMesh's figures. */
export function readByFluent3DMeshToFoam(folder, copy) {
  cpSync(join(folder, 'system'), join(copy, 'system'), { recursive: true });
  const { status, stderr } = runFoam('fluent3DMeshToFoam', '-case', copy, join(folder, 'mesh.msh'));
  if (status !== 0) throw new Error(`fluent3DMeshToFoam failed: ${stderr}`);
  return { ...checkMesh(copy), mesh: readPolyMesh(copy) };
}
