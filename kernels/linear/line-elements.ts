// These are continuous finite elements on a line. An element runs from 0 to 1, and its nodes are evenly spaced.

export interface Rule {
  readonly abscissae: readonly number[];
  readonly weights: readonly number[];
}

/** Returns the Gauss-Legendre rule, which is exact to degree 2 `count` - 1. */
export function gaussRule(count: number): Rule {
  const abscissae: number[] = [];
  const weights: number[] = [];
  for (let point = 0; point < count; point++) {
    let x = -Math.cos((Math.PI * (point + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let round = 0; round < 8; round++) {
      let last = 1;
      let value = x;
      for (let degree = 2; degree <= count; degree++)
        [last, value] = [value, ((2 * degree - 1) * x * value - (degree - 1) * last) / degree];
      slope = (count * (x * value - last)) / (x * x - 1);
      x -= value / slope;
    }
    abscissae.push((1 + x) / 2);
    weights.push(1 / ((1 - x * x) * slope * slope));
  }
  return { abscissae, weights };
}

/** This holds each node's Lagrange polynomial at one position, and its derivative. */
export interface Shapes {
  readonly values: Float64Array;
  readonly slopes: Float64Array;
}

export function shapesAt(order: number, position: number): Shapes {
  const values = new Float64Array(order + 1).fill(1);
  const slopes = new Float64Array(order + 1);
  for (let node = 0; node <= order; node++)
    for (let other = 0; other <= order; other++) {
      if (other === node) continue;
      const factor = (order * position - other) / (node - other);
      slopes[node] = slopes[node] * factor + (values[node] * order) / (node - other);
      values[node] *= factor;
    }
  return { values, slopes };
}

/** `ends` has one more entry than there are elements. */
export interface LineMesh {
  readonly order: number;
  readonly ends: Float64Array;
}

export const nodesOf = ({ order, ends }: LineMesh): number => order * (ends.length - 1) + 1;

export function positionOfNode({ order, ends }: LineMesh, node: number): number {
  const element = Math.min(ends.length - 2, Math.floor(node / order));
  return ends[element] + (node / order - element) * (ends[element + 1] - ends[element]);
}

/** Returns the value and the derivative at `x` of one variable of a field that has `width` values per node. */
export function sample(
  { order, ends }: LineMesh,
  field: Float64Array,
  width: number,
  variable: number,
  x: number,
): [number, number] {
  let element = 0;
  while (element < ends.length - 2 && ends[element + 1] < x) element++;
  const length = ends[element + 1] - ends[element];
  const { values, slopes } = shapesAt(order, (x - ends[element]) / length);
  let value = 0;
  let slope = 0;
  for (let node = 0; node <= order; node++) {
    const own = field[width * (order * element + node) + variable];
    value += own * values[node];
    slope += (own * slopes[node]) / length;
  }
  return [value, slope];
}

/** Returns the field at the nodes of another mesh. */
export const transfer = (from: LineMesh, field: Float64Array, width: number, to: LineMesh): Float64Array =>
  new Float64Array(width * nodesOf(to)).map(
    (_, at) => sample(from, field, width, at % width, positionOfNode(to, Math.floor(at / width)))[0],
  );
