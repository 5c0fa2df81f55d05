/** Returns the height at which a turbulent flat plate has the given y+ (Jeong & Seo 2020, eqs. 1 to 4). */
export function heightAtYPlus(yPlus: number, speed: number, length: number, nu: number): number {
  const friction = (2 * Math.log10((speed * length) / nu) - 0.65) ** -2.3;
  return (yPlus * nu) / (speed * Math.sqrt(friction / 2));
}
