import { bytes, defineTable, derived, integers, reals, shortReals } from './table.js';

/** The no-slip walls as triangles, while distances from them are measured. */
export const WallTriangle = defineTable('wallTriangle', {
  points: derived(integers(3)),
  row: derived(integers()),
  treeOrder: derived(integers()),
});
export const WallBvhNode = defineTable('wallBvhNode', { bounds: derived(reals(6)), range: derived(integers(2)) });

/** Rows are the mesh's cells. */
export const NearWall = defineTable('cell', {
  /** From the nearest point of a no-slip wall: the distance, the direction, and that face's `Boundary` row or -1. */
  wallDistance: derived(reals()),
  away: derived(shortReals(3)),
  nearestWall: derived(integers()),
  /** What χ is multiplied by in the eddy viscosity: over 1 beneath the forcing point. */
  lift: derived(shortReals()),
  /** The gradient of the scaled ν̃. */
  eddySlope: derived(reals(3)),
});

/** Rows are the mesh's faces. */
export const EddyFace = defineTable('face', {
  /** The weights of its two cells in its ν̃, and its lift. */
  eddyWeights: derived(shortReals(3)),
  /** The outflow of ν̃; the face's ν̃; its area times ν̃'s slope across it; and its eddy viscosity. */
  eddyFlux: derived(reals(4)),
});
export const OUTFLOW = 0;
export const FACE_VALUE = 1;
export const FACE_SLOPE = 2;
export const FACE_EDDY = 3;

/** Rows are the boundary faces. A no-slip one has a forcing point, from which its wall model takes the flow. */
export const Forcing = defineTable('boundary', {
  forcingHeight: derived(reals()),
  /** Its runs of `Probe` and of `AlongWall`. */
  probeStart: derived(integers()),
  probeSize: derived(integers()),
  alongStart: derived(integers()),
  alongSize: derived(integers()),
  /** The velocity along the wall, and then the values at the offsets below. */
  forcing: derived(reals(8)),
});
export const DENSITY = 3;
export const NU = 4;
export const CHI = 5;
export const PRESSURE = 6;
export const FRICTION_VELOCITY = 7;
export const FORCING_LENGTH = 8;

/** A cell's part in a forcing point's values: its own value times `share`, and its gradient times `lever`. The nearest is first. */
export const Probe = defineTable('probe', {
  cell: derived(integers()),
  share: derived(reals()),
  lever: derived(reals(3)),
  /** Its bilinear weight. */
  blend: derived(reals()),
});

/** A wall face's part in a gradient along the wall. */
export const AlongWall = defineTable('alongWall', { row: derived(integers()), weight: derived(reals(3)) });

/** Each wall ODE has this many elements of this order. */
export const ODE_ELEMENTS = 10;
export const ODE_ORDER = 2;
/** The ladder of Kleb et al. 2024, 3.3, from the foot. */
export const Rung = { analytic: 0, noSource: 1, whole: 2 } as const;

/** Rows are the boundary faces: each one's ODE as it was last solved. */
export const WallOde = defineTable('boundary', {
  rung: bytes(),
  /** The times that it has failed, up to 255. */
  odeFailures: bytes(),
  /** The direction along the wall, and the four numbers that drove it. */
  tangent: reals(3),
  drive: reals(4),
  /** Its shear less the wall law's, and the slopes of that by those four. */
  excess: reals(5),
  /** The y+ that its mesh was made for, or 0. */
  meshYPlus: reals(),
  odeEnds: reals(ODE_ELEMENTS + 1),
  odeState: reals(2 * (ODE_ELEMENTS * ODE_ORDER + 1)),
});
