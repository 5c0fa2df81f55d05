import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { File, ready } from 'h5wasm/node';
import { expect, test } from 'vitest';
import { mesh } from '../../../dist/src/index.js';
import { measureSu2, readByFluent3DMeshToFoam, readSu2, volumeUnder } from '../../support/exports.js';
import { need } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { TINY, ZONED } from '../../support/small-jobs.js';

const LAYERED = { ...TINY, surfaceSize: 0.125, layers: 3, firstLayer: 0.005 };
const SECTION = { geometry: 'naca2412', surfaceSize: 0.02, layers: 4, firstLayer: 0.001 };
const SOUND = { inverted: 0, unmatched: 0, unusedPoints: 0 };

async function write(options, format) {
  const output = scratch();
  return { output, ...(await mesh({ ...options, format, output, page: false })) };
}

test.each([
  ['cut', TINY, 3],
  ['layered', LAYERED, 3],
  ['projected', { ...LAYERED, method: 'project' }, 3],
  ['2D', SECTION, 2],
])("SU2's elements fill a %s mesh, face to face", async (_, options, dimensions) => {
  const { output, report } = await write(options, 'su2');
  const [zone, ...others] = readSu2(join(output, 'mesh.su2'));
  expect([zone.dimensions, others]).toEqual([dimensions, []]);
  expect(Object.keys(zone.markers)).toEqual(
    report.patches.filter(({ type }) => type !== 'empty').map(({ name }) => name),
  );
  const measures = measureSu2(zone);
  expect(measures).toMatchObject(SOUND);
  expect(measures.volume / report.quality.volume).toBeCloseTo(1, 5);
});

test("SU2's file keeps the layers as prisms", async () => {
  const { output, report } = await write(
    { ...LAYERED, geometry: ZONED.geometry[0], domain: ZONED.domain, surfaceSize: 0.05 },
    'su2',
  );
  const [{ elements, markers }] = readSu2(join(output, 'mesh.su2'));
  const onWall = new Set(markers.ball.flatMap((face) => face.slice(1)));
  const shapes = elements.filter(([, ...ids]) => ids.some((id) => onWall.has(id))).map(([shape]) => shape);
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.99);
  expect(shapes.filter((shape) => shape === 12 || shape === 13).length).toBeGreaterThan(0.95 * shapes.length);
});

test("each cell zone is a zone of SU2's file, with a marker toward the other", async () => {
  const { output, report } = await write(ZONED, 'su2');
  const [rotor, rest] = readSu2(join(output, 'mesh.su2'));
  expect(Object.keys(rotor.markers)).toEqual(['ball', 'rotor_to_fluid']);
  expect(Object.keys(rest.markers)).toContain('fluid_to_rotor');
  expect(rest.markers.yMin.length).toBe(rest.markers.yMax.length);
  expect([rotor, rest].map(measureSu2)).toMatchObject([SOUND, SOUND]);
  expect(measureSu2(rotor).volume / report.cellZones[0].volume).toBeCloseTo(1, 3);
});

test.for([LAYERED, ZONED, SECTION])(
  "OpenFOAM reads Fluent's file %# back to the same mesh",
  async (options, context) => {
    need(context, 'OpenFOAM');
    const { output, report } = await write(options, 'foam,fluent');
    const back = readByFluent3DMeshToFoam(output, scratch());
    const sizes = (all = [], key) => all.map((each) => [each.name, each[key].length ?? each[key]]);
    expect(back.cells).toBe(report.cells);
    expect(back.minVolume).toBeGreaterThan(0);
    expect(back.volume / report.quality.volume).toBeCloseTo(1, 9);
    expect(sizes(back.mesh.patches, 'faces')).toEqual(sizes(report.patches, 'faces'));
    expect(sizes(back.mesh.cellZones, 'cells')).toEqual(expect.arrayContaining(sizes(report.cellZones, 'cells')));
    expect(sizes(back.mesh.faceZones, 'faces')).toEqual(expect.arrayContaining(sizes(report.faceZones, 'faces')));
  },
);

async function openCgns(output) {
  await ready;
  const file = new File(join(output, 'mesh.cgns'), 'r');
  return { file, data: (path) => file.get(`Base/Zone/${path}/ data`).value };
}

test("the polyhedra of the CGNS file have the volumes of the mesh and of its zone, and its conditions the patches' faces", async () => {
  const { output, report } = await write(ZONED, 'cgns');
  const { file, data } = await openCgns(output);
  const elementsOf = (section) => {
    const [offsets, ids] = ['ElementStartOffset', 'ElementConnectivity'].map((name) => data(`${section}/${name}`));
    return Array.from(offsets.subarray(1), (end, at) => Array.from(ids.subarray(offsets[at], end)));
  };
  const axes = ['X', 'Y', 'Z'].map((axis) => data(`GridCoordinates/Coordinate${axis}`));
  const under = ['InternalFaces', ...report.patches.map(({ name }) => name)]
    .flatMap(elementsOf)
    .map((face) => volumeUnder(face.map((point) => axes.map((axis) => axis[point - 1]))));
  const volumes = elementsOf('Cells').map((faces) =>
    faces.reduce((sum, face) => sum + Math.sign(face) * under[Math.abs(face) - 1], 0),
  );
  expect(Math.min(...volumes)).toBeGreaterThan(0);
  // OpenFOAM takes a warped face as flat, and here it is a fan.
  expect(volumes.reduce((a, b) => a + b) / report.quality.volume).toBeCloseTo(1, 4);
  const ofZone = Array.from(data('rotor/PointList'), (element) => volumes[element - 1 - report.faces]);
  expect(ofZone.reduce((a, b) => a + b) / report.cellZones[0].volume).toBeCloseTo(1, 3);
  for (const { name, startFace, faces } of report.patches)
    expect([...data(`ZoneBC/${name}/PointRange`)]).toEqual([startFace + 1, startFace + faces]);
  file.close();
});

test('names that a format cannot hold are changed, with a warning, and the bytes do not depend on the time', async () => {
  const long = 'a_name_of_more_than_thirty_two_letters';
  const options = { ...TINY, patch: [`xMin:${long}_1`, `xMax:${long}_2`, 'yMin:Cells'] };
  const { output, report } = await write(options, 'cgns');
  expect(report.warnings.join()).toMatch(/In mesh.cgns names must differ.*the patch Cells is Cells_2/);
  const { file } = await openCgns(output);
  expect(file.get('Base/Zone/ZoneBC').keys()).toEqual(
    expect.arrayContaining([long.slice(0, 32), `${long.slice(0, 30)}_2`]),
  );
  file.close();
  // HDF5 can stamp each object with the second in which it was made.
  await new Promise((resolve) => setTimeout(resolve, 1100));
  const again = await write(options, 'cgns');
  expect(readFileSync(join(again.output, 'mesh.cgns')).equals(readFileSync(join(output, 'mesh.cgns')))).toBe(true);
});
