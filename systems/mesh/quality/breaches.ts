import { Point } from '../../../components/mesh.js';
import { PoorFace } from '../../../components/quality.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { RULE_KEYS, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import { bitOfRule, BY_FOUNDATION, DOUBLE_FACE } from '../../../kernels/geometry/rule-check.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';

const PLACES_LISTED = 10;
/** These are judged once, since they do not depend on where a face's centre is. */
const WITHOUT_CENTRES = bitOfRule('minDeterminant') | bitOfRule('minEdgeLength') | DOUBLE_FACE;

/** Faces that touch and break the same rule. */
export interface PoorPlace {
  readonly faces: number;
  /** The first of them, and its centre. */
  readonly face: number;
  readonly position: Vector;
}

/** The faces that break one rule: a key of meshQualityDict, or that two cells share only one face. */
export interface Breach {
  readonly rule: keyof QualityRules | 'doubleFace';
  readonly count: number;
  /** How many of them break it only with the Foundation's face centres. */
  readonly foundationOnly: number;
  /** How many of them must break it, because of the first layer or the cell sizes that the job asked for. */
  readonly unavoidable: number;
  readonly placeCount: number;
  /** The largest, first. */
  readonly places: readonly PoorPlace[];
}

/** Sums up the `PoorFace` table by rule. */
export function listBreaches(world: Reader): Breach[] {
  const bits = world.read(PoorFace.rules);
  return [...RULE_KEYS, 'doubleFace' as const].flatMap((rule, index) => {
    const rows = rowsWith(bits, 1 << index);
    if (rows.length === 0) return [];
    return {
      rule,
      count: rows.length,
      foundationOnly: (1 << index) & WITHOUT_CENTRES ? 0 : rows.filter((row) => bits[row] & BY_FOUNDATION).length,
      unavoidable: 0,
      ...groupByPlace(world, rows),
    };
  });
}

export function rowsWith(bits: Int32Array, bit: number): Int32Array {
  const rows = new Int32Array(bits.length);
  let count = 0;
  for (let row = 0; row < bits.length; row++) if (bits[row] & bit) rows[count++] = row;
  return rows.subarray(0, count);
}

function groupByPlace(world: Reader, rows: Int32Array): Pick<Breach, 'placeCount' | 'places'> {
  const { faceStart, faceSize, facePoint } = meshView(world);
  const faces = world.read(PoorFace.face);
  const forest = new Int32Array(rows.length);
  const firstAt = new Int32Array(world.rows(Point)).fill(-1);
  for (let index = 0; index < rows.length; index++) {
    const face = faces[rows[index]];
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
      if (firstAt[facePoint[at]] < 0) firstAt[facePoint[at]] = index;
      else unite(forest, firstAt[facePoint[at]], index);
    }
  }
  const sizes = new Int32Array(rows.length);
  const roots: number[] = [];
  for (let index = 0; index < rows.length; index++) if (sizes[findRoot(forest, index)]++ === 0) roots.push(index);
  const largest = roots.toSorted((a, b) => sizes[b] - sizes[a]).slice(0, PLACES_LISTED);
  return {
    placeCount: roots.length,
    places: largest.map((root) => ({
      faces: sizes[root],
      face: faces[rows[root]],
      position: vectorAt(world.read(PoorFace.position), rows[root]),
    })),
  };
}
