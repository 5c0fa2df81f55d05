import type { OutputFile } from '../../../base/staging.js';
import type { ShipCase } from '../../../case/ship-schema.js';
import { dictionaryFile } from '../../../formats/foam/writer.js';
import { GRAVITY } from '../../../report/ship-report.js';
import type { HullPlacement } from '../../../setup/ship/hull-placement.js';
import { ALLRUN } from './allrun.js';
import { fieldFiles, type Role, type Towing } from './fields.js';
import { motionOf } from './motion.js';
import { controlsOf, limitsOf, SCHEMES, solutionOf } from './numerics.js';

const AIR = { transportModel: 'Newtonian', nu: 1.46e-5, rho: 1.225 };

/** Returns what each side of the domain is for. Every other patch is hull. */
export function rolesOf({ full }: ShipCase, { heading, side }: HullPlacement): Map<string, Role> {
  return new Map([
    ['xMin', heading > 0 ? 'outlet' : 'inlet'],
    ['xMax', heading > 0 ? 'inlet' : 'outlet'],
    ['yMin', !full && side > 0 ? 'symmetry' : 'slip'],
    ['yMax', !full && side < 0 ? 'symmetry' : 'slip'],
    ['zMin', 'slip'],
    ['zMax', 'sky'],
  ]);
}

/** Returns all of the case but its mesh. The hull stands still, and the water comes at it. */
export function interFoamFiles(towing: Towing): OutputFile[] {
  const { nu, density, waterline } = towing.ship;
  return [
    ...fieldFiles(towing),
    dictionaryFile(
      'constant/g',
      { dimensions: '[0 1 -2 0 0 0 0]', value: [0, 0, -GRAVITY] },
      'uniformDimensionedVectorField',
    ),
    dictionaryFile(
      'constant/hRef',
      { dimensions: '[0 1 0 0 0 0 0]', value: waterline },
      'uniformDimensionedScalarField',
    ),
    dictionaryFile('constant/transportProperties', {
      phases: ['water', 'air'],
      water: { transportModel: 'Newtonian', nu, rho: density },
      air: AIR,
      sigma: 0,
    }),
    dictionaryFile('constant/turbulenceProperties', {
      simulationType: 'RAS',
      RAS: { RASModel: 'kOmegaSST', turbulence: true },
    }),
    dictionaryFile('constant/dynamicMeshDict', motionOf(towing)),
    dictionaryFile('system/controlDict', controlsOf(towing)),
    dictionaryFile('system/fvSchemes', SCHEMES),
    dictionaryFile('system/fvSolution', solutionOf(towing)),
    dictionaryFile('system/fvOptions', limitsOf(towing)),
    { path: 'Allrun', parts: [ALLRUN], isScript: true },
  ];
}
