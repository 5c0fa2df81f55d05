// Exact answers, which share no code with the solver.
const GAMMA = 1.4;
const radians = (degrees) => (degrees * Math.PI) / 180;

/** Of a rising function. */
function rootOf(excess, low, high) {
  for (let step = 0; step < 60; step++)
    if (excess((low + high) / 2) > 0) high = (low + high) / 2;
    else low = (low + high) / 2;
  return low;
}

const deflection = (mach, shock) =>
  Math.atan(
    (2 * ((mach * Math.sin(shock)) ** 2 - 1)) / (Math.tan(shock) * (mach ** 2 * (GAMMA + Math.cos(2 * shock)) + 2)),
  );
const shockPressure = (normalMach) => 1 + ((2 * GAMMA) / (GAMMA + 1)) * (normalMach ** 2 - 1);
const heating = (mach) => 1 + ((GAMMA - 1) / 2) * mach ** 2;
const machBehind = (normalMach) => Math.sqrt(heating(normalMach) / (GAMMA * normalMach ** 2 - (GAMMA - 1) / 2));

/** Pressures are over the free stream's. */
export function wedgePressure(mach, degrees) {
  const shock = rootOf((angle) => deflection(mach, angle) - radians(degrees), Math.asin(1 / mach), radians(62));
  return shockPressure(mach * Math.sin(shock));
}

export const pitotPressure = (mach) => shockPressure(mach) * heating(machBehind(mach)) ** 3.5;

/** Integrates Taylor and Maccoll's equation from the shock to where the flow runs along a cone. Speeds are over the greatest. */
function coneBehind(mach, shock) {
  const turn = deflection(mach, shock);
  const normal = mach * Math.sin(shock);
  const behind = machBehind(normal) / Math.sin(shock - turn);
  const speed = Math.sqrt(1 - 1 / heating(behind));
  const slope = (angle, radial, polar) => {
    const sound = ((GAMMA - 1) / 2) * (1 - radial ** 2 - polar ** 2);
    return (polar ** 2 * radial - sound * (2 * radial + polar / Math.tan(angle))) / (sound - polar ** 2);
  };
  let angle = shock;
  let radial = speed * Math.cos(shock - turn);
  let polar = -speed * Math.sin(shock - turn);
  for (const step = -2e-5; polar < 0 && angle > 0.01; angle += step) {
    const middle = polar + (step / 2) * slope(angle, radial, polar);
    polar += step * slope(angle + step / 2, radial + (step / 2) * polar, middle);
    radial += step * middle;
  }
  return { angle, pressure: shockPressure(normal) * (heating(behind) * (1 - radial ** 2)) ** 3.5 };
}

export const conePressure = (mach, degrees) =>
  coneBehind(
    mach,
    rootOf((shock) => coneBehind(mach, shock).angle - radians(degrees), Math.asin(1 / mach) + 1e-3, radians(60)),
  ).pressure;

export const blasiusFriction = (reynolds) => 0.66411 / Math.sqrt(reynolds);

/** From Joukowski's airfoil, of a circle of radius 1.1, by boundary-layer theory. The Péclet number is on its chord. */
export const exactHeat = (peclet) => 8 * Math.sqrt(((121 / 30) * 1.1) / (Math.PI * peclet));
