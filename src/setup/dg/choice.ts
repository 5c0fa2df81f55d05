// This decides whether a case is for DG or for finite volumes, and refuses a case that mixes their settings.
import { InputError } from '../../base/errors.js';
import { changedKeys } from '../../case/record.js';
import { solveCase, type SolveCase } from '../../case/solve-schema.js';
import { TURBULENT_REYNOLDS } from '../solve/defaults.js';

/** DG captures no shock, so is not chosen unasked above this Mach number. */
const MAX_MACH = 0.6;
/** It has no low-Mach preconditioning. */
const MIN_MACH = 0.01;

const OF_DG = new Set(
  [
    'geometry method domain maxSize surfaceSize scale rotate translate encoding reference maxCells format ascii page',
    'flow.mach flow.alpha flow.liftAxis flow.model flow.reynolds flow.peclet flow.temperature flow.viscosityLaw',
    'solver.method solver.order solver.residualDrop solver.iterations solver.cfl',
    'adapt.cycles adapt.maxCells adapt.maxDof adapt.output adapt.tolerance adapt.relativeTolerance',
  ].flatMap((keys) => keys.split(' ')),
);

/** Returns the first setting that only finite volumes have a use for. */
function ofFiniteVolumes(settings: SolveCase): string | undefined {
  const { flow, solver, adapt, ...rest } = settings;
  const plain = solveCase.parse({});
  const inGroups = Object.entries({ flow, solver, adapt }).flatMap(([group, own]) =>
    Object.entries(own)
      .filter(([key, value]) => String(value) !== String(Object(plain[group as 'flow'])[key]))
      .map(([key]) => `${group}.${key}`),
  );
  const values = {
    'method project': settings.method === 'project',
    'rotate about x or y': settings.rotate.some(({ axis }) => axis !== 'z'),
    'reference.patches': settings.reference.patches !== undefined,
    'Mach number under 0.01': flow.mach! < MIN_MACH,
    'flow.liftAxis z': flow.liftAxis === 'z',
    'turbulent flow': flow.model ? !['euler', 'laminar'].includes(flow.model) : flow.reynolds! >= TURBULENT_REYNOLDS,
  };
  return (
    [...Object.keys(changedKeys(solveCase, rest)), ...inGroups].find((key) => !OF_DG.has(key)) ??
    Object.entries(values).find(([, isGiven]) => isGiven)?.[0]
  );
}

/** Returns the first setting that only DG has a use for. */
const ofDg = ({ flow, solver, adapt }: SolveCase): string | undefined =>
  Object.entries({
    'solver.method dg': solver.method === 'dg',
    'flow.peclet': flow.peclet !== undefined,
    [`solver.order ${solver.order}`]: solver.order === 0 || solver.order === 3,
    'adapt.maxDof': adapt.maxDof !== undefined,
    'flow.viscosityLaw constant': flow.viscosityLaw === 'constant',
  }).find(([, isGiven]) => isGiven)?.[0];

/** Unasked, DG takes a section in a smooth flow that has a tolerance. */
export async function isForDg(settings: SolveCase): Promise<boolean> {
  const { flow, solver, adapt } = settings;
  const cause = ofDg(settings);
  const objection =
    solver.method !== undefined && solver.method !== 'dg'
      ? `solver.method ${solver.method}`
      : ofFiniteVolumes(settings);
  if (cause !== undefined && objection !== undefined)
    throw new InputError(
      'option',
      `${solver.method === 'dg' ? 'the DG method' : `${cause} is for the DG method, which`} takes no ${objection}`,
      {
        remedy:
          'Leave out one of them. DG solves inviscid and laminar flows round 2D sections, and sizes its own cells.',
      },
    );
  if (cause !== undefined) return true;
  const hasTolerance = (adapt.tolerance ?? adapt.relativeTolerance) !== undefined;
  if (objection !== undefined || !hasTolerance || flow.mach! > MAX_MACH) return false;
  const [{ readWalls }, { dgSetupOf }] = await Promise.all([import('./walls.js'), import('./problem.js')]);
  try {
    return Boolean(dgSetupOf(settings, await readWalls(settings)));
  } catch (error) {
    // Finite volumes take more kinds of geometry, and will tell of what is wrong with any.
    if (error instanceof InputError) return false;
    throw error;
  }
}
