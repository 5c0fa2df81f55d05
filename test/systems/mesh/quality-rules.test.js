import { expect, test } from 'vitest';
import { seededRandom } from '../../../dist/kernels/basic/random.js';
import { CENTRE, MeasuredFaces } from '../../../dist/kernels/geometry/measured-faces.js';
import { writeResult } from '../../../dist/src/base/output-folder.js';
import { foamFiles } from '../../../dist/src/formats/foam/writer.js';
import { readMesh } from '../../../dist/src/formats/read-mesh.js';
import { check, mesh } from '../../../dist/src/index.js';
import { writeBlockMesh } from '../../support/block-mesh.js';
import { checkQuality, need } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { TINY } from '../../support/small-jobs.js';

/** checkMesh counts a face under the first rule that it breaks, so the rules are turned on one at a time. */
const ALL_OFF = {
  maxNonOrtho: 180,
  // If only one of these two is negative, checkMesh fails every face of its kind.
  maxBoundarySkewness: 1e30,
  maxInternalSkewness: 1e30,
  maxConcave: 180,
  minVol: -1e30,
  minTetQuality: -1e30,
  minArea: -1,
  minTwist: -1,
  minDeterminant: -1,
  minFaceWeight: -1,
  minVolRatio: -1,
  minTriangleTwist: -1,
  minEdgeLength: -1,
};

/** The stock limit where a shaken mesh breaks it, and a limit that many faces are near. */
const LIMITS = {
  maxNonOrtho: [65, 40],
  maxBoundarySkewness: [0.3],
  maxInternalSkewness: [4, 1],
  maxConcave: [80, 20],
  minVol: [1e-13, 1e-4],
  minTetQuality: [1e-15, 0.01, 0.03],
  minArea: [0.02],
  minTwist: [0.02, 0.6],
  minDeterminant: [0.5],
  minFaceWeight: [0.05, 0.3],
  minVolRatio: [0.2],
  minTriangleTwist: [0.6],
  minEdgeLength: [0.08],
};

function written(polyMesh) {
  const folder = scratch();
  writeResult(folder, foamFiles(polyMesh, false));
  return folder;
}

let sound;

/** Cut cells, prisms and boxes, with each point moved at random: those at low x a little, and those at high x by over a cell. */
async function shakenMesh() {
  sound ??= (await mesh({ ...TINY, domain: [-1.5, -1.5, -1.5, 1.5, 1.5, 1.5], bufferCells: 1, layers: 1 })).mesh;
  const random = seededRandom(1);
  const reachAt = (at) => (sound.points[at - (at % 3)] < 0 ? 0.06 : 0.3);
  return written({ ...sound, points: sound.points.map((value, at) => value + reachAt(at) * (random() - 0.5)) });
}

test.for(Object.keys(LIMITS))(
  'the validator finds as many faces as checkMesh -meshQuality: %s',
  async (rule, context) => {
    need(context, 'OpenFOAM');
    const folder = await shakenMesh();
    for (const limit of LIMITS[rule]) {
      const quality = { ...ALL_OFF, [rule]: limit };
      const { count, foundationOnly } = (await check(folder, { quality })).quality.breaches.find(
        (breach) => breach.rule === rule,
      );
      const theirs = checkQuality(folder, quality).qualityFaces;
      expect(theirs, `${limit}`).toBeGreaterThan(0);
      expect(count - foundationOnly, `${limit}`).toBe(theirs);
    }
  },
);

test("some faces of a warped mesh break a rule only about the Foundation's centres", async () => {
  const { breaches } = (await check(await shakenMesh(), { quality: { ...ALL_OFF, minFaceWeight: 0.3 } })).quality;
  expect(breaches.find(({ rule }) => rule === 'minFaceWeight').foundationOnly).toBeGreaterThan(0);
});

function centreOf(corners, isSigned) {
  const face = {
    position: Float64Array.from(corners.flat()),
    faceStart: Int32Array.of(0),
    faceSize: Int32Array.of(corners.length),
    facePoint: Int32Array.from(corners.keys()),
  };
  const geometry = new MeasuredFaces(face, isSigned);
  const at = geometry.measureFace(0) + CENTRE;
  return Array.from(geometry.faces.subarray(at, at + 3));
}

const near = (values) => values.map((value) => expect.closeTo(value, 12));

test("the Foundation's face centre weights each triangle by its signed area along the normal", () => {
  // An arrowhead is the triangle (0,0), (6,-3), (6,3), of area 18 about x = 4, less one of area 15 about x = 13/3.
  const arrowhead = [
    [0, 0, 0],
    [6, -3, 0],
    [1, 0, 0],
    [6, 3, 0],
  ];
  expect(centreOf(arrowhead, true)).toEqual(near([(18 * 4 - 15 * (13 / 3)) / 3, 0, 0]));
  // About the mean point, x = 13/4, its fan has two triangles of area 39/8 about x = 37/12, and two of -27/8 about 41/12.
  expect(centreOf(arrowhead, false)).toEqual(near([(39 * 37 + 27 * 41) / (12 * (39 + 27)), 0, 0]));

  // With one corner of a square lifted, the mean point is (1, 1, 1), and the area vector is (-4, -4, 4). The fan's area
  // vectors are (0, -1, 1) and (-1, 0, 1) for the low triangles, and (-1, -2, 1) and (-2, -1, 1) for the lifted ones.
  // So their weights are 1, 1, 2 and 2, and three times their centres are (3, 1, 1), (1, 3, 1), (5, 3, 5) and (3, 5, 5).
  const warped = [
    [0, 0, 0],
    [2, 0, 0],
    [2, 2, 4],
    [0, 2, 0],
  ];
  expect(centreOf(warped, true)).toEqual(near([20 / 18, 20 / 18, 22 / 18]));
});

const even = (count, size) => Array.from({ length: count + 1 }, (_, line) => line * size);
const blocks = (xs, ys, depth) => writeBlockMesh(scratch(), xs, ys, () => ['walls', 'wall'], depth);
const rulesBroken = async (folder, quality) =>
  (await check(folder, { quality })).quality.breaches.map(({ rule }) => rule);

test('the depth of a 2D mesh breaks no rule, and the shape of its cells still does', async () => {
  for (const depth of [1, 1e-6]) {
    const folder = blocks(even(3, 1e-4), even(3, 1e-4), depth);
    expect(await rulesBroken(folder, 'minVol=0')).toEqual([]);
  }
  const deep = await readMesh(blocks(even(3, 1e-4), even(3, 1e-4), 1));
  const as3d = written({ ...deep, patches: deep.patches.map((patch) => ({ ...patch, type: 'wall' })) });
  expect(await rulesBroken(as3d)).toContain('minDeterminant');
  // The outline of a cell of 9 by 1 has a determinant of 4 × 9 / 10².
  const stretched = blocks(even(3, 9), even(3, 1), 1000);
  expect(await rulesBroken(stretched, 'minDeterminant=0.359')).toEqual([]);
  expect(await rulesBroken(stretched, 'minDeterminant=0.361')).toEqual(['minDeterminant']);
});

test('touching faces are one place, and each place is given', async () => {
  const { quality } = await check(blocks([0, 1, 31, 32], even(3, 1), 1));
  expect(quality).toMatchObject({ valid: true, poorFaces: 6 });
  expect(quality.breaches).toMatchObject([
    {
      rule: 'minFaceWeight',
      count: 6,
      placeCount: 2,
      places: [
        { faces: 3, position: [1, 0.5, 0.5] },
        { faces: 3, position: [31, 0.5, 0.5] },
      ],
    },
  ]);
});
