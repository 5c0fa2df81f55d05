import { Fault, FAULTS, type FaultKind } from '../../../components/quality.js';
import type { Access } from '../../system.js';

/** Returns a function that records a fault at the three numbers from `values[at]`. */
export function faultAppender(access: Access): (kind: FaultKind, values: Float64Array, at: number) => void {
  const kinds = access.append(Fault.kind);
  const positions = access.append(Fault.position);
  return (kind, values, at) => {
    kinds.push(FAULTS.indexOf(kind));
    for (let axis = 0; axis < 3; axis++) positions.push(values[at + axis]);
  };
}
