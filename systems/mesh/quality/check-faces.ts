// These systems check every face of a mesh.
import { Cell, Face, MESH } from '../../../components/mesh.js';
import {
  CellNote,
  FaceFigures,
  FaceQuality,
  Fault,
  PointNote,
  PointUse,
  PoorFace,
} from '../../../components/quality.js';
import { columnsOf } from '../../../components/table.js';
import type { int } from '../../../kernels/basic/subset.js';
import { CyclicPair, type Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import { FACES_IN_BATCH } from '../../../kernels/geometry/measured-faces.js';
import type { QualityRules } from '../../../kernels/geometry/quality-rules.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { centreOf, meshView } from '../../views.js';
import { FaceChecker } from './face-checker.js';

/** Each face of a cyclic patch has in `shapes` its own cell's centre and volume, and then those of the cell behind its partner. */
export interface CoupledPatch {
  readonly startFace: int;
  readonly neighbourStart: int;
  readonly shapes: Float64Array;
}

interface FaceChecks {
  readonly rules: QualityRules;
  readonly coupled: readonly CoupledPatch[];
}

/** The cells must have been measured. */
export function couplePatch(world: Reader, cyclic: Cyclic): CoupledPatch {
  const { startFace, neighbourStart, faces } = cyclic;
  const mesh = meshView(world);
  const cellShapes = world.read(Cell.shape);
  const pair = new CyclicPair(mesh, cyclic);
  const shapes = new Float64Array(8 * faces);
  for (let face = startFace; face < startFace + faces; face++) {
    const own = mesh.owner[face];
    const other = mesh.owner[pair.partnerOf(face)];
    shapes.set(
      [
        ...centreOf(cellShapes, own),
        cellShapes[4 * own + 3],
        ...pair.carry(face, centreOf(cellShapes, other)),
        cellShapes[4 * other + 3],
      ],
      8 * (face - startFace),
    );
  }
  return { startFace, neighbourStart, shapes };
}

export const checkFaces: CompiledSystem<FaceChecks> = {
  module: import.meta.url,
  name: 'checkFaces',
  over: Face,
  chunkSize: 16384,
  reads: [...MESH, Cell.shape, CellNote.notes, PointNote.isOnShortEdge],
  writes: [PointUse.isUsed, ...columnsOf(FaceQuality)],
  fills: columnsOf(FaceQuality),
  appends: columnsOf(FaceFigures, Fault, PoorFace),
  run(access, begin, end, { rules, coupled }) {
    const checker = new FaceChecker(access, rules);
    const shapes = access.read(Cell.shape);
    const batch = new Int32Array(FACES_IN_BATCH);
    for (let first = begin; first < end; first += FACES_IN_BATCH) {
      let count = 0;
      for (let face = first, last = Math.min(end, first + FACES_IN_BATCH); face < last; face++)
        if (!checker.passesAsSquare(face)) batch[count++] = face;
      checker.geometry.measureFaces(batch, 0, count);
      for (let index = 0; index < count; index++) checkInFull(checker, shapes, coupled, batch[index]);
    }
    access.append(FaceFigures.cosineSum).push(checker.cosineSum);
    access.append(FaceFigures.minCosine).push(checker.minCosine);
    access.append(FaceFigures.maxSkewness).push(checker.maxSkewness);
    access.append(FaceFigures.minArea).push(checker.minArea);
  },
};

function checkInFull(checker: FaceChecker, shapes: Float64Array, coupled: readonly CoupledPatch[], face: int): void {
  const { mesh, geometry } = checker;
  const { owner, neighbour } = mesh;
  const at = geometry.measureShape(face, shapes, 4 * owner[face], 4 * neighbour[face]);
  const patch = neighbour[face] < 0 ? patchAt(coupled, face) : undefined;
  if (!patch) checker.checkFace(face, at, neighbour[face] >= 0);
  checker.checkRules(face, at);
  if (!patch) return;
  // A cyclic face is measured like an internal one, and each pair of them counts once.
  const own = 8 * (face - patch.startFace);
  checker.checkFace(
    face,
    geometry.measureShape(face, patch.shapes, own, own + 4),
    patch.neighbourStart >= patch.startFace,
  );
}

function patchAt(coupled: readonly CoupledPatch[], face: int): CoupledPatch | undefined {
  for (const patch of coupled)
    if (face >= patch.startFace && face < patch.startFace + (patch.shapes.length >> 3)) return patch;
  return undefined;
}

/** Marks the ends of each edge under minEdgeLength, since checkMesh counts every face that has such a point. */
export const markShortEdges: CompiledSystem<number> = {
  module: import.meta.url,
  name: 'markShortEdges',
  over: Face,
  chunkSize: 16384,
  reads: MESH,
  writes: [PointNote.isOnShortEdge],
  run(access, begin, end, minEdgeLength) {
    const { position, faceStart, faceSize, facePoint } = meshView(access);
    const isOnShortEdge = access.write(PointNote.isOnShortEdge);
    for (let face = begin; face < end; face++) {
      const last = faceStart[face] + faceSize[face] - 1;
      for (let at = faceStart[face], from = facePoint[last]; at <= last; from = facePoint[at++]) {
        const to = facePoint[at];
        let squared = 0.0;
        for (let axis = 0; axis < 3; axis++) squared += (position[3 * to + axis] - position[3 * from + axis]) ** 2;
        if (squared < minEdgeLength * minEdgeLength) isOnShortEdge[from] = isOnShortEdge[to] = 1;
      }
    }
  },
};
