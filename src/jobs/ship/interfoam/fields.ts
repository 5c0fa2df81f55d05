import type { OutputFile } from '../../../base/staging.js';
import type { ShipCase } from '../../../case/ship-schema.js';
import { listText, type FoamDictionary } from '../../../formats/foam/writer.js';
import type { Patch, PolyMesh } from '../../../formats/mesh/poly-mesh.js';
import type { ShipFindings } from '../../../report/ship-report.js';
import { fieldFile, quietStream, turbulenceFields, type Field } from '../../foam-case/fields.js';

export type Role = 'inlet' | 'outlet' | 'sky' | 'slip' | 'symmetry' | 'hull';

/** This is what the case's files are made from. */
export interface Towing {
  readonly settings: ShipCase;
  readonly ship: ShipFindings;
  readonly mesh: PolyMesh;
  readonly roles: ReadonlyMap<string, Role>;
  /** This share of each cell's height is under water. */
  readonly waterShares: Float64Array;
}

export const hullPatches = ({ mesh }: Towing): string[] =>
  mesh.patches.filter(({ type }) => type === 'wall').map(({ name }) => name);

type Conditions = Record<Exclude<Role, 'symmetry'>, FoamDictionary>;

const conditionOf = ({ roles }: Towing, conditions: Conditions, { name }: Patch): FoamDictionary => {
  const role = roles.get(name) ?? 'hull';
  return role === 'symmetry' ? { type: 'symmetryPlane' } : conditions[role];
};

/** Returns the fields at time 0, with their boundary conditions. */
export function fieldFiles(towing: Towing): OutputFile[] {
  const { speed, nu, bow, free } = towing.ship;
  const field = (
    name: string,
    kind: string,
    dimensions: string,
    value: Field['value'],
    conditions: Conditions,
  ): OutputFile =>
    fieldFile({ name, kind, dimensions, value }, towing.mesh, (patch) => conditionOf(towing, conditions, patch));
  const stream = `uniform ${listText([bow === '+x' ? -speed : speed, 0, 0])}`;
  const still = 'uniform (0 0 0)';
  const zero = 'uniform 0';
  const closed = { type: 'fixedFluxPressure', value: zero };
  const fixed = { type: 'fixedValue', value: still };
  return [
    field('U', 'volVectorField', '0 1 -1', stream, {
      inlet: { type: 'fixedValue', value: stream },
      // It lets out as much water as comes in, so the level holds.
      outlet: { type: 'outletPhaseMeanVelocity', alpha: 'alpha.water', Umean: speed, value: stream },
      sky: { type: 'pressureInletOutletVelocity', tangentialVelocity: stream, value: stream },
      slip: { type: 'slip' },
      hull: { type: 'noSlip' },
    }),
    field('p_rgh', 'volScalarField', '1 -1 -2', zero, {
      inlet: closed,
      outlet: { type: 'zeroGradient' },
      sky: { type: 'totalPressure', p0: zero, value: zero },
      slip: closed,
      hull: closed,
    }),
    ...turbulenceFields(quietStream(speed, nu)).map(({ name, kind, dimensions, value, inlet, open, slip, wall }) =>
      field(name, kind, dimensions, value, { inlet, outlet: open, sky: open, slip, hull: wall }),
    ),
    waterField(towing),
    ...(free
      ? [
          field('pointDisplacement', 'pointVectorField', '0 1 0', still, {
            inlet: fixed,
            outlet: fixed,
            sky: fixed,
            slip: fixed,
            hull: { type: 'calculated' },
          }),
        ]
      : []),
  ];
}

function waterField(towing: Towing): OutputFile {
  const { mesh, roles, waterShares, settings } = towing;
  const conditions: Conditions = {
    inlet: { type: 'fixedValue' },
    outlet: { type: 'variableHeightFlowRate', lowerBound: 0, upperBound: 1 },
    sky: { type: 'inletOutlet', inletValue: 'uniform 0', value: 'uniform 0' },
    slip: { type: 'zeroGradient' },
    hull: { type: 'zeroGradient' },
  };
  const field = { name: 'alpha.water', kind: 'volScalarField', dimensions: '0 0 0', value: waterShares };
  return fieldFile({ ...field, isBinary: !settings.ascii }, mesh, (patch) => {
    const condition = conditionOf(towing, conditions, patch);
    if (roles.get(patch.name) !== 'inlet' && roles.get(patch.name) !== 'outlet') return condition;
    const cells = mesh.owner.subarray(patch.startFace, patch.startFace + patch.faces);
    return { ...condition, value: Float64Array.from(cells, (cell) => waterShares[cell]) };
  });
}
