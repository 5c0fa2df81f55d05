import type { FoamDictionary } from '../../io/foam-dictionary.js';
import { hullPatches, type Towing } from './towing.js';

/** A fixed hull takes this many local time steps at fineness 1. */
const LOCAL_STEPS = 4000;
/** A free hull runs in true time, for this many of its own lengths, and moves this many wedge cells a step. */
const [LENGTHS_RUN, CELLS_IN_STEP] = [12, 0.4];

export function controlsOf(towing: Towing): FoamDictionary {
  const { free, lpp, speed, density, transform } = towing.ship;
  const { fineness, baseSize, wedgeLevel, ascii } = towing.settings;
  const step = free
    ? Number(((CELLS_IN_STEP * baseSize * lpp) / fineness / 2 ** wedgeLevel / speed).toPrecision(2))
    : 1;
  const steps =
    towing.settings.steps ??
    100 * Math.ceil((free ? (LENGTHS_RUN * lpp) / speed / step : LOCAL_STEPS * fineness) / 100);
  const everyStep = { writeControl: 'timeStep', writeInterval: 1, log: false };
  return {
    application: 'interFoam',
    startFrom: 'latestTime',
    stopAt: 'endTime',
    endTime: steps * step,
    deltaT: step,
    // interFoam wants these even though the step is fixed.
    ...(free && { adjustTimeStep: false, maxCo: 50, maxAlphaCo: 25 }),
    writeControl: 'timeStep',
    writeInterval: Math.min(steps, 100),
    purgeWrite: 2,
    writeFormat: ascii ? 'ascii' : 'binary',
    writePrecision: 10,
    timePrecision: 8,
    runTimeModifiable: true,
    functions: {
      forces: {
        type: 'forces',
        libs: ['"libforces.so"'],
        patches: hullPatches(towing),
        rho: 'rho',
        rhoInf: density,
        CofR: transform.pivot,
        ...everyStep,
      },
      ...(free && {
        motion: {
          type: 'sixDoFRigidBodyState',
          libs: ['"libsixDoFRigidBodyState.so"'],
          angleFormat: 'degrees',
          ...everyStep,
        },
      }),
    },
  };
}

export function schemesOf({ ship: { free } }: Towing): FoamDictionary {
  return {
    ddtSchemes: { default: free ? 'Euler' : 'localEuler' },
    gradSchemes: { default: 'Gauss linear', limited: 'cellLimited Gauss linear 1' },
    divSchemes: {
      default: 'none',
      'div(rhoPhi,U)': 'Gauss linearUpwind limited',
      'div(phi,alpha)': 'Gauss vanLeer',
      'div(phirb,alpha)': 'Gauss linear',
      'div(phi,k)': 'Gauss linearUpwind limited',
      'div(phi,omega)': 'Gauss linearUpwind limited',
      'div(((rho*nuEff)*dev2(T(grad(U)))))': 'Gauss linear',
    },
    laplacianSchemes: { default: 'Gauss linear limited corrected 0.5' },
    interpolationSchemes: { default: 'linear' },
    snGradSchemes: { default: 'limited corrected 0.5' },
    wallDist: { method: 'meshWave' },
  };
}

export function solutionOf({ ship: { free, lpp, speed } }: Towing): FoamDictionary {
  const sweeps = { solver: 'smoothSolver', smoother: 'symGaussSeidel', tolerance: 1e-8, relTol: 0.01, minIter: 1 };
  const pressure = { solver: 'GAMG', smoother: 'DIC', tolerance: 1e-7, relTol: 0.005 };
  return {
    solvers: {
      // The implicit predictor lets the surface move several cells in a step.
      '"alpha.water.*"': {
        ...sweeps,
        relTol: 0,
        MULESCorr: true,
        nAlphaCorr: 2,
        nAlphaSubCycles: 1,
        nLimiterIter: 5,
        alphaApplyPrevCorr: true,
        cAlpha: 1,
      },
      '"pcorr.*"': { ...pressure, tolerance: 1e-2, relTol: 0 },
      p_rgh: { ...pressure, relTol: 0.05 },
      p_rghFinal: pressure,
      '"(U|k|omega).*"': sweeps,
    },
    PIMPLE: {
      momentumPredictor: false,
      nOuterCorrectors: free ? 2 : 1,
      nCorrectors: free ? 1 : 2,
      nNonOrthogonalCorrectors: 0,
      ...(free
        ? { correctPhi: true, moveMeshOuterCorrectors: true }
        : {
            maxCo: 10,
            maxAlphaCo: 5,
            maxDeltaT: (0.3 * lpp) / speed,
            rDeltaTSmoothingCoeff: 0.15,
            rDeltaTDampingCoeff: 0.5,
            nAlphaSpreadIter: 0,
            nAlphaSweepIter: 0,
          }),
    },
    relaxationFactors: { equations: { '".*"': 1 } },
  };
}
