// These types say what any command may ask of the mesher. The mesher knows nothing of who asks.
import type { LayerSpec } from '../../kernels/geometry/layer-stack.js';
import type { Afloat } from '../../kernels/surface/deck.js';
import type { MeshCase } from '../case/schema.js';
import type { CellBoxes } from '../formats/mesh/cell-boxes.js';
import type { NamedSolid } from './patches.js';

/** These controls are beyond a user's case. Each has the mesher's usual behaviour as its default. */
export interface MesherControls {
  /** The default domain reaches this many body lengths beyond the body. */
  readonly farField?: number;
  /** Cells are halved along all three axes at once. */
  readonly isOctree?: boolean;
  /** The world holds a size field that the cells must meet too. */
  readonly hasSizeField?: boolean;
  /** These are the cells of `background`, if they have been read already. */
  readonly backgroundCells?: CellBoxes;
  /** The tree is kept, so that a size field can be made on it later. */
  readonly keepsTree?: boolean;
  /** Returns the peak of bytes that using the mesh will take. The job is admitted on that, if it is more than making the mesh takes. */
  readonly memoryToUse?: (cells: number) => number;
  /** Returns the layers of a patch that has no settings of its own. */
  readonly layersFor?: (solid: NamedSolid, surfaceSize: number, bodyLength: number) => LayerSpec;
  /** The layers are held only to checkMesh, which keeps a thin first layer right up to where they end. */
  readonly hasLenientLayers?: boolean;
  /** The body may be open above this waterline, as a hull with no deck is. */
  readonly afloat?: Afloat;
  /** Messages must name the options that the user gave. This has the scale that was already applied, how many of the boxes the user did not give, and how to coarsen the mesh. */
  readonly derivedFrom?: { readonly scale: number; readonly boxes: number; readonly coarser: string };
  /** It is true if the geometry is a 2D section. The controls that follow are only for those. */
  readonly isPlanar?: boolean;
  /** Tells whether a solid gets the surface size. The others, such as a far field, get the largest size. */
  readonly isRefined?: (solid: NamedSolid) => boolean;
  /** Returns the default surface size for so long a wall. */
  readonly wallSize?: (length: number) => number;
  /** This sets `Sizing.farBuffer`. */
  readonly farBufferCells?: number;
  /** The flow has turbulent boundary layers, whose drag is small beside the error that a coarse outer mesh would add. */
  readonly hasBoundaryLayers?: boolean;
  /** The user said nothing of layers, so is not warned of where they end. */
  readonly hasUnaskedLayers?: boolean;
  /** Cut cells under this share of their box are merged. */
  readonly mergeUnder?: number;
  /** If the walls would have far more cells than this, a coarse mesh with about this many is made instead. */
  readonly startCells?: number;
}

export type MeshRequest = MeshCase & MesherControls;
