import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { readGeometry } from '../../../dist/src/formats/surface/index.js';
import { withWorld } from '../../../dist/src/runtime/scheduler.js';

const NUMBERS = ['0', '-1.5', '+2.', '.25', '3e-2', '1.5D+01', '0.1234567890123456789', '1e-40', '123456789012345678'];
const numbers = (count) =>
  Array.from({ length: 3 }, (_, axis) => NUMBERS[(count * 7 + axis * count) % NUMBERS.length]).join(' ');
const facet = (count) =>
  `facet normal 0 0 1\n outer loop\n${[0, 1, 2].map((corner) => `  vertex ${numbers(3 * count + corner)}\n`).join('')} endloop\nendfacet\n`;
const objLines = (count) => `v ${numbers(count)}\nvn 0 0 1\n# a note\nf ${count + 1}//1 1/2 ${(count >> 1) + 1}\n`;
const repeated = (statement) => Array.from({ length: 40 }, (_, count) => statement(count)).join('');
const TEXTS = { 'a.stl': `solid a\n${repeated(facet)}endsolid a\n`, 'a.obj': repeated(objLines) };

async function outcomeOf(name, text) {
  try {
    const { xyz, solidOfTriangle, warnings } = await readGeometry([{ name, bytes: Buffer.from(text) }]);
    return [[...xyz], [...solidOfTriangle], warnings];
  } catch (error) {
    return error.message;
  }
}

// A file whose lines end in a return alone has no block for the quick readers, so it is read statement by statement.
test.each(Object.keys(TEXTS))(
  'runs of plain statements in %s read as single statements do, however damaged',
  async (name) => {
    vi.stubEnv('HEXCUT_KERNELS', 'checked');
    const text = TEXTS[name];
    const edit = fc.tuple(
      fc.integer({ min: 200, max: text.length }),
      fc.nat(3),
      fc.constantFrom('', ' ', '\n', '\\', '-', ',', '9', 'e', '/', '#', '\ng b\n'),
    );
    await withWorld(1, async (world) => {
      expect((await outcomeOf(name, text))[1].length).toBe(40);
      const property = fc.asyncProperty(fc.array(edit, { maxLength: 2 }), async (edits) => {
        const edited = edits.reduce(
          (whole, [at, lost, added]) => whole.slice(0, at) + added + whole.slice(at + lost),
          text,
        );
        expect(await outcomeOf(name, edited)).toEqual(await outcomeOf(name, edited.replaceAll('\n', '\r')));
      });
      await fc.assert(property, { seed: 1, numRuns: 400 });
      expect(world.kernels).toBe('checked');
    }).finally(vi.unstubAllEnvs);
  },
);
