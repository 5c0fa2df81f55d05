// This makes the report page's picture of a finite-volume solution.
import { Section } from '../../../components/picture.js';
import { gradeOf, type Scale } from '../../../kernels/encoding/scale.js';
import type { World } from '../../../systems/system.js';
import { short } from '../../base/words.js';
import type { SolverMesh } from '../../pipelines/solver-mesh.js';
import type { Solution, SolveReport } from '../solve-report.js';
import { storeArrays } from './arrays.js';
import type { Field } from './data.js';
import { drawMesh } from './draw-mesh.js';
import { fieldsOfMesh, fieldsOfRun, type WallField } from './fields.js';
import type { Picture } from './picture.js';
import type { AskedSlice } from './slices.js';

/**
 * A scale leaves out this fraction of the values at each end, or a few cells at a sharp edge would take most of the
 * colours.
 */
const OUTLIERS = 0.002;
const MAX_SAMPLES = 1e5;

export function scaleOf(values: Float64Array): Scale {
  const stride = Math.ceil(values.length / MAX_SAMPLES);
  const sorted = Float64Array.from(
    { length: Math.floor(values.length / stride) },
    (_, at) => values[stride * at],
  ).sort();
  const [low, high] = [OUTLIERS, 1 - OUTLIERS].map((share) =>
    Number(short(sorted[Math.floor(share * sorted.length)] ?? 0, 3)),
  );
  return { low, high: Math.max(high, low + 1e-3 * Math.abs(low), low + 1e-9) };
}

/** Boundary faces that are no wall get the grade of zero. */
function onWalls({ mesh, surface }: Solution, { model }: SolveReport): WallField[] {
  const labels = { cp: 'Pressure, Cp', ...(model !== 'euler' && { cf: 'Friction, Cf', yPlus: 'y+' }) };
  return Object.entries(labels).map(([key, label]) => {
    const own = surface[key as keyof typeof labels];
    const scale = scaleOf(own);
    const values = new Uint8Array(mesh.owner.length - mesh.neighbour.length).fill(gradeOf(scale, 0));
    surface.face.forEach((face, row) => (values[face - mesh.neighbour.length] = gradeOf(scale, own[row])));
    return { field: { key, label, scale }, values };
  });
}

export const ON_SLICES = {
  mach: 'Mach number',
  cp: 'Pressure, Cp',
  totalPressure: 'Total pressure, of the free stream',
  eddyViscosity: 'Eddy viscosity, of the molecular',
};

/** Returns the mesh's picture, with the flow's fields first among the colours. */
export async function pictureOfFlow(
  world: World,
  { meshed }: SolverMesh,
  solution: Solution,
  facts: SolveReport,
  slices: readonly AskedSlice[],
): Promise<Picture> {
  const { mesh, fields, history, sections, profiles } = solution;
  const wallFields = async (): Promise<WallField[]> => [
    ...onWalls(solution, facts),
    ...(meshed
      ? fieldsOfRun(world, meshed, facts.fidelity!.furthestFace.distance)
      : await fieldsOfMesh(world, mesh, {})),
  ];
  const picture = await drawMesh(world, { mesh, facts, slices, wallFields });
  const cells = world.read(Section.cell);
  const shown = Object.entries(ON_SLICES).flatMap(([key, label]): { field: Field; values: Uint8Array }[] => {
    const own = fields[key as keyof typeof ON_SLICES];
    if (!own) return [];
    const scale = scaleOf(own);
    return [{ field: { key, label, scale }, values: Uint8Array.from(cells, (cell) => gradeOf(scale, own[cell])) }];
  });
  return {
    ...picture,
    data: {
      ...picture.data,
      firstWallField: 'cp',
      sliceFields: [...shown.map(({ field }) => field), ...picture.data.sliceFields],
    },
    arrays: {
      ...picture.arrays,
      ...(await storeArrays(Object.fromEntries(shown.map(({ field, values }) => [`slices.${field.key}`, values])))),
    },
    plots: { history, sections, profiles },
  };
}
