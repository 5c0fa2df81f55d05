// This file decides which patches the solver takes as periodic, and whether it must drive the flow.
import { add, distance, length, subtract, type Vector } from '../../../kernels/basic/vector.js';
import { CyclicPair } from '../../../kernels/geometry/cyclic-pair.js';
import type { FaceMesh } from '../../../kernels/geometry/measured-faces.js';
import { acrossPeriods, periodsAmong } from '../../../kernels/geometry/periods.js';
import { isClosed, isMovingWall, type Condition } from '../../../kernels/physics/boundary-flux.js';
import type { Physics } from '../../../systems/fv/physics.js';
import { InputError } from '../../base/errors.js';
import { listed, quoted } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { Patch, PolyMesh } from '../../formats/mesh/poly-mesh.js';

/** Refuses the mesher's options whose meshes the solver cannot take. */
export function requireSolvableZones({ rotational, faceZone, region }: SolveCase): void {
  const refused = [
    rotational.length > 0 && 'rotational patches, which are cyclicAMI',
    faceZone.some(({ type }) => type === 'sliding') && 'sliding face zone, whose patches are cyclicAMI',
    new Set(region.map(({ name }) => name)).size > 1 && 'second region, since it has one gas and no solids',
  ].find(Boolean);
  if (refused)
    throw new InputError('option', `the solver takes no ${refused}`, {
      remedy: 'Leave that out, or make the mesh with "hexcut mesh" and solve it in OpenFOAM.',
    });
}

/** Returns what carries each patch of a mesh that was read to its partner, or null if no translation does. */
export function measureSeparations(faces: FaceMesh, { patches, cyclics = [] }: PolyMesh): (Vector | null)[] {
  return patches.map((patch) => {
    const cyclic = cyclics.find(({ startFace }) => startFace === patch.startFace && patch.faces > 0);
    if (!cyclic || patch.type !== 'cyclic') return null;
    const pair = new CyclicPair(faces, cyclic);
    const separationAt = (face: number): Vector => subtract(pair.centreOf(pair.partnerOf(face)), pair.centreOf(face));
    const separation = separationAt(patch.startFace);
    const tolerance = Math.max(cyclic.matchTolerance, SAME_FACE);
    for (let face = patch.startFace; face < patch.startFace + patch.faces; face++) {
      const area = length(pair.areaOf(face));
      if (
        length(add(pair.areaOf(face), pair.areaOf(pair.partnerOf(face)))) > tolerance * area ||
        distance(separationAt(face), separation) > tolerance * (Math.sqrt(area) + length(separation))
      )
        return null;
    }
    return separation;
  });
}

/** The faces of a pair may differ by this share, as they do in a file with few digits. */
const SAME_FACE = 1e-3;

export function periodicCondition(patch: Patch, patches: readonly Patch[], separation: Vector | null): Condition {
  if (patch.faces === 0) return { type: 'empty' };
  const partner = patches.find(({ name }) => name === patch.partner);
  if (partner && separation) return { type: 'periodic', facesToPartner: partner.startFace - patch.startFace };
  throw new InputError(
    'boundary',
    `no translation lays the cyclic patch ${quoted(patch.name)} on its partner face for face, and the solver has no rotational ones`,
    { remedy: 'Give both patches a condition under boundaries, or use a mesh without them.' },
  );
}

const MAX_NAMED = 20;
/** The stream is along the periods if less than this share of it is across them. */
const ALONG = 1e-6;

/** Returns the periods, and whether the flow is driven. Refuses a flow that nothing would keep going. */
export function periodicityOf(
  patches: readonly Patch[],
  conditions: readonly Condition[],
  separations: readonly (Vector | null)[],
  stream: Vector,
): Pick<Physics, 'periods' | 'isDriven' | 'isStirred'> {
  const namesOf = (isWanted: (condition: Condition) => boolean): string[] =>
    patches.filter(({ faces }, patch) => faces > 0 && isWanted(conditions[patch])).map(({ name }) => name);
  const periodic = namesOf(({ type }) => type === 'periodic');
  const lone = patches.find(({ name, partner }) => periodic.includes(name) && !periodic.includes(partner!));
  if (lone)
    throw new InputError(
      'boundary',
      `boundaries: ${lone.partner} has a condition, but its partner ${lone.name} is periodic`,
      {
        remedy: 'Give a condition to both, or to neither.',
      },
    );
  const periods = periodsAmong(separations.filter((_, patch) => conditions[patch].type === 'periodic') as Vector[]);
  const open = namesOf((condition) => !isClosed(condition) && condition.type !== 'periodic');
  const isAlong = length(acrossPeriods(stream, periods)) < ALONG;
  if (open.length === 0 && conditions.some(isMovingWall))
    return { ...(periods.length > 0 && { periods }), isStirred: true };
  if (open.length === 0 && !isAlong)
    throw new InputError('boundary', 'the flow has no way in or out', {
      remedy: `${periods.length > 0 ? 'Turn the stream along the periodic directions, by flow.alpha and flow.beta. Or give' : 'Give'} an inflow and an outflow under boundaries, among ${listed(
        patches.map(({ name }) => name),
        MAX_NAMED,
      )}.`,
    });
  if (isAlong && open.length > 0 && !conditions.some(({ type }) => ['inflow', 'velocity', 'fixed'].includes(type)))
    throw new InputError(
      'boundary',
      `the stream runs along the periodic directions, so it cannot enter by ${listed(open, MAX_NAMED)}`,
      { remedy: 'Make those wall, slip or symmetry under boundaries. A pressure gradient then drives the flow.' },
    );
  return periods.length > 0 ? { periods, isDriven: open.length === 0 } : {};
}
