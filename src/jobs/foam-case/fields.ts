import { fieldParts, type FieldFile, type FoamCondition, type FoamField } from '../../formats/foam/field.js';
import type { FoamDictionary } from '../../formats/foam/writer.js';
import type { Patch, PolyMesh } from '../../formats/mesh/poly-mesh.js';

export type Field = Omit<FoamField, 'conditions'>;

/** Returns a field at time 0, with a condition for each patch. */
export function fieldFile(
  given: Field,
  { patches }: PolyMesh,
  conditionOf: (patch: Patch) => FoamCondition,
): FieldFile {
  const field = { ...given, conditions: patches.map(conditionOf) };
  return { path: `0/${field.name}`, parts: fieldParts(field, patches), field };
}

/** This is the stream's turbulence intensity. */
const INTENSITY = 0.01;
/** This is the stream's eddy viscosity over the fluid's own. */
const VISCOSITY_RATIO = 10;

/** The fluid may leave or enter by an `open` boundary. */
export type TurbulenceField = Field & Readonly<Record<'inlet' | 'open' | 'slip' | 'wall', FoamDictionary>>;

export interface Turbulence {
  readonly k: number;
  readonly nut: number;
}

export const quietStream = (speed: number, nu: number): Turbulence => ({
  k: 1.5 * (INTENSITY * speed) ** 2,
  nut: VISCOSITY_RATIO * nu,
});

/** Returns k, omega and nut, with their condition on each kind of boundary. */
export function turbulenceFields({ k, nut }: Turbulence): TurbulenceField[] {
  return [
    turbulenceField('k', '0 2 -2', k, 'kqRWallFunction'),
    turbulenceField('omega', '0 0 -1', k / nut, 'omegaWallFunction'),
    turbulenceField('nut', '0 2 -1', nut, 'nutUSpaldingWallFunction'),
  ];
}

function turbulenceField(name: string, dimensions: string, amount: number, wallFunction: string): TurbulenceField {
  const value = `uniform ${amount.toPrecision(6)}`;
  return {
    name,
    kind: 'volScalarField',
    dimensions,
    value,
    inlet: { type: 'fixedValue', value },
    open: name === 'nut' ? { type: 'calculated', value } : { type: 'inletOutlet', inletValue: value, value },
    slip: { type: 'zeroGradient' },
    wall: { type: wallFunction, value },
  };
}
