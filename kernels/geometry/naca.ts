import type { PlanePoint } from './outline.js';

/** As shares of the chord. */
export interface NacaSection {
  readonly camber: number;
  /** Where the camber is greatest. */
  readonly crest: number;
  readonly thickness: number;
  /** The standard section ends 2.1 % of its thickness thick. A sharp one has its last coefficient changed to close it. */
  readonly isSharp: boolean;
}

/** A four-digit section of unit chord, counter-clockwise from the trailing edge, with points crowded at both ends. */
export function nacaOutline({ camber, crest, thickness, isSharp }: NacaSection, pointsASide: number): PlanePoint[] {
  const last = isSharp ? -0.1036 : -0.1015;
  return Array.from({ length: 2 * pointsASide + (isSharp ? 0 : 1) }, (_, index): PlanePoint => {
    const x = (1 + Math.cos((Math.PI * (pointsASide - Math.abs(index - pointsASide))) / pointsASide)) / 2;
    const half = 5 * thickness * (0.2969 * Math.sqrt(x) + x * (-0.126 + x * (-0.3516 + x * (0.2843 + x * last))));
    // The mean line is two parabolas that meet at the crest. The thickness is laid off square to it.
    const bend = camber === 0 ? 0 : camber / (x < crest ? crest : 1 - crest) ** 2;
    const height = camber - bend * (x - crest) ** 2;
    const angle = Math.atan(-2 * bend * (x - crest));
    const offset = isSharp && index === 0 ? 0 : index <= pointsASide ? half : -half;
    return [x - offset * Math.sin(angle), height + offset * Math.cos(angle)];
  });
}
