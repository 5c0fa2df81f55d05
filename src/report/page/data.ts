// What the page holds for its viewer. Positions are in steps of the lattice, from its origin.
import type { Vector } from '../../../kernels/basic/vector.js';
import type { Scale } from '../../../kernels/encoding/scale.js';

/** Something to colour by. Its array, `wall.KEY` or `slices.KEY`, has a byte a polygon: a grade, or an index into `classes`. */
export interface Field {
  readonly key: string;
  readonly label: string;
  readonly scale?: Scale & { readonly limit?: number };
  readonly unit?: string;
  readonly classes?: readonly string[];
  /** Whether the classes run from less to more. */
  readonly isOrdered?: boolean;
}

export interface Slice {
  readonly axis: number;
  readonly height: number;
  /** Set if it covers only the surroundings of that place. */
  readonly place?: number;
}

/** Where a click can take the camera. */
export interface Place {
  readonly position: Vector;
  readonly radius: number;
  /** Of the slice that shows it best. */
  readonly axis?: number;
  /** Of its cell: two points an edge. */
  readonly edges?: readonly number[];
}

export interface PageData {
  readonly origin: Vector;
  readonly step: number;
  /** Of everything, and of what is looked at first. */
  readonly bounds: readonly number[];
  readonly focus: readonly number[];
  /** Whether the walls hide the fluid. */
  readonly isInternal: boolean;
  /** A 2D mesh is first seen face on. */
  readonly isPlanar?: boolean;
  /** If there is a ground: the axis that points up from it. */
  readonly upAxis?: number;
  readonly patches: readonly { readonly name: string; readonly faces: number; readonly isWall: boolean }[];
  readonly wallFields: readonly Field[];
  readonly sliceFields: readonly Field[];
  /** The wall's field that is shown first, if not its patches. */
  readonly firstWallField?: string;
  readonly slices: readonly Slice[];
  /** Absent if there is no mesh, and the wall is the input surface. */
  readonly firstSlice?: number;
  readonly places: readonly Place[];
  /** Where it failed, if it did. */
  readonly firstPlace?: number;
  readonly leakPaths: readonly (readonly Vector[])[];
}

/** The arrays of integers, with the strides by which they are packed. */
export const STRIDES = {
  'wall.points': 3,
  'wall.sizes': 1,
  'wall.corners': 1,
  'slices.planes': 1,
  'slices.sizes': 1,
  'slices.corners': 2,
} as const;
export type IntegerArray = keyof typeof STRIDES;

export const AXIS_NAMES = ['x', 'y', 'z'] as const;
