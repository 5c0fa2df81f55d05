// This file records faults, and sums up the faces that break each quality rule.
import { CellLayer } from '../../../components/layers.js';
import { Point } from '../../../components/mesh.js';
import { CellNote, Fault, FAULTS, LOW_DETERMINANT, PoorFace, type FaultKind } from '../../../components/quality.js';
import type { int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boundCell } from '../../../kernels/geometry/cell-section.js';
import { flattestRatio, RULE_KEYS, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import { bitOfRule, BY_FOUNDATION, DOUBLE_FACE } from '../../../kernels/geometry/rule-check.js';
import type { Access, Appender, Reader } from '../../system.js';
import { meshView } from '../../views.js';

/** It records faults, for a system that appends to `Fault`. */
export class FaultAppender {
  private readonly kinds: Appender<Int32Array>;
  private readonly positions: Appender<Float64Array>;

  constructor(access: Access) {
    this.kinds = access.append(Fault.kind);
    this.positions = access.append(Fault.position);
  }

  /** The fault is at the three numbers from `values[at]`. */
  report(kind: FaultKind, values: Float64Array, at: int): void {
    this.kinds.push(FAULTS.indexOf(kind));
    for (let axis = 0; axis < 3; axis++) this.positions.push(values[at + axis]);
  }
}

const PLACES_LISTED = 10;
/** These are judged once, since they do not depend on where a face's centre is. */
const WITHOUT_CENTRES = bitOfRule('minDeterminant') | bitOfRule('minEdgeLength') | DOUBLE_FACE;

/** A poor place is a set of faces that touch and break the same rule. */
export interface PoorPlace {
  readonly faces: number;
  /** These are the first of them, and its centre. */
  readonly face: number;
  readonly position: Vector;
}

/**
 * A breach is the set of faces that break one rule: a key of meshQualityDict, or that two cells share only one face.
 */
export interface Breach {
  readonly rule: keyof QualityRules | 'doubleFace';
  readonly count: number;
  /** This many of them break it only with the Foundation's face centres. */
  readonly foundationOnly: number;
  /** This many of them must break it, because of the first layer or the cell sizes that the job asked for. */
  readonly unavoidable: number;
  readonly placeCount: number;
  /** These are the largest places, in falling order of size. */
  readonly places: readonly PoorPlace[];
}

/** Sums up the `PoorFace` table by rule. */
export function listBreaches(world: Reader): Breach[] {
  const bits = world.read(PoorFace.rules);
  const broken = bits.reduce((all, own) => all | own, 0);
  return [...RULE_KEYS, 'doubleFace' as const].flatMap((rule, index) => {
    if (!(broken & (1 << index))) return [];
    const rows = rowsWith(bits, 1 << index);
    return {
      rule,
      count: rows.length,
      foundationOnly: (1 << index) & WITHOUT_CENTRES ? 0 : rows.filter((row) => bits[row] & BY_FOUNDATION).length,
      unavoidable: 0,
      ...groupByPlace(world, rows),
    };
  });
}

function rowsWith(bits: Int32Array, bit: number): Int32Array {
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

// Some cells cannot keep minDeterminant, because the job itself asks for them to be so flat.

/** These are the flattest cells that a job asks for. Each is given only if it passes `flattestRatio`. */
export interface FlatRequest {
  readonly prisms?: { readonly patch: string; readonly thickness: number; readonly width: number };
  readonly boxes?: { readonly key: 'refineBox' | 'normalSize' | 'domain'; readonly thickness: number };
}

/** Counts the faces that break minDeterminant only through such cells. It needs the validator's `CellNote.notes`. */
export function countFlatByRequest(world: Reader, { prisms, boxes }: FlatRequest, minDeterminant: number): number {
  if (!prisms && !boxes) return 0;
  const mesh = meshView(world);
  const notes = world.read(CellNote.notes);
  const isPrism = prisms && world.read(CellLayer.isPrism);
  const widest = flattestRatio(minDeterminant) * (boxes?.thickness ?? Infinity);
  const box = new Float64Array(6);

  function isExcused(cell: number): boolean {
    if (cell < 0 || !(notes[cell] & LOW_DETERMINANT) || isPrism?.[cell] === 1) return true;
    boundCell(mesh, cell, box, 0);
    return Math.max(box[3] - box[0], box[4] - box[1], box[5] - box[2]) > widest;
  }

  const faces = world.read(PoorFace.face);
  return rowsWith(world.read(PoorFace.rules), bitOfRule('minDeterminant')).filter(
    (row) => isExcused(mesh.owner[faces[row]]) && isExcused(mesh.neighbour[faces[row]]),
  ).length;
}
