import type { FoamDictionary } from '../../io/foam-dictionary.js';
import { GRAVITY } from '../report.js';
import { hullPatches, type Towing } from './towing.js';

/** The radius of gyration in pitch, in Lpp. It does not change where the hull settles. */
const GYRADIUS = 0.25;
/** As a share of critical damping. The dampers do nothing once the hull is still. */
const DAMPING = 0.7;
/** In Lpp: the mesh moves with the hull out to the first distance, and not at all beyond the second. */
const [RIGID_REACH, MOVING_REACH] = [0.02, 0.2];

/** A free hull weighs what it displaces at rest, and may only heave and pitch. */
export function motionOf(towing: Towing): FoamDictionary {
  const { free, full, lpp, density, atRest, centreOfGravity } = towing.ship;
  if (!free) return { dynamicFvMesh: 'staticFvMesh' };
  const share = full ? 1 : 0.5;
  const mass = share * density * atRest.displacedVolume;
  const stiffness = share * density * GRAVITY * atRest.waterplaneArea;
  // The water that moves with a hull weighs about as much as the hull.
  const damping = 2 * DAMPING * Math.sqrt(2 * mass * stiffness);
  const arm = (GYRADIUS * lpp) ** 2;
  return {
    dynamicFvMesh: 'dynamicMotionSolverFvMesh',
    motionSolverLibs: ['"libsixDoFRigidBodyMotion.so"'],
    motionSolver: 'sixDoFRigidBodyMotion',
    patches: hullPatches(towing),
    innerDistance: RIGID_REACH * lpp,
    outerDistance: MOVING_REACH * lpp,
    centreOfMass: centreOfGravity,
    mass,
    momentOfInertia: [0.1 * mass * arm, mass * arm, mass * arm],
    report: false,
    accelerationRelaxation: 0.3,
    solver: { type: 'Newmark' },
    constraints: {
      heave: { sixDoFRigidBodyMotionConstraint: 'line', direction: [0, 0, 1] },
      pitch: { sixDoFRigidBodyMotionConstraint: 'axis', axis: [0, 1, 0] },
    },
    restraints: {
      heave: { sixDoFRigidBodyMotionRestraint: 'linearDamper', coeff: damping },
      pitch: { sixDoFRigidBodyMotionRestraint: 'sphericalAngularDamper', coeff: damping * arm },
    },
  };
}
