// These are the fluxes and flux Jacobians that DG solves with: scalar convection-diffusion, and a gas in the plane.
import type { int } from '../basic/subset.js';
import { GAMMA, PRANDTL, sutherlandRatio } from '../physics/gas.js';
import { FLOOR, MIN_MACH, LEFT, RIGHT, roeFlux, roeSlopes, SIDES_LENGTH } from '../physics/roe.js';

/**
 * This is a conservation law, point by point. A sample holds the K conserved values, then their K derivatives along x,
 * and then along y. A flux within a cell has K values along x and then K along y. The flux Jacobians, `slopes`, are K ×
 * K matrices by rows, one after another, and are filled only if an array is given for them.
 */
export abstract class Law {
  constructor(
    /** This is K, the number of equations. */
    readonly width: int,
    readonly isViscous: boolean,
  ) {}

  /** Gives the inviscid flux. The Jacobians are of the flux along x, and then along y. */
  abstract convect(point: int, sample: Float64Array, flux: Float64Array, slopes: Float64Array | undefined): void;
  /** Gives the upwind flux through a side. The Jacobians are by `own`, and then by `other`. */
  abstract upwind(
    point: int,
    own: Float64Array,
    other: Float64Array,
    flux: Float64Array,
    slopes: Float64Array | undefined,
  ): void;
  /** Gives the inviscid flux through a wall. */
  abstract wallFlux(point: int, own: Float64Array, flux: Float64Array, slopes: Float64Array | undefined): void;
  /**
   * Gives the viscous flux. The Jacobians are of the two fluxes by the state, then of the x flux by the x and y
   * gradients, and then of the y flux by them.
   */
  abstract diffuse(sample: Float64Array, isWall: boolean, flux: Float64Array, slopes: Float64Array | undefined): void;
  /** Tells whether a wall fixes that one of the K values. */
  abstract isHeldAtWall(k: int): boolean;
  /** Tells whether what must be positive in `changed` is at least this fraction of what it is in `sample`. */
  abstract keeps(sample: Float64Array, changed: Float64Array, share: number): boolean;
}

/** A `Law`'s viscous Jacobians by the gradient start after this many matrices. */
export const BY_GRADIENT = 2;

/**
 * This is the convection-diffusion law of one scalar (Fidkowski & Darmofal 2007, eq. 13). The arrays have x and y for
 * each point.
 */
export class HeatLaw extends Law {
  constructor(
    private readonly diffusivity: number,
    private readonly velocities: Float64Array,
    private readonly normals: Float64Array,
  ) {
    super(1, true);
  }

  convect(point: int, sample: Float64Array, flux: Float64Array, slopes: Float64Array | undefined): void {
    for (let axis = 0; axis < 2; axis++) {
      flux[axis] = this.velocities[2 * point + axis] * sample[0];
      if (slopes) slopes[axis] = this.velocities[2 * point + axis];
    }
  }

  upwind(
    point: int,
    own: Float64Array,
    other: Float64Array,
    flux: Float64Array,
    slopes: Float64Array | undefined,
  ): void {
    const { velocities, normals } = this;
    const outward = velocities[2 * point] * normals[2 * point] + velocities[2 * point + 1] * normals[2 * point + 1];
    flux[0] = outward * (outward > 0 ? own[0] : other[0]);
    if (!slopes) return;
    slopes[0] = Math.max(outward, 0);
    slopes[1] = Math.min(outward, 0);
  }

  wallFlux(_point: int, _own: Float64Array, flux: Float64Array, slopes: Float64Array | undefined): void {
    flux[0] = 0;
    if (slopes) slopes[0] = 0;
  }

  diffuse(sample: Float64Array, _isWall: boolean, flux: Float64Array, slopes: Float64Array | undefined): void {
    for (let axis = 0; axis < 2; axis++) flux[axis] = this.diffusivity * sample[1 + axis];
    if (!slopes) return;
    for (let at = 0; at < 6; at++) slopes[at] = at === BY_GRADIENT || at === BY_GRADIENT + 3 ? this.diffusivity : 0.0;
  }

  isHeldAtWall(_k: int): boolean {
    return true;
  }

  keeps(_sample: Float64Array, _changed: Float64Array, _share: number): boolean {
    return true;
  }
}

// The viscous flux of a gas in the plane is linear in the gradient (Fidkowski & Darmofal 2007, eq. 2).

export interface Viscosity {
  /** This is the viscosity at a temperature of 1. */
  readonly viscosity: number;
  /** This is Sutherland's constant on that scale. Without it, the viscosity is the same at every temperature. */
  readonly sutherland?: number;
}

/** These five are the slots of `local`. Energies are per unit mass, and `MU` is the viscosity over the density. */
const U = 0;
const V = 1;
const ENERGY = 2;
const MU = 3;
const CONDUCTION = 4;

/** Returns 1 if the two are equal, and else 0. */
const delta = (one: int, other: int): number => (one === other ? 1.0 : 0.0);

class GasDiffusion {
  private readonly local = new Float64Array(5);
  /** This holds the density times the derivatives of u, v and the internal energy: three along x, and then along y. */
  private readonly rates = new Float64Array(6);
  private readonly changes = new Float64Array(6);

  constructor(private readonly law: Viscosity) {}

  diffuse(sample: Float64Array, isWall: boolean, flux: Float64Array, slopes: Float64Array | undefined): void {
    const { local, rates } = this;
    const { viscosity, sutherland } = this.law;
    for (let at = U; at <= ENERGY; at++) local[at] = sample[1 + at] / sample[0];
    const temperature = GAMMA * (GAMMA - 1) * (local[ENERGY] - 0.5 * (local[U] * local[U] + local[V] * local[V]));
    local[MU] = (viscosity * (sutherland === undefined ? 1.0 : sutherlandRatio(temperature, sutherland))) / sample[0];
    local[CONDUCTION] = isWall ? 0.0 : GAMMA / PRANDTL;
    for (let axis = 0, at = 4; axis < 2; axis++, at += 4)
      this.setRates(rates, axis, sample[at], sample[at + 1], sample[at + 2], sample[at + 3]);
    this.stress(rates, flux, 0, 1, 4);
    if (slopes) this.fillSlopes(sample, flux, slopes, temperature);
  }

  private setRates(into: Float64Array, axis: int, density: number, mx: number, my: number, energy: number): void {
    const { local } = this;
    const du = mx - local[U] * density;
    const dv = my - local[V] * density;
    into[3 * axis] = du;
    into[3 * axis + 1] = dv;
    into[3 * axis + 2] = energy - local[ENERGY] * density - local[U] * du - local[V] * dv;
  }

  /** Equation k along an axis goes to `out[at + k * step + axis * axisStep]`. */
  private stress(rates: Float64Array, out: Float64Array, at: int, step: int, axisStep: int): void {
    const { local } = this;
    const spread = (2 / 3) * (rates[0] + rates[4]);
    const shear = local[MU] * (rates[1] + rates[3]);
    for (let axis = 0; axis < 2; axis++, at += axisStep) {
      const normal = local[MU] * (2 * rates[4 * axis] - spread);
      const x = axis ? shear : normal;
      const y = axis ? normal : shear;
      out[at] = 0;
      out[at + step] = x;
      out[at + 2 * step] = y;
      out[at + 3 * step] = x * local[U] + y * local[V] + local[MU] * local[CONDUCTION] * rates[3 * axis + 2];
    }
  }

  private fillSlopes(sample: Float64Array, flux: Float64Array, slopes: Float64Array, temperature: number): void {
    const { rates, changes } = this;
    const { sutherland } = this.law;
    const byTemperature = sutherland === undefined ? 0.0 : 1.5 / temperature - 1 / (temperature + sutherland);
    const volume = 1 / sample[0];
    for (let by = 0; by < 4; by++) {
      for (let axis = 0; axis < 2; axis++) {
        this.setRates(changes, axis, delta(by, 0), delta(by, 1), delta(by, 2), delta(by, 3));
        this.setRates(changes, 1 - axis, 0, 0, 0, 0);
        this.stress(changes, slopes, 16 * (BY_GRADIENT + axis) + by, 4, 32);
      }
      // A unit slope of a conserved value gives the same rates as a unit change gives to u, v and the internal energy.
      const du = changes[3] * volume;
      const dv = changes[4] * volume;
      const dInternal = changes[5] * volume;
      const dMu = GAMMA * (GAMMA - 1) * byTemperature * dInternal - delta(by, 0) * volume;
      for (let axis = 0; axis < 2; axis++) {
        const density = sample[4 + 4 * axis];
        changes[3 * axis] = -du * density;
        changes[3 * axis + 1] = -dv * density;
        changes[3 * axis + 2] = -dInternal * density - du * rates[3 * axis] - dv * rates[3 * axis + 1];
      }
      this.stress(changes, slopes, by, 4, 16);
      for (let axis = 0; axis < 2; axis++) {
        for (let row = 1; row < 4; row++) slopes[16 * axis + 4 * row + by] += dMu * flux[4 * axis + row];
        slopes[16 * axis + 12 + by] += du * flux[4 * axis + 1] + dv * flux[4 * axis + 2];
      }
    }
  }
}

// The Euler and Navier-Stokes equations in the plane conserve density, momentum along x and y, and energy.

/**
 * This least wave speed rounds off the flux's kink where the flow runs along a side, which would stall Newton's method.
 */
const MIN_WAVE = 0.02;

const pressureOf = (state: Float64Array): number =>
  (GAMMA - 1) * (state[3] - (0.5 * (state[1] * state[1] + state[2] * state[2])) / state[0]);

/**
 * `normals` has x and y for each point. With no viscosity the walls let the gas slip; with it they hold it, and pass no
 * heat.
 */
export class GasLaw extends Law {
  private readonly sides = new Float64Array(SIDES_LENGTH);
  /** Roe's flux takes a face's normal and area, and gives the five fluxes of a flow in space. */
  private readonly face = new Float64Array(4);
  private readonly solid = new Float64Array(5);
  private readonly diffusion?: GasDiffusion;

  constructor(
    private readonly normals: Float64Array,
    viscosity: Viscosity | undefined,
  ) {
    super(4, viscosity !== undefined);
    this.sides[FLOOR] = MIN_WAVE;
    this.sides[MIN_MACH] = 1;
    this.face[3] = 1;
    if (viscosity) this.diffusion = new GasDiffusion(viscosity);
  }

  convect(_point: int, state: Float64Array, flux: Float64Array, slopes: Float64Array | undefined): void {
    const u = state[1] / state[0];
    const v = state[2] / state[0];
    const pressure = pressureOf(state);
    const enthalpy = (state[3] + pressure) / state[0];
    for (let axis = 0; axis < 2; axis++) {
      const mass = state[1 + axis];
      const speed = axis ? v : u;
      flux[4 * axis] = mass;
      flux[4 * axis + 1] = mass * u + (1 - axis) * pressure;
      flux[4 * axis + 2] = mass * v + axis * pressure;
      flux[4 * axis + 3] = mass * enthalpy;
      if (!slopes) continue;
      for (let by = 0, at = 16 * axis; by < 4; by++, at++) {
        const dPressure = (GAMMA - 1) * (by === 0 ? 0.5 * (u * u + v * v) : by === 1 ? -u : by === 2 ? -v : 1.0);
        // This is the density times the speed's derivative.
        const dSpeed = by === 0 ? -speed : delta(by, 1 + axis);
        slopes[at] = delta(by, 1 + axis);
        slopes[at + 4] = dSpeed * u + delta(by, 1) * speed + (1 - axis) * dPressure;
        slopes[at + 8] = dSpeed * v + delta(by, 2) * speed + axis * dPressure;
        slopes[at + 12] = dSpeed * enthalpy + speed * (dPressure + delta(by, 3));
      }
    }
  }

  upwind(
    point: int,
    own: Float64Array,
    other: Float64Array,
    flux: Float64Array,
    slopes: Float64Array | undefined,
  ): void {
    const { sides, face, solid } = this;
    face[0] = this.normals[2 * point];
    face[1] = this.normals[2 * point + 1];
    this.setSide(LEFT, own);
    this.setSide(RIGHT, other);
    roeFlux(sides, face, 0, solid, 0);
    for (let at = 0; at < 4; at++) flux[at] = solid[at < 3 ? at : 4];
    if (slopes) roeSlopes(sides, face, slopes);
  }

  /** Takes the pressure of the state with the wall's own velocity, which makes the forces dual consistent (6.1). */
  wallFlux(point: int, own: Float64Array, flux: Float64Array, slopes: Float64Array | undefined): void {
    const nx = this.normals[2 * point];
    const ny = this.normals[2 * point + 1];
    const along = this.isViscous ? 0.0 : (own[2] * nx - own[1] * ny) / own[0];
    const pressure = (GAMMA - 1) * (own[3] - 0.5 * own[0] * along * along);
    flux[0] = 0;
    flux[1] = pressure * nx;
    flux[2] = pressure * ny;
    flux[3] = 0;
    if (!slopes) return;
    for (let by = 0; by < 4; by++) {
      const slope =
        (GAMMA - 1) * (by === 0 ? 0.5 * along * along : by === 1 ? along * ny : by === 2 ? -along * nx : 1.0);
      slopes[by] = 0;
      slopes[4 + by] = slope * nx;
      slopes[8 + by] = slope * ny;
      slopes[12 + by] = 0;
    }
  }

  diffuse(sample: Float64Array, isWall: boolean, flux: Float64Array, slopes: Float64Array | undefined): void {
    this.diffusion!.diffuse(sample, isWall, flux, slopes);
  }

  isHeldAtWall(k: int): boolean {
    return k === 1 || k === 2;
  }

  keeps(state: Float64Array, changed: Float64Array, share: number): boolean {
    return changed[0] > share * state[0] && pressureOf(changed) > share * pressureOf(state);
  }

  private setSide(at: int, state: Float64Array): void {
    const { sides } = this;
    sides[at] = state[0];
    sides[at + 1] = state[1] / state[0];
    sides[at + 2] = state[2] / state[0];
    sides[at + 4] = pressureOf(state);
  }
}
