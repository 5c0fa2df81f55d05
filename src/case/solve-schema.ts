// This is the schema of a solver's case, with the checks that span several keys.
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { lettersOf } from '../base/words.js';
import { parseWith, requireOneFluid, type KeySource } from './parse.js';
import { meshCase } from './schema.js';
import {
  atLeastZero,
  commas,
  count,
  duration,
  flag,
  format,
  FORMAT_NAMES,
  growth,
  layerCount,
  many,
  number,
  orText,
  pair,
  point,
  repeatable,
  size,
  slice,
} from './values.js';

const oneOf = <const Choice extends string>(choices: readonly [Choice, ...Choice[]]): z.ZodType<Choice, Choice> =>
  z.preprocess(
    (given: Choice) =>
      choices.find((choice) => typeof given === 'string' && lettersOf(choice) === lettersOf(given)) ?? given,
    z.enum(choices, { error: `expected ${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` }),
  ) as z.ZodType<Choice, Choice>;
const group = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> =>
  z.strictObject(shape, { error: 'expected keys and values' });
const angle = number().refine((degrees) => Math.abs(degrees) <= 180, { error: 'expected degrees, from -180 to 180' });
const cycleCount = number(
  z
    .int({ error: 'expected a whole number' })
    .min(0, { error: 'expected 0 or more' })
    .max(100, { error: 'expected at most 100' }),
);

const measure = size.refine((value) => value > 1e-30 && value < 1e30, {
  error: 'expected a number from 1e-30 to 1e30',
});

const flow = group({
  mach: size
    .refine((mach) => mach >= 1e-9 && mach <= 30, { error: 'expected a Mach number from 1e-9 to 30' })
    .optional(),
  speed: measure.optional(),
  fluid: oneOf(['air', 'water']).optional(),
  nu: measure.optional(),
  density: measure.optional(),
  alpha: angle.default(0),
  beta: angle.default(0),
  liftAxis: oneOf(['y', 'z']).optional(),
  model: oneOf(['euler', 'laminar', 'sa', 'k-epsilon']).optional(),
  reynolds: size.optional(),
  peclet: size
    .refine((peclet) => peclet >= 1 && peclet <= 1e12, { error: 'expected a number from 1 to 1e12' })
    .optional(),
  temperature: size.default(300),
  viscosityLaw: oneOf(['sutherland', 'constant']).default('sutherland'),
  turbulenceIntensity: size
    .refine((share) => share < 1, { error: 'expected a share of the speed, under 1' })
    .default(0.001),
  viscosityRatio: size.optional(),
});

const direction = point.refine((parts) => Math.hypot(...parts) > 0, { error: 'expected a direction' });
const BOUNDARY_TYPES = ['farfield', 'inflow', 'outflow', 'symmetry', 'slip', 'wall'] as const;
const boundary = orText(
  group({
    type: oneOf(BOUNDARY_TYPES),
    pressure: number().optional(),
    totalPressure: number().optional(),
    speed: size.optional(),
    massFlow: size.optional(),
    totalTemperature: size.optional(),
    direction: direction.optional(),
    velocity: point.optional(),
    omega: number().optional(),
    rpm: number().optional(),
    axis: direction.optional(),
    centre: point.optional(),
  })
    .refine(({ type, speed, massFlow }) => type === 'inflow' || (speed ?? massFlow) === undefined, {
      error: 'expected a speed or a massFlow only on an inflow; a wall takes a velocity',
    })
    .refine(
      ({ speed, massFlow, totalPressure, totalTemperature }) =>
        [speed, massFlow, totalPressure ?? totalTemperature].filter((value) => value !== undefined).length <= 1,
      { error: 'expected only one of a speed, a massFlow and totals' },
    )
    .refine(({ type, velocity, omega, rpm }) => type === 'wall' || (velocity ?? omega ?? rpm) === undefined, {
      error: 'expected a velocity, an omega or an rpm only on a wall; an inflow takes a speed',
    })
    .refine(({ omega, rpm }) => omega === undefined || rpm === undefined, {
      error: 'expected only one of omega and rpm',
    })
    .refine(({ omega, rpm, axis, centre }) => (omega ?? rpm) !== undefined || (axis ?? centre) === undefined, {
      error: 'expected an omega or an rpm with an axis or a centre',
    })
    .refine(({ type, pressure }) => type === 'outflow' || pressure === undefined, {
      error: 'expected a pressure only on an outflow',
    })
    .refine(
      ({ type, totalPressure, totalTemperature, direction: along }) =>
        type === 'inflow' || (totalPressure ?? totalTemperature ?? along) === undefined,
      {
        error: 'expected totals and a direction only on an inflow',
      },
    ),
  (type) => ({ type }),
);

const solver = group({
  method: oneOf(['lu-sgs', 'newton', 'runge-kutta', 'dg']).optional(),
  preconditioner: oneOf(['ilu', 'jacobi']).default('ilu'),
  vectors: count.refine((vectors) => vectors <= 250, { error: 'expected at most 250' }).optional(),
  wall: oneOf(['analytic', 'ode', 'stress']).default('analytic'),
  coarseStarts: flag.optional(),
  momentumSource: flag.default(true),
  wallChi: size.refine((chi) => chi >= 2 && chi <= 1e4, { error: 'expected a number from 2 to 10000' }).optional(),
  cutCells: oneOf(['smooth', 'paper']).default('smooth'),
  limiter: oneOf(['venkatakrishnan', 'lp']).optional(),
  order: number()
    .pipe(z.literal([0, 1, 2, 3], { error: 'expected 0, 1, 2 or 3' }))
    .default(2),
  residualDrop: size.refine((orders) => orders <= 14, { error: 'expected at most 14' }).optional(),
  iterations: count.optional(),
  cfl: size.optional(),
  maxCfl: size.optional(),
  sweeps: count.refine((sweeps) => sweeps <= 100, { error: 'expected at most 100' }).default(3),
  limiterThreshold: size.default(0.05),
});

const adapt = group({
  cycles: cycleCount.optional(),
  variables: orText(
    z.array(oneOf(['pressure', 'mach', 'density', 'totalPressure'])).min(1, { error: 'expected a variable' }),
    commas,
  ).default(['pressure', 'mach']),
  indicator: oneOf(['first', 'second', 'both']).default('first'),
  tree: oneOf(['directional', 'octree']).default('directional'),
  refine: size.default(1),
  coarsen: atLeastZero.default(0.1),
  minSize: atLeastZero.default(0),
  maxCells: count.default(1_500_000),
  maxDof: count.optional(),
  output: oneOf(['cl', 'cd', 'cm', 'cn', 'heat']).optional(),
  tolerance: size.optional(),
  relativeTolerance: size.optional(),
}).refine(({ refine, coarsen }) => coarsen < refine, { error: 'expected coarsen to be under refine' });

const reference = group({
  area: measure.default(1),
  length: measure.default(1),
  point: point.default([0, 0, 0]),
  patches: orText(
    z.array(z.string(), { error: 'expected patch names' }).min(1, { error: 'expected a patch name' }),
    commas,
  ).optional(),
});

/** This lists the keys within each group, such as `mach` in `flow.mach`. */
export const GROUPS = new Map(
  Object.entries({ flow, reference, solver, adapt }).map(([key, { shape }]) => [key, Object.keys(shape)]),
);

const {
  speed: _speed,
  nu: _nu,
  length: _length,
  systems: _systems,
  castellate: _castellate,
  baseCells: _baseCells,
  refineRegion: _refineRegion,
  refineBends: _refineBends,
  limitBox: _limitBox,
  background: _background,
  cellsBetweenLevels: _cellsBetweenLevels,
  ...meshKeys
} = meshCase.shape;

export const solveCase = z.strictObject(
  {
    ...meshKeys,
    geometry: meshKeys.geometry.optional(),
    mesh: (z.string({ error: 'expected a folder' }) as z.ZodType<string, string | URL>)
      .optional()
      .describe('an OpenFOAM case whose polyMesh is to be used, in place of a geometry'),
    curvature: atLeastZero
      .optional()
      .describe('the largest share of the radius of curvature in a cell; 0 for off (0.3; 0.05 in 2D)'),
    bufferCells: atLeastZero
      .optional()
      .describe('cells of each size around the wall before the next size (2; 4 in 2D)'),
    layers: layerCount.optional().describe('layers of prisms on the no-slip walls (as many as fit)'),
    growth: growth.default(1.3).describe("each layer's thickness over the last's (1.3)"),
    yPlus: size
      .optional()
      .describe("the mean y+ of the wall cells' centres, which each cycle aims the first layer at (30 for k-epsilon)"),
    format: orText(z.array(format).min(1), commas)
      .default(['foam', 'vtu'])
      .describe(`any of ${FORMAT_NAMES.join()}; vtu is flow.vtu and surface.vtu (foam,vtu)`),
    checkpointEvery: duration
      .optional()
      .describe('the same, but at most once in this time, as 90, 10m or 2h (30 s, unless --checkpoint is given)'),
    dryRun: meshKeys.dryRun.describe("estimate the first mesh's cells and memory, and write nothing"),
    section: many(orText(slice, (text) => pair('axis', 'at')(text.replace('=', ':'))))
      .default([])
      .meta(repeatable("AXIS:POSITION: a plane in which to give the wall's Cp")),
    flow: z.preprocess((given: z.input<typeof flow>) => given ?? {}, flow),
    reference: reference.prefault({}),
    boundaries: z.record(z.string(), boundary, { error: 'expected patch names, each with a condition' }).default({}),
    solver: solver.prefault({}),
    adapt: adapt.prefault({}),
  },
  { error: 'expected keys and values' },
);

/** `solve()` takes these options, and a solver's case file holds them. */
export type SolveOptions = Omit<z.input<typeof solveCase>, 'dryRun'>;
export type SolveCase = z.output<typeof solveCase>;
export type BoundaryType = (typeof BOUNDARY_TYPES)[number];

/** These are the only keys of a mesh case that also apply to an imported mesh. */
const OF_ANY_MESH = new Set([
  'output',
  'format',
  'ascii',
  'page',
  'slice',
  'checkpoint',
  'checkpointEvery',
  'resume',
  'maxCells',
  'threads',
  'force',
  'dryRun',
  'encoding',
  'quality',
  'strict',
]);

export function parseSolve(options: unknown, source?: KeySource): SolveCase {
  const settings = parseWith(solveCase, 'solve', options, source);
  const {
    geometry,
    mesh,
    flow: { mach, model, reynolds, peclet, speed },
    adapt: { cycles, output },
  } = settings;
  const refuse = (path: string, cause: string, remedy: string): never => {
    throw new InputError('option', cause, { remedy, ...source?.(path.split('.')) });
  };
  requireOneFluid(settings, source);
  if ((geometry === undefined) === (mesh === undefined))
    refuse(
      'mesh',
      `expected a geometry or a mesh, found ${mesh === undefined ? 'neither' : 'both'}`,
      'Give geometry for a surface, or mesh for an OpenFOAM case.',
    );
  if ((peclet ?? mach ?? speed) === undefined)
    refuse(
      'flow',
      'flow.mach: expected a Mach number, found none',
      'Give it as in "flow: { mach: 0.5 }", or --set flow.mach=0.5. Or give flow.speed, in metres a second.',
    );
  const ofOtherUnits = (
    speed === undefined ? (['nu', 'density', 'fluid'] as const) : (['mach', 'reynolds', 'peclet'] as const)
  ).find((key) => settings.flow[key] !== undefined);
  if (ofOtherUnits)
    refuse(
      `flow.${ofOtherUnits}`,
      `flow.${ofOtherUnits} ${speed === undefined ? 'needs' : 'does not go with'} flow.speed`,
      'Give flow.speed, flow.nu and flow.density; or flow.mach and flow.reynolds.',
    );
  for (const [name, { pressure, totalPressure, rpm }] of Object.entries(
    speed === undefined ? settings.boundaries : {},
  )) {
    if ((pressure ?? totalPressure ?? 1) <= 0)
      refuse(
        `boundaries.${name}`,
        `boundaries.${name}: expected a pressure above 0`,
        "Give it over the free stream's.",
      );
    if (rpm !== undefined)
      refuse(`boundaries.${name}`, `boundaries.${name}: rpm needs flow.speed`, 'Give that, or omega.');
  }
  if (peclet !== undefined && (mach ?? model ?? reynolds) !== undefined)
    refuse(
      'flow.peclet',
      'flow.peclet is of heat in a potential flow, which has no mach, model or reynolds',
      'Leave them out, or leave out flow.peclet.',
    );
  if (output !== undefined && (output === 'heat') !== (peclet !== undefined))
    refuse(
      'adapt.output',
      `adapt.output: ${output} is not an output of this flow`,
      'A flow with flow.peclet has only heat, and any other only cl, cd, cm and cn.',
    );
  if (model !== undefined && model !== 'euler' && (reynolds ?? speed) === undefined)
    refuse('flow.model', `the ${model} model needs a Reynolds number`, 'Give flow.reynolds, on reference.length.');
  const { method } = settings.solver;
  if (
    (method !== undefined && model === (method === 'lu-sgs' ? 'sa' : 'k-epsilon')) ||
    (method === 'dg' && model === 'sa')
  )
    refuse(
      'solver.method',
      `the ${model} model is not solved by ${method}`,
      'Leave out solver.method, or change flow.model.',
    );
  if (mesh !== undefined && cycles)
    refuse('adapt.cycles', 'a mesh that was read has no tree to adapt', 'Give a geometry, or leave out adapt.cycles.');
  const idle =
    mesh !== undefined &&
    Object.keys(meshKeys).find(
      (key) => !OF_ANY_MESH.has(key) && (options as Record<string, unknown>)[key] !== undefined,
    );
  if (idle) refuse(idle, `${idle} shapes a mesh, and this case reads one`, `Leave out ${idle}, or give a geometry.`);
  if (settings.yPlus !== undefined && settings.firstLayer !== undefined)
    refuse('yPlus', 'firstLayer and yPlus both set the first layer', 'Give only one of them.');
  if (settings.lastLayer !== undefined && settings.yPlus !== undefined)
    refuse('yPlus', 'lastLayer and yPlus both set the thickness of the layers', 'Give only one of them.');
  if (settings.lastLayer !== undefined && !settings.layers && settings.patchLayers.length === 0)
    refuse('lastLayer', 'lastLayer needs the number of layers', 'Add --layers N.');
  return settings;
}
