// These systems find the indicators for mesh adaptation, from the flow's derivatives along each axis.
import { KeptNode, Overlap, Sensor } from '../../../components/adapt.js';
import { Flow, Stencil } from '../../../components/flow.js';
import { CellLayer } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { boxesMeet } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { boundCell } from '../../../kernels/geometry/cell-section.js';
import { machOf, totalPressureOf } from '../../../kernels/physics/gas.js';
import type { Reader, System, World } from '../../system.js';
import { meshView } from '../../views.js';

/**
 * A cell's bounds are drawn in by this fraction on each side, so that it does not reach the leaves that it only
 * touches.
 */
const INSET = 0.05;

/** Cells are matched to leaves by position, since cutting, merging and the layers all break the tie between them. */
export const findOverlaps: System<{ readonly origin: Vector }> = {
  module: import.meta.url,
  name: 'findOverlaps',
  over: Cell,
  reads: [...MESH, KeptNode.box, KeptNode.children],
  appends: [Overlap.cell, Overlap.node],
  prepare(access, { origin }) {
    const mesh = meshView(access);
    const boxes = access.read(KeptNode.box);
    const children = access.read(KeptNode.children);
    const cells = access.append(Overlap.cell);
    const nodes = access.append(Overlap.node);
    const box = new Float64Array(6);
    const stack = new Int32Array(1024);

    function addOverlaps(cell: number): void {
      boundCell(mesh, cell, box, 0);
      for (let axis = 0; axis < 3; axis++) {
        const inset = INSET * (box[axis + 3] - box[axis]);
        box[axis] += inset - origin[axis];
        box[axis + 3] -= inset + origin[axis];
      }
      stack[0] = 0;
      for (let depth = 1; depth > 0;) {
        const node = stack[--depth];
        for (let child = children[2 * node], end = child + children[2 * node + 1]; child < end; child++)
          if (boxesMeet(boxes, 6 * child, box)) stack[depth++] = child;
        if (children[2 * node + 1] > 0) continue;
        cells.push(cell);
        nodes.push(node);
      }
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) addOverlaps(cell);
    };
  },
};

export const VARIABLES = {
  pressure: (states: Float64Array, at: number): number => states[at + 4],
  mach: machOf,
  density: (states: Float64Array, at: number): number => states[at],
  totalPressure: totalPressureOf,
};
export type Variable = keyof typeof VARIABLES;

export const senseVariable: System<Variable> = {
  module: import.meta.url,
  name: 'senseVariable',
  over: Cell,
  reads: [Flow.state],
  writes: [Sensor.sensed],
  prepare(access, variable) {
    const states = access.read(Flow.state);
    const values = access.write(Sensor.sensed);
    const valueOf = VARIABLES[variable];
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) values[cell] = valueOf(states, 5 * cell);
    };
  },
};

/** Makes a system that differentiates `from` along each axis. Of a vector, it takes the component along that axis. */
function differentiator(name: string, from: typeof Sensor.sensed, to: typeof Sensor.slope): System {
  return {
    module: import.meta.url,
    name,
    over: Cell,
    reads: [from, Flow.stencilStart, Flow.stencilSize, Stencil.cell, Stencil.weight],
    writes: [to],
    prepare(access) {
      const values = access.read(from);
      const derivatives = access.write(to);
      const starts = access.read(Flow.stencilStart);
      const sizes = access.read(Flow.stencilSize);
      const members = access.read(Stencil.cell);
      const weights = access.read(Stencil.weight);
      const { width } = from;
      return (begin, end) => {
        for (let cell = begin; cell < end; cell++)
          for (let axis = 0; axis < 3; axis++) {
            const own = values[width * cell + (axis % width)];
            // In a plane of symmetry a value's image is the same, and its slope across the plane is reversed.
            const image = width === 1 ? own : -own;
            let sum = 0;
            for (let at = starts[cell], last = at + sizes[cell]; at < last; at++)
              sum +=
                weights[3 * at + axis] *
                ((members[at] < 0 ? image : values[width * members[at] + (axis % width)]) - own);
            derivatives[3 * cell + axis] = sum;
          }
      };
    },
  };
}

export const senseSlopes = differentiator('senseSlopes', Sensor.sensed, Sensor.slope);
export const senseSecondDerivatives = differentiator('senseBends', Sensor.slope, Sensor.secondDerivative);

export type Derivative = 'first' | 'second';

/** Indicators whose mean is under this are round-off. */
const NOISE = 1e-11;
/** This marks a node that no cell overlaps. */
export const UNSEEN = -1;

/**
 * Returns, for each axis of each kept leaf, its greatest indicator over the root mean square of that indicator (eq.
 * 16).
 */
export async function indicate(
  world: World,
  variables: readonly Variable[],
  derivatives: readonly Derivative[],
): Promise<Float64Array> {
  const strengths = new Float64Array(3 * world.rows(KeptNode)).fill(UNSEEN);
  for (const node of world.read(Overlap.node)) strengths.fill(0, 3 * node, 3 * node + 3);
  for (const variable of variables) {
    await world.run(senseVariable, variable);
    await world.run(senseSlopes);
    for (const derivative of derivatives) {
      if (derivative === 'second') await world.run(senseSecondDerivatives);
      const indicators = indicatorsOf(world, derivative, variable === 'pressure');
      const mean = rootMeanSquare(indicators);
      if (mean > NOISE)
        for (let at = 0; at < strengths.length; at++)
          if (indicators[at] > 0) strengths[at] = Math.max(strengths[at], indicators[at] / mean);
    }
  }
  return strengths;
}

/**
 * The size is raised to the power 1.5 or 3: 1 + u and 2 + v of Wang & Chen 2002, eqs. 14 and 15. Only the pressure counts in
 * the layers. The other variables change steeply across them, which no tree can mend.
 */
function indicatorsOf(world: Reader, derivative: Derivative, countsLayers: boolean): Float64Array {
  const cells = world.read(Overlap.cell);
  const nodes = world.read(Overlap.node);
  const boxes = world.read(KeptNode.box);
  const rates = world.read(derivative === 'first' ? Sensor.slope : Sensor.secondDerivative);
  const layers = world.read(CellLayer.layer);
  const indicators = new Float64Array(3 * world.rows(KeptNode)).fill(UNSEEN);
  for (let row = 0; row < cells.length; row++)
    for (let axis = 0, node = nodes[row]; axis < 3 && (countsLayers || !layers[cells[row]]); axis++) {
      const size = boxes[6 * node + axis + 3] - boxes[6 * node + axis];
      indicators[3 * node + axis] = Math.max(
        indicators[3 * node + axis],
        Math.abs(rates[3 * cells[row] + axis]) * size * (derivative === 'first' ? Math.sqrt(size) : size * size),
      );
    }
  return indicators;
}

function rootMeanSquare(indicators: Float64Array): number {
  let total = 0;
  let seen = 0;
  for (let at = 0; at < indicators.length; at++) {
    if (indicators[at] === UNSEEN) continue;
    total += indicators[at] ** 2;
    seen++;
  }
  return Math.sqrt(total / seen);
}
