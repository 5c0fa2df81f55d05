// The turbulent flat plate as a case for simpleFoam, on a graded mesh such as an engineer would make for it.
// It is resolved to the wall: with Spalding's wall function, Cf stays 7 % high.
import { dictionaryFile } from '../dist/src/formats/foam/writer.js';

const VISCOSITY = 1 / 5e6;
const AHEAD = 1 / 3;
const LENGTH = 2;
const HEIGHT = 1;

/** The last cell's size over the first's, for `count` cells that grow evenly from `first` and fill `length`. */
function grading(length, count, first) {
  let growth = 2;
  for (let round = 0; round < 200; round++) growth = (1 + (length * (growth - 1)) / first) ** (1 / count);
  return growth ** (count - 1);
}

/** `along` and `across` count the cells over the plate, and `first` is the height of the lowest. */
function blocks({ along, across, first }) {
  const corners = [0, 1].flatMap((z) => [0, HEIGHT].flatMap((y) => [-AHEAD, 0, LENGTH].map((x) => `(${x} ${y} ${z})`)));
  const upward = grading(HEIGHT, across, first);
  const patch = (name, type, faces) => `${name} { type ${type}; faces (${faces}); }`;
  return {
    vertices: corners,
    blocks: [
      `hex (0 1 4 3 6 7 10 9) (${along / 4} ${across} 1) simpleGrading (0.05 ${upward} 1)`,
      `hex (1 2 5 4 7 8 11 10) (${along} ${across} 1) simpleGrading (30 ${upward} 1)`,
    ],
    boundary: [
      patch('inlet', 'patch', '(0 6 9 3)'),
      patch('ahead', 'patch', '(0 1 7 6)'),
      patch('plate', 'wall', '(1 2 8 7)'),
      patch('outlet', 'patch', '(2 5 11 8)'),
      patch('top', 'patch', '(3 9 10 4) (4 10 11 5)'),
    ],
  };
}

/** What is fixed on the plate is nil. */
function field(name, kind, dimensions, value, conditions) {
  const entries = Object.entries(conditions).map(([patch, type]) => [
    `"${patch}"`,
    { type, value: `uniform ${type === 'fixedValue' && patch === 'plate' ? 0 : value}` },
  ]);
  const boundaryField = { '".*"': { type: 'empty' }, ...Object.fromEntries(entries) };
  return dictionaryFile(`0/${name}`, { dimensions, internalField: `uniform ${value}`, boundaryField }, kind);
}

const FIELDS = [
  field('U', 'volVectorField', '[0 1 -1 0 0 0 0]', '(1 0 0)', {
    inlet: 'fixedValue',
    ahead: 'slip',
    plate: 'noSlip',
    'outlet|top': 'zeroGradient',
  }),
  field('p', 'volScalarField', '[0 2 -2 0 0 0 0]', 0, {
    'inlet|ahead|plate': 'zeroGradient',
    'outlet|top': 'fixedValue',
  }),
  field('nuTilda', 'volScalarField', '[0 2 -1 0 0 0 0]', 3 * VISCOSITY, {
    inlet: 'fixedValue',
    plate: 'fixedValue',
    'ahead|outlet|top': 'zeroGradient',
  }),
  field('nut', 'volScalarField', '[0 2 -1 0 0 0 0]', 0, {
    plate: 'nutLowReWallFunction',
    'inlet|ahead|outlet|top': 'calculated',
  }),
];

const SCHEMES = {
  ddtSchemes: { default: 'steadyState' },
  gradSchemes: { default: 'Gauss linear' },
  divSchemes: {
    default: 'Gauss linear',
    'div(phi,U)': 'bounded Gauss linearUpwind grad(U)',
    'div(phi,nuTilda)': 'bounded Gauss limitedLinear 1',
  },
  laplacianSchemes: { default: 'Gauss linear corrected' },
  interpolationSchemes: { default: 'linear' },
  snGradSchemes: { default: 'corrected' },
  wallDist: { method: 'meshWave' },
};

const SOLUTION = {
  solvers: {
    p: { solver: 'GAMG', smoother: 'DICGaussSeidel', tolerance: 1e-12, relTol: 0.1 },
    '"U|nuTilda"': { solver: 'PBiCGStab', preconditioner: 'DILU', tolerance: 1e-12, relTol: 0.1 },
  },
  SIMPLE: { consistent: true },
  // With 0.7 or more for ν̃, it swings between two states for ever.
  relaxationFactors: { equations: { U: 0.95, nuTilda: 0.6 } },
};

/** It writes the plate's shear stress every `interval` iterations. */
export const plateFiles = (cells, iterations, interval) => [
  dictionaryFile('system/blockMeshDict', blocks(cells)),
  dictionaryFile('system/fvSchemes', SCHEMES),
  dictionaryFile('system/fvSolution', SOLUTION),
  dictionaryFile('system/controlDict', {
    startFrom: 'startTime',
    startTime: 0,
    stopAt: 'endTime',
    endTime: iterations,
    deltaT: 1,
    writeControl: 'timeStep',
    writeInterval: interval,
    functions: {
      shear: { type: 'wallShearStress', libs: ['"libfieldFunctionObjects.so"'], writeControl: 'writeTime' },
    },
  }),
  dictionaryFile('constant/transportProperties', { transportModel: 'Newtonian', nu: VISCOSITY }),
  dictionaryFile('constant/turbulenceProperties', {
    simulationType: 'RAS',
    RAS: { RASModel: 'SpalartAllmaras', turbulence: true },
  }),
  ...FIELDS,
];
