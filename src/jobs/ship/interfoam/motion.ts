import type { FoamDictionary } from '../../../formats/foam/writer.js';
import { GRAVITY } from '../../../report/ship-report.js';
import { hullPatches, type Towing } from './fields.js';

/** This is the radius of gyration in pitch, in Lpp. It is near the waterplane's own, so pitch dies out as fast as heave. */
const GYRADIUS = 0.25;
/** The hull closes on its place by a factor of e in this many steps. The flow needs about as many to follow it. */
const SETTLING_STEPS = 150;
/** The dampers take this share of the hull's velocity in a step. They are explicit, so it must be well under 1. */
const DAMPED_IN_STEP = 0.3;
/** The mesh moves with the hull out to this distance, in Lpp. */
const RIGID_REACH = 0.02;
/** The mesh does not move at all beyond this distance, in Lpp. */
const MOVING_REACH = 0.2;

/**
 * The flow takes local time steps, so the solver's own step only paces the hull. With stiffness k, damping c and step t,
 * the hull comes to rest in c / kt steps and loses ct / m of its velocity in each, which fixes both c and t.
 */
export function stepOf({ ship: { free, atRest } }: Towing): number {
  const heaveFrequency = Math.sqrt((GRAVITY * atRest.waterplaneArea) / atRest.displacedVolume);
  return free ? Number((Math.sqrt(DAMPED_IN_STEP / SETTLING_STEPS) / heaveFrequency).toPrecision(1)) : 1;
}

/** A free hull weighs what it displaces at rest, and may only heave and pitch. */
export function motionOf(towing: Towing): FoamDictionary {
  const { free, full, lpp, density, atRest, centreOfGravity } = towing.ship;
  if (!free) return { dynamicFvMesh: 'staticFvMesh' };
  const mass = (full ? 1 : 0.5) * density * atRest.displacedVolume;
  const damping = (DAMPED_IN_STEP * mass) / stepOf(towing);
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
    solver: { type: 'symplectic' },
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
