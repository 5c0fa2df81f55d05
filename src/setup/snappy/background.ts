// This file finds what kind of mesh snappyHexMesh is to start from: a box, turned or not, or any other shape.
import { sum } from '../../../kernels/basic/lists.js';
import {
  AXES,
  byAxis,
  cross,
  dominantAxis,
  dot,
  length,
  scale,
  setVector,
  subtract,
  unit,
  unitAlong,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { boundsOf, boxSize, emptyBox, includePoint } from '../../../kernels/geometry/box.js';
import { triangulateFace } from '../../../kernels/geometry/polygon.js';
import type { MeshCase } from '../../case/schema.js';
import { cellBoxesOf, type CellBoxes } from '../../formats/mesh/cell-boxes.js';
import type { PatchDefinition, PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { transformed } from '../place-geometry.js';
import { joined } from './surfaces.js';

/** Positions are in the frame in which a box's sides are square to the axes, unless they are said not to be. */
export interface Background {
  /** These turns take the case's coordinates into that frame. */
  readonly rotate: MeshCase['rotate'];
  readonly bounds: readonly number[];
  readonly cells: CellBoxes;
  readonly patches: readonly PatchDefinition[];
  /** Each patch has its faces, which are not turned. */
  readonly faces: readonly (readonly (readonly Vector[])[])[];
  /** Each cell zone has a 1 for each of its cells. */
  readonly cellZones: readonly { readonly name: string; readonly has: Uint8Array }[];
  /** These are the names of its face zones that have faces. */
  readonly faceZones: readonly string[];
  /** If it is a box, each side has the patches on it. */
  readonly sides?: readonly (readonly number[])[];
  /** If all its cells are alike too, these are their numbers along each axis. */
  readonly counts?: Vector;
}

/** A mesh in text is rounded. This is the share of a cell by which its points may then be out of place. */
const TOLERANCE = 2e-3;

export const inFrame = (xyz: Float64Array, rotate: MeshCase['rotate']): Float64Array =>
  transformed(xyz, { scale: 1, rotate, translate: [0, 0, 0] });

export const trianglesOfFaces = (faces: readonly (readonly Vector[])[]): Float64Array =>
  Float64Array.from(
    faces.flatMap((corners) =>
      Array.from(
        triangulateFace([...corners.keys()], (corner) => corners[corner]),
        (corner) => corners[corner],
      ).flat(),
    ),
  );

/** `pieces` are the meshes of the processors, or the one whole mesh. */
export function describeBackground(pieces: readonly PolyMesh[]): Background {
  const patches = pieces[0].patches.filter(({ type }) => !type.startsWith('processor'));
  const faces = patches.map(({ name }) => pieces.flatMap((piece) => facesOfPatch(piece, name)));
  const first = faces.flat().find((corners) => corners.length === 4);
  const turns = first ? turnsOnto(first) : [];
  const asBox = measure(pieces, faces, turns);
  const faceZones = pieces
    .flatMap((piece) => piece.faceZones ?? [])
    .flatMap((zone) => (zone.faces.length > 0 ? zone.name : []));
  return {
    patches,
    faces,
    cellZones: cellZonesOf(pieces),
    faceZones: [...new Set(faceZones)],
    ...(asBox.sides || turns.length === 0 ? asBox : measure(pieces, faces, [])),
  };
}

function cellZonesOf(pieces: readonly PolyMesh[]): Background['cellZones'] {
  return (pieces[0].cellZones ?? []).map(({ name }) => {
    const has = new Uint8Array(sum(pieces.map(({ cells }) => cells)));
    pieces.reduce((first, { cells, cellZones }) => {
      for (const cell of cellZones?.find((zone) => zone.name === name)?.cells ?? []) has[first + cell] = 1;
      return first + cells;
    }, 0);
    return { name, has };
  });
}

/** Some faces of a cyclic patch may have become faces between processors. */
function facesOfPatch({ patches, points, faceOffsets, facePoints }: PolyMesh, name: string): Vector[][] {
  return patches
    .filter(
      (patch) => patch.name === name || (patch.type === 'processorCyclic' && patch.name.endsWith(`through${name}`)),
    )
    .flatMap(({ startFace, faces }) =>
      Array.from({ length: faces }, (_, at) =>
        Array.from(facePoints.subarray(faceOffsets[startFace + at], faceOffsets[startFace + at + 1]), (point) =>
          vectorAt(points, point),
        ),
      ),
    );
}

/** Returns the least turns that lay a rectangle's sides along axes. */
function turnsOnto([a, b, , d]: readonly Vector[]): MeshCase['rotate'] {
  const along = unit(subtract(b, a));
  const normal = unit(cross(along, subtract(d, a)));
  const candidates = [along, cross(normal, along), normal];
  if (!(length(normal) > 0) || candidates.every((axis) => Math.abs(axis[dominantAxis(axis)]) > 1 - 1e-13)) return [];
  const nearest = (axis: number, among: readonly Vector[]): Vector =>
    among.reduce((best, each) => (Math.abs(each[axis]) > Math.abs(best[axis]) ? each : best));
  const forX = nearest(0, candidates);
  const forY = nearest(
    1,
    candidates.filter((each) => each !== forX),
  );
  const [x, y] = [forX, forY].map((each, axis) => scale(each, Math.sign(dot(each, unitAlong(axis))) || 1));
  const z = cross(x, y);
  // The matrix with these rows is a turn about x, then y, then z.
  const angles = [Math.atan2(z[1], z[2]), -Math.asin(z[0]), Math.atan2(y[0], x[0])];
  return (['x', 'y', 'z'] as const)
    .map((axis, index) => ({ axis, degrees: (angles[index] * 180) / Math.PI }))
    .filter(({ degrees }) => degrees !== 0);
}

function measure(
  pieces: readonly PolyMesh[],
  faces: Background['faces'],
  rotate: MeshCase['rotate'],
): Pick<Background, 'rotate' | 'bounds' | 'cells' | 'sides' | 'counts'> {
  const bounds = emptyBox();
  const ofPieces = pieces.map((piece) => {
    const points = inFrame(piece.points, rotate);
    const own = boundsOf(points);
    for (const corner of [0, 3]) includePoint(bounds, own, corner);
    return cellBoxesOf(piece, points);
  });
  const [boxes, volumes] = (['boxes', 'volumes'] as const).map((key) =>
    joined(ofPieces.map((each) => ({ xyz: each[key] }))),
  );
  const size = boxSize(bounds);
  const isFull = Math.abs(sum(volumes) / (size[0] * size[1] * size[2]) - 1) < TOLERANCE;
  const sides = isFull ? sidesOf(faces, bounds, rotate) : undefined;
  const counts = byAxis((axis) => Math.round(size[axis] / (boxes[axis + 3] - boxes[axis])));
  const isOnGrid = (value: number, at: number): boolean => {
    const planes = ((value - bounds[at % 3]) / size[at % 3]) * counts[at % 3];
    return Math.abs(planes - Math.round(planes)) < TOLERANCE;
  };
  const isUniform = sides && counts[0] * counts[1] * counts[2] === volumes.length && boxes.every(isOnGrid);
  return { rotate, bounds: [...bounds], cells: { boxes, volumes }, sides, ...(isUniform && { counts }) };
}

/** Returns the corners of some faces, three numbers each. Flattening the lists would take a tenth of a small job. */
export function cornersOfFaces(faces: readonly (readonly Vector[])[]): Float64Array {
  const xyz = new Float64Array(3 * faces.reduce((count, { length: corners }) => count + corners, 0));
  let at = 0;
  for (const corners of faces) for (const corner of corners) setVector(xyz, at++, corner);
  return xyz;
}

function sidesOf(faces: Background['faces'], bounds: Float64Array, rotate: MeshCase['rotate']): number[][] | undefined {
  const sides = Array.from({ length: 6 }, () => new Set<number>());
  const box = emptyBox();
  const thinnest = Math.min(...boxSize(bounds));
  for (const [patch, own] of faces.entries()) {
    const xyz = inFrame(cornersOfFaces(own), rotate);
    let at = 0;
    for (const corners of own) {
      box.fill(Infinity, 0, 3).fill(-Infinity, 3);
      for (const end = at + 3 * corners.length; at < end; at += 3) includePoint(box, xyz, at);
      const reach = TOLERANCE * Math.min(length(boxSize(box)), thinnest);
      const low = AXES.find((axis) => box[axis + 3] - bounds[axis] < reach);
      const high = AXES.find((axis) => bounds[axis + 3] - box[axis] < reach);
      if (low === undefined && high === undefined) return undefined;
      sides[low === undefined ? 2 * high! + 1 : 2 * low].add(patch);
    }
  }
  return sides.map((patches) => [...patches]);
}
