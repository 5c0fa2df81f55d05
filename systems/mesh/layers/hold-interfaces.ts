// While the core makes room for the layers, the points of an interface may only slide along it.
import { Base, FaceCorner, LayerPoint, MovablePoint, Shortfall, Stack } from '../../../components/layers.js';
import { PINNED, Point } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { groupByKey, integersOf, sortedBy } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../../../kernels/basic/subset.js';
import {
  dot,
  length,
  scale,
  setVector,
  sumOf,
  unit,
  unitAlong,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { extendBasis, mitreOf } from '../../../kernels/geometry/layer-stack.js';
import { AREA_VECTOR, MeasuredFaces } from '../../../kernels/geometry/measured-faces.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { World } from '../../system.js';
import { meshView } from '../../views.js';
import { listInterfaceFaces } from '../repair/surface-faces.js';
import type { LayerPlan } from './bases.js';

/** Normals that differ by more than this sine are of different planes. */
const SAME_PLANE = 0.35;
/** A stack that would have to lean further than this to follow an interface has no layers. */
const LONGEST_MITRE = 2.6;
/** These bits say that a point is on a base with layers, and on the far side of an interface. */
const NEAR = 1;
const FAR = 2;

const everyWay = (): Vector[] => [unitAlong(0), unitAlong(1), unitAlong(2)];

/** The last solid is the far side of the interfaces that have layers, and its points stay unless it has layers too. */
class InterfacePlanes {
  private readonly geometry: MeasuredFaces<PolyhedralMesh>;
  /** Each corner of an interface has its face here. Those at a point are in its run of `order`. */
  private readonly faces: int[];
  private readonly starts: Int32Array;
  private readonly order: Int32Array;
  private readonly sides: Uint8Array;

  constructor(world: World, { byPatch }: LayerPlan) {
    const mesh = meshView(world);
    const { faceStart, faceSize, facePoint } = mesh;
    this.geometry = new MeasuredFaces<PolyhedralMesh>(mesh);
    const points: int[] = [];
    const faces: int[] = [];
    for (const face of listInterfaceFaces(world))
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
        points.push(facePoint[at]);
        faces.push(face);
      }
    const { starts, order } = groupByKey(integersOf(points), world.rows(Point));
    const sides = new Uint8Array(world.rows(Point));
    const bases = world.read(BoundaryFace.face);
    const patches = world.read(BoundaryFace.patch);
    const far = byPatch.length - 1;
    const ofFar = byPatch[far].layers > 0 ? FAR : FAR | NEAR;
    for (let base = 0; base < bases.length; base++)
      for (let at = faceStart[bases[base]]; at < faceStart[bases[base]] + faceSize[bases[base]]; at++)
        sides[facePoint[at]] |= patches[base] === far ? ofFar : byPatch[patches[base]].layers > 0 ? NEAR : 0;
    // The only other points that are pinned are those of a sliding interface's rims.
    const sharpness = world.read(Point.sharpness);
    for (let point = 0; point < sides.length; point++)
      if (sides[point] === 0 && sharpness[point] >= PINNED) sides[point] = FAR | NEAR;
    this.faces = faces;
    this.starts = starts;
    this.order = order;
    this.sides = sides;
  }

  holds(point: int): boolean {
    return this.starts[point + 1] > this.starts[point] || this.sides[point] === (FAR | NEAR);
  }

  /** Returns the normals of the planes that a point must stay in. */
  normalsAt(point: int): Vector[] {
    if (this.sides[point] === (FAR | NEAR)) return everyWay();
    const { geometry } = this;
    const vectors: Vector[] = [];
    const keys: number[] = [];
    for (let corner = this.starts[point]; corner < this.starts[point + 1]; corner++) {
      const at = geometry.measureFace(this.faces[this.order[corner]]) + AREA_VECTOR;
      const vector: Vector = [geometry.faces[at], geometry.faces[at + 1], geometry.faces[at + 2]];
      vectors.push(vector);
      keys.push(-length(vector));
    }
    const sorted = sortedBy(vectors, keys);
    const basis: Vector[] = [];
    const aligned: Vector[] = [];
    for (const vector of sorted) {
      extendBasis(basis, unit(vector), SAME_PLANE);
      aligned.push(scale(vector, Math.sign(dot(vector, sorted[0]))));
    }
    if (basis.length === 1) basis[0] = unit(sumOf(aligned));
    return basis;
  }
}

function hold(world: World, movable: int, basis: readonly Vector[]): void {
  world.write(MovablePoint.fixedCount)[movable] = basis.length;
  const directions = world.write(MovablePoint.fixedDirections);
  for (let at = 0; at < 3 * Math.min(2, basis.length); at++)
    directions[6 * movable + at] = basis[toInt(at / 3)][at % 3];
}

/** Turns each stack that stands on an interface to rise along it. */
export const holdStacks = compiled('holdStacks', (world: World, plan: LayerPlan): void => {
  const planes = new InterfacePlanes(world, plan);
  const points = world.read(Stack.point);
  for (let stack = 0; stack < points.length; stack++) {
    if (!planes.holds(points[stack])) continue;
    const scratch = openScratch();
    holdStack(world, stack, planes.normalsAt(points[stack]));
    closeScratch(scratch);
    // Stacks along rays have their moves already.
    for (let at = 3 * stack; at < 3 * stack + 3 && plan.followsRays; at++)
      world.write(MovablePoint.move)[at] = world.read(Stack.thickness)[stack] * world.read(Stack.mitre)[at];
  }
});

function holdStack(world: World, stack: int, planes: readonly Vector[]): void {
  const first = world.read(Stack.firstFaceCorner)[stack];
  const bases = world.read(FaceCorner.base);
  const thickness = world.write(Stack.thickness);
  const layers = world.write(Stack.layers);
  const rising: Vector[] = [];
  const basis: Vector[] = [];
  for (let at = first; at < first + world.read(Stack.faceCornerCount)[stack]; at++) {
    const normal = vectorAt(world.read(Base.normal), bases[at]);
    if (world.read(Base.wanted)[bases[at]] > 0) rising.push(normal);
    else extendBasis(basis, normal, 1e-3);
  }
  for (const normal of planes) extendBasis(basis, normal, 0.02);
  const mitre = layers[stack] > 0 ? mitreOf(rising, basis) : undefined;
  if (mitre && length(mitre) <= LONGEST_MITRE) {
    setVector(world.write(Stack.mitre), stack, mitre);
    setVector(world.write(Stack.normal), stack, scale(sumOf(rising), 1 / dot(sumOf(rising), mitre)));
    extendBasis(basis, unit(mitre), 0);
    for (const normal of rising) extendBasis(basis, normal, SAME_PLANE);
  } else if (layers[stack] > 0) {
    layers[stack] = 0;
    thickness[stack] = 0;
    world.write(Stack.shortfall)[stack] = Shortfall.border;
  }
  const isFree = layers[stack] > 0 || (rising.length === 0 && world.read(MovablePoint.fixedCount)[stack] < 3);
  hold(world, stack, isFree ? basis : everyWay());
}

/** Holds the points of the band that are on an interface, and on no boundary. */
export const holdBand = compiled('holdBand', (world: World, plan: LayerPlan): void => {
  const planes = new InterfacePlanes(world, plan);
  const movableOf = world.read(LayerPoint.movable);
  for (let point = 0; point < movableOf.length; point++) {
    if (movableOf[point] <= world.rows(Stack) || !planes.holds(point)) continue;
    const scratch = openScratch();
    hold(world, movableOf[point] - 1, planes.normalsAt(point));
    closeScratch(scratch);
  }
});
