// This file chooses the direction, the height and the number of layers of each stack.
import { Base, FaceCorner, MovablePoint, Shortfall, Stack } from '../../../components/layers.js';
import { MESH } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import {
  add,
  cross,
  dot,
  length,
  scale,
  setVector,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import {
  bridgedHeight,
  extendBasis,
  layersUnder,
  mitreOf,
  stackHeight,
} from '../../../kernels/geometry/layer-stack.js';
import type { Access, Reader, System } from '../../system.js';
import { SIDES } from '../order/assign-patches.js';
import { Penalties, PENALTY_COLUMNS } from '../repair/penalties.js';
import { GAP_SHARE, type LayerPlan } from './bases.js';

/** On a wedge of half-angle θ the mitre is 1/sin θ, and thin layers have a skewness of 2.5/tan θ: 3.7 at this mitre. */
const BLUNT_MITRE = 1.8;
/** A longer mitre shifts each layer so far along the last that they meet at over 65°. */
const LONGEST_MITRE = 2.6;
/**
 * A sharper wedge is wrapped only if the first layer reaches this share of a cell beyond it. Short of that, smoothing
 * seldom brings the skewness under 4.
 */
const MIN_REACH = 0.1;
/** Thick layers reach no further than this, and round the wedge off. A long mitre would drag the core into a tangle. */
const AMPLE_REACH = 0.7;
/** On a wall without layers, normals that differ by more than this sine are of different planes. */
const SAME_PLANE = 0.02;
/** On a wall with layers, normals that differ by more than this sine are of different planes. */
const SAME_WALL = 0.35;

/** Chooses each stack's layers and direction, and the directions in which its top may not drift. */
export const orientStacks: System<LayerPlan & { readonly isBridged: readonly boolean[] }> = {
  module: import.meta.url,
  name: 'aimStacks',
  over: Stack,
  chunkSize: 2048,
  reads: [
    ...MESH,
    ...PENALTY_COLUMNS,
    BoundaryFace.face,
    BoundaryFace.patch,
    Base.normal,
    Base.wanted,
    Base.gap,
    Stack.point,
    Stack.firstFaceCorner,
    Stack.faceCornerCount,
    FaceCorner.base,
    FaceCorner.from,
    FaceCorner.to,
  ],
  writes: [
    Stack.layers,
    Stack.asked,
    Stack.growth,
    Stack.normal,
    Stack.first,
    Stack.wanted,
    Stack.thickness,
    Stack.mitre,
    Stack.shortfall,
    MovablePoint.fixedCount,
    MovablePoint.fixedDirections,
    MovablePoint.cell,
  ],
  prepare(access, layerPlan) {
    const { bySolid } = layerPlan;
    const faces = access.read(BoundaryFace.face);
    const patches = access.read(BoundaryFace.patch);
    const points = access.read(Stack.point);
    const firstFaceCorner = access.read(Stack.firstFaceCorner);
    const faceCornerCount = access.read(Stack.faceCornerCount);
    const bases = access.read(FaceCorner.base);
    const froms = access.read(FaceCorner.from);
    const tos = access.read(FaceCorner.to);
    const first = access.write(Stack.first);
    const wanted = access.write(Stack.wanted);
    const thickness = access.write(Stack.thickness);
    const mitres = access.write(Stack.mitre);
    const layers = access.write(Stack.layers);
    const shortfall = access.write(Stack.shortfall);
    const cells = access.write(MovablePoint.cell);
    const normals = access.read(Base.normal);
    const asked = access.read(Base.wanted);
    const fixedCounts = access.write(MovablePoint.fixedCount);
    const fixedDirections = access.write(MovablePoint.fixedDirections);
    const penalties = new Penalties(access, layerPlan);
    const heights = bySolid.map(stackHeight);
    const clear = stackClearer(access);
    /** This is the current stack's last layer over its cells' depth, or 0 if its first layer is given. */
    let lastShare = 0;
    /** It is true if all the stack's solids have bridging prisms throughout. */
    let isBridged = false;
    const gaps = access.read(Base.gap);
    const counts = access.write(Stack.asked);
    const growth = access.write(Stack.growth);
    const stackNormals = access.write(Stack.normal);
    const { position, owner } = penalties.mesh;

    /** Returns the corner of the next face round the stack. */
    function faceCornerAfter(stack: number, faceCorner: number): number {
      let found = -1;
      for (let other = firstFaceCorner[stack]; other < firstFaceCorner[stack] + faceCornerCount[stack]; other++)
        if (tos[other] === froms[faceCorner]) found = found < 0 ? other : faceCorner;
      return found;
    }

    function isOneFan(stack: number): boolean {
      let steps = 1;
      for (
        let faceCorner = faceCornerAfter(stack, firstFaceCorner[stack]);
        faceCorner !== firstFaceCorner[stack];
        faceCorner = faceCornerAfter(stack, faceCorner)
      )
        if (faceCorner < 0 || ++steps > faceCornerCount[stack]) return false;
      return steps === faceCornerCount[stack];
    }

    /** A stack can slide only into the faces with no layers beside its bases, not off their far side. */
    function slidesInward(stack: number, mitre: Vector): boolean {
      for (
        let faceCorner = firstFaceCorner[stack];
        faceCorner < firstFaceCorner[stack] + faceCornerCount[stack];
        faceCorner++
      ) {
        const next = faceCornerAfter(stack, faceCorner);
        if (asked[bases[faceCorner]] > 0 === asked[bases[next]] > 0) continue;
        const edge = subtract(vectorAt(position, points[tos[next]]), vectorAt(position, points[stack]));
        const isNextBare = asked[bases[next]] === 0;
        const inward = cross(edge, vectorAt(normals, bases[isNextBare ? next : faceCorner]));
        if (dot(inward, mitre) > 0 !== isNextBare) return false;
      }
      return true;
    }

    function hold(stack: number, basis: readonly Vector[]): void {
      fixedCounts[stack] = basis.length;
      for (let index = 0; index < Math.min(2, basis.length); index++)
        for (let axis = 0; axis < 3; axis++) fixedDirections[6 * stack + 3 * index + axis] = basis[index][axis];
    }

    /** The stack takes the least of what its patches ask, so that a patch with more tapers toward it. */
    function takeLeastAsked(stack: number, solid: number): void {
      const spec = bySolid[solid];
      const isFirst = counts[stack] === 0;
      isBridged = layerPlan.isBridged[solid] && (isFirst || isBridged);
      if (!isFirst && (spec.layers !== counts[stack] || spec.first !== first[stack] || spec.growth !== growth[stack]))
        shortfall[stack] = Shortfall.border;
      counts[stack] = isFirst ? spec.layers : Math.min(counts[stack], spec.layers);
      if (!isFirst && wanted[stack] <= heights[solid]) return;
      wanted[stack] = heights[solid];
      first[stack] = spec.first;
      growth[stack] = spec.growth;
      lastShare = spec.lastShare ?? 0;
    }

    /**
     * Fits the stack to its cells and its gap. Prisms are added over the layers until the last is thick enough for the
     * deepest cell.
     */
    function sizeStack(stack: number): void {
      let depth = 0;
      let meanDepth = 0;
      let walls = 0;
      let gap = Infinity;
      for (
        let faceCorner = firstFaceCorner[stack], end = faceCorner + faceCornerCount[stack];
        faceCorner < end;
        faceCorner++
      ) {
        if (asked[bases[faceCorner]] === 0) continue;
        const own = penalties.depthOf(owner[faces[bases[faceCorner]]], normals, 3 * bases[faceCorner]);
        depth = Math.max(depth, own);
        meanDepth += (own - meanDepth) / ++walls;
        gap = Math.min(gap, gaps[bases[faceCorner]]);
      }
      if (lastShare > 0) first[stack] = (lastShare * meanDepth) / growth[stack] ** (counts[stack] - 1);
      const spec = { layers: counts[stack], first: first[stack], growth: growth[stack] };
      layers[stack] = layerPlan.isTanh ? spec.layers : layersUnder(spec, lastShare > 0 ? meanDepth : depth);
      const isExtended = isBridged && layers[stack] === spec.layers;
      if (isExtended) layers[stack]++;
      const height = isExtended ? stackHeight({ ...spec, layers: layers[stack] }) : bridgedHeight(spec, layers[stack]);
      wanted[stack] = height;
      thickness[stack] = Math.min(height, GAP_SHARE * gap);
      if (thickness[stack] < height) shortfall[stack] = Math.max(shortfall[stack], Shortfall.narrow);
    }

    /** Returns why the stack can have no layers, if it cannot. */
    function orient(stack: number, rising: readonly Vector[], basis: Vector[]): number | undefined {
      if (!isOneFan(stack)) return Shortfall.pinched;
      const mitre = mitreOf(rising, basis);
      if (!mitre || (basis.length > 0 && !slidesInward(stack, mitre)))
        return basis.length > 0 ? Shortfall.border : Shortfall.sharp;
      const cellInLayers = Math.cbrt(penalties.leafVolume(cells[stack])) / first[stack];
      const reach = Math.min(length(mitre), LONGEST_MITRE, Math.max(BLUNT_MITRE, AMPLE_REACH * cellInLayers));
      if (reach > BLUNT_MITRE && reach < MIN_REACH * cellInLayers) return Shortfall.sharp;
      if (reach < length(mitre)) shortfall[stack] = Shortfall.sharp;
      const step = scale(unit(mitre), reach);
      for (let axis = 0; axis < 3; axis++) mitres[3 * stack + axis] = step[axis];
      const upward = rising.reduce(add);
      setVector(stackNormals, stack, scale(upward, 1 / dot(upward, step)));
      extendBasis(basis, unit(mitre), 0);
      for (const normal of rising) extendBasis(basis, normal, SAME_WALL);
      return undefined;
    }

    /**
     * Two patches with no layers may lie in one plane, where no normal keeps their border from sliding and changing
     * their areas.
     */
    function holdToBorders(stack: number, basis: Vector[]): void {
      for (let corner = firstFaceCorner[stack]; corner < firstFaceCorner[stack] + faceCornerCount[stack]; corner++) {
        const next = faceCornerAfter(stack, corner);
        if (next < 0 || patches[bases[corner]] === patches[bases[next]]) continue;
        const edge = subtract(vectorAt(position, points[tos[next]]), vectorAt(position, points[stack]));
        extendBasis(basis, unit(cross(edge, vectorAt(normals, bases[corner]))), SAME_PLANE);
      }
    }

    function plan(stack: number): void {
      const rising: Vector[] = [];
      const basis: Vector[] = [];
      cells[stack] = owner[faces[bases[firstFaceCorner[stack]]]];
      for (
        let faceCorner = firstFaceCorner[stack], end = faceCorner + faceCornerCount[stack];
        faceCorner < end;
        faceCorner++
      )
        if (patches[bases[faceCorner]] < SIDES) extendBasis(basis, vectorAt(normals, bases[faceCorner]), SAME_PLANE);
      for (
        let faceCorner = firstFaceCorner[stack], end = faceCorner + faceCornerCount[stack];
        faceCorner < end;
        faceCorner++
      ) {
        const base = bases[faceCorner];
        if (asked[base] > 0) {
          takeLeastAsked(stack, patches[base] - SIDES);
          rising.push(vectorAt(normals, base));
        } else if (patches[base] >= SIDES) extendBasis(basis, vectorAt(normals, base), SAME_PLANE);
      }
      if (rising.length > 0) sizeStack(stack);
      else holdToBorders(stack, basis);
      const reason = rising.length > 0 ? orient(stack, rising, basis) : undefined;
      hold(stack, basis);
      if (reason === undefined) return;
      shortfall[stack] = reason;
      clear(stack);
    }

    return (begin, end) => {
      for (let stack = begin; stack < end; stack++) plan(stack);
    };
  },
};

/** Bridging prisms on more than this share of a solid's bases are given to all of it. */
const BRIDGED_SHARE = 0.02;

/**
 * Where the bridging prisms end, the last layer has a hanging face and is no prism. So they should not end within a
 * solid.
 */
export function findBridgedSolids(world: Reader, plan: LayerPlan): boolean[] {
  const penalties = new Penalties(world, plan);
  const faces = world.read(BoundaryFace.face);
  const patches = world.read(BoundaryFace.patch);
  const normals = world.read(Base.normal);
  const balances = new Float64Array(plan.bySolid.length);
  for (let base = 0; base < faces.length && !plan.isTanh; base++) {
    if (patches[base] < SIDES) continue;
    const spec = plan.bySolid[patches[base] - SIDES];
    const depth = penalties.depthOf(penalties.mesh.owner[faces[base]], normals, 3 * base);
    balances[patches[base] - SIDES] +=
      (!spec.lastShare && layersUnder(spec, depth) > spec.layers ? 1 : 0) - BRIDGED_SHARE;
  }
  return Array.from(balances, (balance) => balance > 0);
}

/** Returns a function that leaves a stack with no layers, and its point where it is. */
function stackClearer(access: Pick<Access, 'write'>): (stack: number) => void {
  const layers = access.write(Stack.layers);
  const thickness = access.write(Stack.thickness);
  const fixedCounts = access.write(MovablePoint.fixedCount);
  return (stack) => {
    layers[stack] = thickness[stack] = 0;
    fixedCounts[stack] = 3;
  };
}
