// Writes wigley.obj: the hull y = B/2 (1 - (2x/L)²)(1 - (z/T)²), with L/B = 10, B/T = 1.6 and upright sides above z = 0.
import { writeFileSync } from 'node:fs';

const LENGTH = 4;
const BEAM = 0.4;
const DRAFT = 0.25;
const FREEBOARD = 0.15;
const STATIONS = 60;
const WATERLINES = 16;

const heights = [...Array.from({ length: WATERLINES + 1 }, (_, k) => DRAFT * (k / WATERLINES - 1)), FREEBOARD];
const vertices = new Map();

/** Points on the centre plane are shared by the two sides. */
function vertex(station, level, side) {
  const along = (2 * station) / STATIONS - 1;
  const z = heights[level];
  const y = ((side * BEAM) / 2) * (1 - along ** 2) * (1 - (Math.min(z, 0) / DRAFT) ** 2);
  const line = `v ${[(along * LENGTH) / 2, y, z].map((value) => Number(value.toFixed(6))).join(' ')}`;
  if (!vertices.has(line)) vertices.set(line, vertices.size + 1);
  return vertices.get(line);
}

const faces = [];
const top = heights.length - 1;
for (let i = 0; i < STATIONS; i++) {
  for (let k = 0; k < top; k++) {
    for (const side of [1, -1]) {
      const quad = [vertex(i, k, side), vertex(i, k + 1, side), vertex(i + 1, k + 1, side), vertex(i + 1, k, side)];
      // The diagonals run toward the ends of the keel, so that no triangle lies flat in the centre plane.
      const [a, b, c, d] = 2 * i < STATIONS ? quad : [...quad.slice(1), quad[0]];
      faces.push(
        ...[
          [a, b, c],
          [a, c, d],
        ].map((triangle) => (side > 0 ? triangle : triangle.toReversed())),
      );
    }
  }
  faces.push([...new Set([vertex(i, top, -1), vertex(i + 1, top, -1), vertex(i + 1, top, 1), vertex(i, top, 1)])]);
}

const lines = ['# Made by make-wigley.js', ...vertices.keys(), 'g hull', ...faces.map((face) => `f ${face.join(' ')}`)];
writeFileSync(new URL('wigley.obj', import.meta.url), `${lines.join('\n')}\n`);
