import { cross, dot, scale, subtract, unit, type Vector } from '../../../../kernels/basic/vector.js';
import { leastBy } from '../../../../kernels/basic/lists.js';
import type { OutputFile } from '../../../base/staging.js';
import type { TunnelCase } from '../../../case/tunnel-schema.js';
import type { FoamCondition } from '../../../formats/foam/field.js';
import { listText, type FoamDictionary } from '../../../formats/foam/writer.js';
import type { Patch, PolyMesh } from '../../../formats/mesh/poly-mesh.js';
import type { TunnelFindings } from '../../../report/tunnel-report.js';
import type { Role, Side } from '../../../setup/tunnel/conditions.js';
import { fieldFile, quietStream, turbulenceFields, type Field, type Turbulence } from '../../foam-case/fields.js';
import { facesOf, valueOfEach } from './patch-values.js';
import { windOf } from './wind.js';

/** This is what the case's files are made from. */
export interface TunnelRun {
  readonly settings: TunnelCase;
  readonly tunnel: TunnelFindings;
  readonly mesh: PolyMesh;
  readonly sides: readonly Side[];
}

type Condition = FoamDictionary | ((patch: Patch) => FoamCondition);
type Conditions = Record<Exclude<Role, 'symmetry'> | 'body', Condition>;

/** Returns the fields at time 0, with their boundary conditions. */
export function fieldFiles(run: TunnelRun): OutputFile[] {
  const { speed, nu, ground, bodyAxes } = run.tunnel;
  const roles = new Map<string, Role>([
    ...run.sides.map(({ name, role }) => [name, role] as const),
    ...(ground?.patches ?? []).map((name) => [name, 'ground'] as const),
  ]);
  const file = (field: Field, conditions: Conditions): OutputFile =>
    fieldFile(field, run.mesh, (patch) => {
      const role = roles.get(patch.name) ?? 'body';
      if (role === 'symmetry' || patch.type.startsWith('symmetry')) return { type: patch.type };
      const condition = conditions[role];
      return typeof condition === 'function' ? condition(patch) : condition;
    });
  const wind = windOf(run);
  const inflow = (name: string, uniform: FoamDictionary): Condition => wind?.inlet[name] ?? uniform;
  const stream = `uniform ${listText([speed, 0, 0])}`;
  const start = turbulenceFields(wind?.turbulence ?? startingTurbulence(run.tunnel));
  const free = { type: 'zeroGradient' };
  // The road runs along the body, which meets a yawed stream as a car does a crosswind.
  const road = scale(unit([bodyAxes[1][1], -bodyAxes[1][0], 0]), speed);
  return [
    file(
      { name: 'U', kind: 'volVectorField', dimensions: '0 1 -1', value: stream },
      {
        inlet: inflow('U', { type: 'fixedValue', value: stream }),
        outlet: { type: 'inletOutlet', inletValue: 'uniform (0 0 0)', value: stream },
        slip: { type: 'slip' },
        ground: ground?.moving ? { type: 'fixedValue', value: `uniform ${listText(road)}` } : { type: 'noSlip' },
        body: (patch) => wallVelocityOf(run, patch),
      },
    ),
    file(
      { name: 'p', kind: 'volScalarField', dimensions: '0 2 -2', value: 'uniform 0' },
      { inlet: free, outlet: { type: 'fixedValue', value: 'uniform 0' }, slip: free, ground: free, body: free },
    ),
    ...turbulenceFields(wind?.turbulence ?? quietStream(speed, nu)).map((field, index) =>
      file(
        { ...field, value: start[index].value },
        {
          inlet: inflow(field.name, field.inlet),
          outlet: field.open,
          slip: field.slip,
          ground: wind && field.name === 'nut' ? wind.roughWall : field.wall,
          body: field.wall,
        },
      ),
    ),
  ];
}

/** The fluid that the run starts with has this turbulence intensity. */
const START_INTENSITY = 0.1;
/** Its eddy viscosity gives the body this Reynolds number. */
const START_REYNOLDS = 1000;

/** The stream starts at once, which is violent. A strong turbulence damps that, and is then blown out of the tunnel. */
const startingTurbulence = ({ speed, reference }: TunnelFindings): Turbulence => ({
  k: 1.5 * (START_INTENSITY * speed) ** 2,
  nut: (speed * reference.length) / START_REYNOLDS,
});

function wallVelocityOf({ tunnel, mesh }: TunnelRun, patch: Patch): FoamCondition {
  const axles = tunnel.axles.filter(({ patches }) => patches.includes(patch.name));
  if (axles.length === 0) return { type: 'noSlip' };
  // About this axis the bottom of a wheel goes aft, with the road.
  const axis = scale(tunnel.bodyAxes[1], -1);
  if (axles.length === 1) return { type: 'rotatingWallVelocity', origin: axles[0].centre, axis, omega: axles[0].omega };
  // That condition has one axis, so a patch with wheels on several axles is given the velocity of each face.
  const velocities = facesOf(mesh, patch).map(({ centre, normal }): Vector => {
    const axle = leastBy(axles, (each) => Math.abs(dot(subtract(centre, each.centre), tunnel.bodyAxes[0])))!;
    const velocity = cross(scale(axis, axle.omega), subtract(centre, axle.centre));
    return subtract(velocity, scale(normal, dot(velocity, normal)));
  });
  return valueOfEach(velocities);
}
