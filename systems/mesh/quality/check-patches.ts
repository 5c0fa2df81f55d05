// This file checks the constraint patches, and the edges of a mesh that is one cell thick.
import { Face, FacePoint, MESH, Point } from '../../../components/mesh.js';
import { Fault, PointWedge, type FaultKind } from '../../../components/quality.js';
import { columnsOf } from '../../../components/table.js';
import {
  byAxis,
  cross,
  distance,
  dominantAxis,
  dot,
  length,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { CyclicPair, type Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import { MeasuredFaces, type FaceMesh } from '../../../kernels/geometry/measured-faces.js';
import type { System, World } from '../../system.js';
import { meshView } from '../../views.js';
import { FaultAppender } from './breaches.js';
import { areaVectorOf, meanNormal, MIN_COMPONENT, type ConstraintPatches, type FaceRange } from './constraints.js';

/** A point may be this many metres off its wedge's plane, whatever the size of the mesh. */
const MAX_OFF_WEDGE = 3e-8;
/** The axes of two opposite wedges have a cosine over this. */
const OPPOSITE_COSINE = 0.999;
/** This is the sine of 30°, the most that a wedge may lean from its coordinate plane. */
const MAX_WEDGE_SINE = 0.5;
const MIN_WEDGE_SINE = 1e-15;
/** A face's unit normal may be this far from the mean of its symmetryPlane. */
const MAX_OFF_SYMMETRY = Math.sqrt(1e-15);

interface PatchCheck extends FaceRange {
  /** Reports the faults of one face. */
  readonly check: (face: number) => void;
}

interface Inspection {
  readonly mesh: FaceMesh;
  readonly geometry: MeasuredFaces;
  readonly report: (kind: FaultKind, face: number) => void;
}

/** Checks the shapes of wedge, symmetryPlane and cyclic patches. */
export const checkPatches: System<ConstraintPatches> = {
  module: import.meta.url,
  name: 'checkPatches',
  over: Face,
  reads: [Point.position, Face.start, Face.size, FacePoint.point],
  appends: columnsOf(Fault),
  prepare(access, { wedges, symmetryPlanes, cyclics }) {
    const mesh = {
      position: access.read(Point.position),
      faceStart: access.read(Face.start),
      faceSize: access.read(Face.size),
      facePoint: access.read(FacePoint.point),
    };
    const geometry = new MeasuredFaces(mesh);
    const faults = new FaultAppender(access);
    const inspection: Inspection = {
      mesh,
      geometry,
      report: (kind, face) => faults.report(kind, geometry.faces, geometry.measureFace(face)),
    };
    const patches = [
      ...wedgeChecks(inspection, wedges),
      ...symmetryPlanes.map((patch) => symmetryCheck(inspection, patch)),
      ...cyclics.map((patch) => cyclicCheck(inspection, patch)),
    ];
    return (begin, end) => {
      for (const { startFace, faces, check } of patches)
        for (let face = Math.max(begin, startFace); face < Math.min(end, startFace + faces); face++) check(face);
    };
  },
};

const cornersOf = ({ position, faceStart, faceSize, facePoint }: FaceMesh, face: number): Vector[] =>
  Array.from(facePoint.subarray(faceStart[face], faceStart[face] + faceSize[face]), (point) =>
    vectorAt(position, point),
  );

function wedgeChecks({ mesh, geometry, report }: Inspection, wedges: readonly FaceRange[]): PatchCheck[] {
  const normals = wedges.map((patch) => meanNormal(geometry, patch));
  // Each lies along the line in which the wedge meets its coordinate plane. Its length is the sine of their angle.
  const axes = normals.map((normal) =>
    cross(
      normal,
      byAxis((axis) => Number(axis === dominantAxis(normal))),
    ),
  );
  return wedges.map((patch, index) => {
    const normal = normals[index];
    const axis = axes[index];
    const [origin] = cornersOf(mesh, patch.startFace);
    const isLeaning = length(axis) >= MIN_WEDGE_SINE && axis.every((part) => Math.abs(part) <= MAX_WEDGE_SINE);
    const hasOpposite = wedges.some(
      ({ faces }, other) =>
        other !== index && faces === patch.faces && Math.abs(dot(unit(axis), unit(axes[other]))) > OPPOSITE_COSINE,
    );
    function check(face: number): void {
      if (face === patch.startFace && !isLeaning)
        report('wedge patch in a coordinate plane or over 30° from one', face);
      else if (face === patch.startFace && !hasOpposite) report('wedge patch with no opposite', face);
      if (cornersOf(mesh, face).some((corner) => Math.abs(dot(subtract(corner, origin), normal)) > MAX_OFF_WEDGE))
        report('face out of the plane of its wedge patch', face);
    }
    return { ...patch, check };
  });
}

function symmetryCheck({ geometry, report }: Inspection, patch: FaceRange): PatchCheck {
  const normal = meanNormal(geometry, patch);
  function check(face: number): void {
    if (distance(unit(areaVectorOf(geometry, face)), normal) > MAX_OFF_SYMMETRY)
      report('face out of the plane of its symmetryPlane', face);
  }
  return { ...patch, check };
}

/**
 * Coupled faces start at matching points, and go round in opposite directions. A point may miss by the face's radius.
 */
function cyclicCheck({ mesh, report }: Inspection, patch: Cyclic): PatchCheck {
  const pair = new CyclicPair(mesh, patch);
  function check(face: number): void {
    const partner = pair.partnerOf(face);
    const area = length(pair.areaOf(face));
    const otherArea = length(pair.areaOf(partner));
    if (Math.abs(area - otherArea) > (patch.matchTolerance * (area + otherArea)) / 2)
      report('cyclic face with another area than its partner', face);
    const corners = cornersOf(mesh, face);
    const others = cornersOf(mesh, partner).map((corner) => pair.carry(face, corner));
    const radius = corners.reduce((most, corner) => Math.max(most, distance(corner, pair.centreOf(face))), 0);
    if (others.length !== corners.length || corners.some((corner, at) => distance(corner, others.at(-at)!) > radius))
      report('cyclic face with points that miss those of its partner', face);
  }
  return { ...patch, check };
}

/**
 * In a 1D, 2D or wedge mesh, each edge must lie along one flat axis or be normal to them all, unless it is on a wedge.
 */
export async function checkEdgeAlignment(
  world: World,
  flatAxes: readonly number[],
  wedges: readonly FaceRange[],
): Promise<void> {
  const marks = world.write(PointWedge.patches);
  const { faceStart, faceSize, facePoint } = meshView(world);
  wedges.forEach(({ startFace, faces }, wedge) => {
    for (let face = startFace; face < startFace + faces; face++)
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) marks[facePoint[at]] |= 1 << wedge;
  });
  await world.run(checkEdges, flatAxes);
  world.release(PointWedge.patches);
}

export const checkEdges: System<readonly number[]> = {
  module: import.meta.url,
  name: 'checkEdges',
  over: Face,
  reads: [...MESH, PointWedge.patches],
  appends: columnsOf(Fault),
  prepare(access, flatAxes) {
    const mesh = meshView(access);
    const { position, faceStart, faceSize, facePoint } = mesh;
    const marks = access.read(PointWedge.patches);
    const geometry = new MeasuredFaces(mesh);
    const faults = new FaultAppender(access);

    function isAligned(from: number, to: number): boolean {
      if (marks[from] & marks[to]) return true;
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) squared += (position[3 * to + axis] - position[3 * from + axis]) ** 2;
      const least = MIN_COMPONENT * Math.sqrt(squared);
      let components = 0;
      let hasFlatComponent = false;
      for (let axis = 0; axis < 3; axis++) {
        if (Math.abs(position[3 * to + axis] - position[3 * from + axis]) <= least) continue;
        components++;
        hasFlatComponent ||= flatAxes.includes(axis);
      }
      return components === 1 || !hasFlatComponent;
    }

    function hasAlignedEdges(face: number): boolean {
      for (let at = faceStart[face], end = at + faceSize[face], last = end - 1; at < end; last = at++)
        if (!isAligned(facePoint[last], facePoint[at])) return false;
      return true;
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (!hasAlignedEdges(face))
          faults.report(
            'face with an edge oblique to the empty or wedge direction',
            geometry.faces,
            geometry.measureFace(face),
          );
    };
  },
};
