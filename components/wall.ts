// These tables hold the wall distances, the Spalart-Allmaras model's face values, and the wall models.
import { bytes, defineTable, derived, integers, reals, shortReals, storedAs } from './table.js';

/** The no-slip walls are held as triangles while the wall distances are measured. */
export const WallTriangle = defineTable('wallTriangle', {
  points: derived(integers(3)),
  row: derived(integers()),
  treeOrder: derived(integers()),
});
export const WallBvhNode = defineTable('wallBvhNode', { bounds: derived(reals(6)), range: derived(integers(2)) });

/** Rows are the mesh's cells. */
export const NearWall = defineTable('cell', {
  /**
   * These three give the distance and direction from the nearest no-slip wall, and that face's `Boundary` row or -1.
   */
  wallDistance: derived(reals()),
  away: derived(shortReals(3)),
  nearestWall: derived(integers()),
  /** χ is multiplied by this factor in the eddy viscosity. It is over 1 beneath the forcing point. */
  eddyFactor: storedAs('lift', derived(shortReals())),
  /** This is the gradient of the scaled ν̃. */
  eddySlope: derived(reals(3)),
});

/** Rows are the mesh's faces. */
export const EddyFace = defineTable('face', {
  /** These are the weights of the two cells in the face's ν̃, and then its eddy-viscosity factor. */
  eddyWeights: derived(shortReals(3)),
  /** This holds the outflow of ν̃, the face's ν̃, the area times ν̃'s normal derivative, and the eddy viscosity. */
  eddyFlux: derived(reals(4)),
});
export const OUTFLOW = 0;
export const FACE_VALUE = 1;
export const FACE_SLOPE = 2;
export const FACE_EDDY = 3;

/** Rows are the boundary faces. A no-slip one has a forcing point, from which its wall model takes the flow. */
export const Forcing = defineTable('boundary', {
  forcingHeight: derived(reals()),
  /** These four give the face's rows of `Probe` and of `AlongWall`. */
  probeStart: derived(integers()),
  probeSize: derived(integers()),
  alongStart: derived(integers()),
  alongSize: derived(integers()),
  /** This holds the velocity along the wall, and then the values at the offsets below. */
  forcing: derived(reals(8)),
});
export const DENSITY = 3;
export const NU = 4;
export const CHI = 5;
export const PRESSURE = 6;
export const FRICTION_VELOCITY = 7;
export const FORCING_LENGTH = 8;

/**
 * A cell adds to a forcing point's values its own value times `share`, and its gradient times `lever`. The nearest cell
 * is first.
 */
export const Probe = defineTable('probe', {
  cell: derived(integers()),
  share: derived(reals()),
  lever: derived(reals(3)),
  /** This is the cell's bilinear weight. */
  blend: derived(reals()),
});

/** Each row gives one wall face's weight in a gradient along the wall. */
export const AlongWall = defineTable('alongWall', { row: derived(integers()), weight: derived(reals(3)) });

/** Each wall ODE has this many finite elements. */
export const ODE_ELEMENTS = 10;
/** Those elements have this polynomial order. */
export const ODE_ORDER = 2;
/** Compiled code takes two of the levels below by these names. */
export const ANALYTIC = 0;
export const WHOLE = 2;
/** A wall ODE that fails falls back to a simpler model (Kleb et al. 2024, 3.3). The simplest is first. */
export const OdeLevel = { analytic: ANALYTIC, noSource: 1, whole: WHOLE } as const;

/** Rows are the boundary faces. Each holds its wall ODE as that was last solved. */
export const WallOde = defineTable('boundary', {
  odeLevel: storedAs('rung', bytes()),
  /** This counts the ODE's failures, up to 255. */
  odeFailures: bytes(),
  /** The ODE was solved along this direction, with the four numbers in `inputs`. */
  tangent: reals(3),
  inputs: storedAs('drive', reals(4)),
  /** This holds the ODE's shear less the wall law's, and the derivatives of that by the four inputs. */
  excess: reals(5),
  /** The ODE's mesh was made for this y+. It is 0 if there is none. */
  meshYPlus: reals(),
  odeEnds: reals(ODE_ELEMENTS + 1),
  odeState: reals(2 * (ODE_ELEMENTS * ODE_ORDER + 1)),
});
