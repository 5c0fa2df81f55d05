// Writes ogive-cylinder.obj: a tangent ogive three diameters long, on a cylinder of diameter 1.
// The cylinder runs one diameter past x = 13, where the domain ends, as a sting would.
import { writeFileSync } from 'node:fs';

const NOSE = 3;
const LENGTH = 14;
const RADIUS = 0.5;
const RINGS = 36;
const SPOKES = 96;

const arc = (RADIUS ** 2 + NOSE ** 2) / (2 * RADIUS);
const radiusAt = (x) => (x >= NOSE ? RADIUS : Math.sqrt(arc ** 2 - (NOSE - x) ** 2) + RADIUS - arc);
const stations = [...Array.from({ length: RINGS }, (_, ring) => (NOSE * (ring + 1)) / RINGS), LENGTH];

const lines = ['# Made by make-ogive-cylinder.js', 'o body', 'v 0 0 0', `v ${LENGTH} 0 0`];
for (const x of stations)
  for (let spoke = 0; spoke < SPOKES; spoke++) {
    const angle = (2 * Math.PI * spoke) / SPOKES;
    const point = [x, radiusAt(x) * Math.cos(angle), radiusAt(x) * Math.sin(angle)];
    lines.push(`v ${point.map((value) => Number(value.toFixed(6))).join(' ')}`);
  }

const id = (ring, spoke) => 3 + ring * SPOKES + (spoke % SPOKES);
for (let spoke = 0; spoke < SPOKES; spoke++) {
  lines.push(`f 1 ${id(0, spoke + 1)} ${id(0, spoke)}`, `f 2 ${id(RINGS, spoke)} ${id(RINGS, spoke + 1)}`);
  for (let ring = 0; ring < RINGS; ring++)
    lines.push(`f ${id(ring, spoke)} ${id(ring, spoke + 1)} ${id(ring + 1, spoke + 1)} ${id(ring + 1, spoke)}`);
}
writeFileSync(new URL('ogive-cylinder.obj', import.meta.url), `${lines.join('\n')}\n`);
