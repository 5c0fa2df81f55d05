import type { Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { EntitySpec } from '../../entities.js';

/** What the tree is refined to, in metres about the domain's centre. Sizes at the wall are in `Triangle.cellSize`. */
export interface Sizing {
  readonly grid: Grid;
  /** The winding number far from the surface: 1 if the fluid is enclosed, else 0. Undefined if the surface has no sides. */
  readonly farWinding?: number;
  /** Each size reaches this many of its own cells out from the wall. */
  readonly bufferCells: number;
  /** Coarser cells cost little in 2D. The buffer widens by half with each doubling of the size from `wallSize`, up to `cells`. */
  readonly farBuffer?: { readonly cells: number; readonly wallSize: number };
  /** Each box is trimmed to the half-spaces `within`: a, b, c, d stands for ax + by + cz < d. */
  readonly boxes: readonly {
    readonly bounds: readonly number[];
    readonly within: readonly (readonly number[])[];
    readonly size: Vector;
  }[];
  readonly distances: readonly { readonly within: number; readonly size: number }[];
  readonly sources: readonly { readonly entity: EntitySpec; readonly within: number; readonly size: number }[];
  readonly featureSize: number;
  /** Cells wanted across a gap, down to `gapSize`; 0 for no search. */
  readonly gapCells: number;
  readonly gapSize: number;
  /** Gaps narrower than this will be closed. */
  readonly leastGap: number;
  /** Whether a leaf is always halved along all its axes. */
  readonly isOctree?: boolean;
  /** Whether `GuideNode` asks for sizes too. */
  readonly isGuided?: boolean;
}

/** A size met to rounding is met. */
export const SIZE_SLACK = 1 + 1e-9;
