// This file runs all the checks of a mesh, and sums up its quality.
import { Face, Point } from '../../../components/mesh.js';
import {
  CellFigures,
  CellNote,
  FaceFigures,
  Fault,
  FAULTS,
  PointNote,
  PointUse,
  PoorFace,
  type FaultKind,
} from '../../../components/quality.js';
import type { Column } from '../../../components/table.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { STOCK_RULES, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import type { World } from '../../system.js';
import { countFlatByRequest, listBreaches, type Breach, type FlatRequest } from './breaches.js';
import { checkCells } from './check-cells.js';
import { checkFaces, couplePatch, markShortEdges } from './check-faces.js';
import { checkEdgeAlignment, checkPatches } from './check-patches.js';
import type { Constraints } from './constraints.js';

export interface MeshFault {
  readonly kind: FaultKind;
  readonly count: number;
  /** This is the position of the first. */
  readonly position: Vector;
}

/** Angles are in degrees. */
export interface Quality {
  /** It is true if checkMesh would say "Mesh OK.". */
  readonly valid: boolean;
  readonly faults: readonly MeshFault[];
  /** These are the limits that the faces were held to, the number of faces that break any, and those faces by rule. */
  readonly rules: QualityRules;
  readonly poorFaces: number;
  readonly breaches: readonly Breach[];
  readonly maxNonOrthogonality: number;
  readonly meanNonOrthogonality: number;
  readonly maxSkewness: number;
  readonly maxAspectRatio: number;
  readonly minFaceArea: number;
  readonly minVolume: number;
  readonly maxVolume: number;
  readonly volume: number;
}

const degrees = (cosine: number): number => (Math.acos(Math.max(-1, Math.min(1, cosine))) * 180) / Math.PI;

/**
 * The shape of a 2D mesh's tetrahedra is set by its depth, which means nothing. They need only be the right way out.
 */
const withoutDepth = (rules: QualityRules): QualityRules => ({
  ...rules,
  minTetQuality: Math.min(rules.minTetQuality, Number.MIN_VALUE),
});

/** Checks the mesh. This is the one validity check. */
export async function validate(
  world: World,
  constraints: Constraints,
  rules = STOCK_RULES,
  flat: FlatRequest = {},
): Promise<Quality> {
  const { emptyAxes, flatAxes, patches } = constraints;
  const cyclics = patches?.cyclics ?? [];
  for (const table of [CellFigures, FaceFigures, Fault, PoorFace]) world.resize(table, 0);
  world.release(PointUse.isUsed);
  await world.run(checkCells, { emptyAxes, flatAxes, minDeterminant: rules.minDeterminant });
  world.write(PointNote.isOnShortEdge);
  if (rules.minEdgeLength > 0) await world.run(markShortEdges, rules.minEdgeLength);
  const coupled = cyclics.map((cyclic) => couplePatch(world, cyclic));
  await world.run(checkFaces, { rules: emptyAxes.length === 0 ? rules : withoutDepth(rules), coupled });
  if (patches) await world.run(checkPatches, patches);
  if (patches && flatAxes.length > 0) await checkEdgeAlignment(world, flatAxes, patches.wedges);
  const unavoidable = countFlatByRequest(world, flat, rules.minDeterminant);
  world.release(CellNote.notes, PointNote.isOnShortEdge);
  const sum = (column: Column<Float64Array>): number => world.read(column).reduce((total, value) => total + value, 0);
  const least = (column: Column<Float64Array>): number => world.read(column).reduce((a, b) => Math.min(a, b), Infinity);
  const most = (column: Column<Float64Array>): number => world.read(column).reduce((a, b) => Math.max(a, b), -Infinity);
  const links = cyclics.reduce((count, { faces }) => count + faces / 2, countInternalFaces(world.read(Face.neighbour)));
  const faults = listFaults(world);
  return {
    valid: faults.every(({ kind }) => kind === 'face with a non-orthogonality over 70°'),
    faults,
    rules,
    poorFaces: world.rows(PoorFace),
    breaches: listBreaches(world).map((breach) =>
      breach.rule === 'minDeterminant' ? { ...breach, unavoidable } : breach,
    ),
    maxNonOrthogonality: degrees(least(FaceFigures.minCosine)),
    meanNonOrthogonality: links > 0 ? degrees(sum(FaceFigures.cosineSum) / links) : 0,
    maxSkewness: most(FaceFigures.maxSkewness),
    maxAspectRatio: most(CellFigures.maxAspectRatio),
    minFaceArea: least(FaceFigures.minArea),
    minVolume: least(CellFigures.minVolume),
    maxVolume: most(CellFigures.maxVolume),
    volume: sum(CellFigures.volume),
  };
}

/** In an ordered mesh the boundary faces come last. */
export function countInternalFaces(neighbour: Int32Array): number {
  let count = neighbour.length;
  while (count > 0 && neighbour[count - 1] < 0) count--;
  return count;
}

function listFaults(world: World): MeshFault[] {
  const kinds = world.read(Fault.kind);
  const isUsed = world.read(PointUse.isUsed);
  return FAULTS.flatMap((kind, code) => {
    const [marks, mark, positions] =
      kind === 'unused point' ? [isUsed, 0, Point.position] : [kinds, code, Fault.position];
    const first = marks.indexOf(mark);
    return first < 0
      ? []
      : [
          {
            kind,
            count: marks.filter((value) => value === mark).length,
            position: vectorAt(world.read(positions), first),
          },
        ];
  });
}
